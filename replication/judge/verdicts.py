"""From results to verdicts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from replication.run.store import Store
from replication.write.formats import markdown

ONE_NODE = 0.025  # what one misplaced node of 100 costs in ARI, among five equal groups
ORDERS = {1: "ahead", 0: "level", -1: "behind"}
UNTESTABLE = "cannot be tested"


@dataclass(frozen=True)
class Judgement:
    verdict: str
    evidence: str


@dataclass(frozen=True)
class Claim:
    text: str
    needs: tuple[str, ...]  # the outputs whose fits it reads
    judge: Callable[[Store], Judgement]
    stand_ins: str = ""  # what is ours in the test, and not the paper's


def verdict(signs: Iterable[float]) -> str:
    """Each sign is 1 where a result bears the claim out, -1 where it goes against, or 0."""
    found = set(signs)
    if 1 in found:
        return "holds" if found == {1} else "holds in part"
    return "does not hold" if -1 in found else "inconclusive"


def met(*conditions: bool) -> str:
    return verdict(1 if condition else -1 for condition in conditions)


def order(ours: np.ndarray, theirs: np.ndarray) -> int:
    """1 if the first ARIs lead by over one node, and on every seed; -1 if they trail so; or 0."""
    for sign, (high, low) in ((1, (ours, theirs)), (-1, (theirs, ours))):
        if high.min() > low.max() and high.mean() - low.mean() > ONE_NODE:
            return sign
    return 0


def judged(outcome: str, *parts: str | pd.DataFrame, digits: int = 2) -> Judgement:
    texts = (part if isinstance(part, str) else markdown(part, digits) for part in parts)
    return Judgement(outcome, "\n\n".join(texts))
