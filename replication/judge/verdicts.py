"""From measured results to verdicts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from replication.judge.measured import Measured
from replication.run.profiles import Profile
from replication.run.store import Store
from replication.run.studies import Spec
from replication.write.formats import listing, markdown

ONE_NODE = 0.025  # what one misplaced node of 100 costs in ARI, among five equal groups
ORDERS = {1: "ahead", 0: "level", -1: "behind"}
TOO_CLOSE = "too close to call"
SURE = 0.99  # so that a dozen verdicts all repeat in about nine runs of ten


@dataclass(frozen=True)
class Judgement:
    verdict: str
    evidence: str


@dataclass(frozen=True)
class Claim:
    text: str
    fits: Callable[[Profile], Iterable[Spec]]
    judge: Callable[[Store], Judgement]
    stand_ins: str = ""  # what is ours in the test, and not the paper's


def settled(outcomes: np.ndarray) -> str:
    """The first of them, if other runs would surely give it too."""
    return str(outcomes[0]) if (outcomes == outcomes[0]).mean() >= SURE else TOO_CLOSE


def word(sign: Measured, words: Mapping[int, str] = ORDERS) -> str:
    return settled(np.array([words[-1], words[0], words[1]])[sign + 1])


def met(condition: Measured) -> Measured:
    return np.where(condition, 1, -1)


def beyond(difference: Measured, margin: float) -> Measured:
    return (difference > margin).astype(int) - (difference < -margin)


def order(ours: Measured, theirs: Measured) -> Measured:
    """1 if the first ARI leads by over one node, -1 if it trails so, or 0."""
    return beyond(ours - theirs, ONE_NODE)


def judged(signs: Iterable[Measured], *parts: str | pd.DataFrame, digits: int = 2) -> Judgement:
    """Each sign is 1 where a result bears the claim out, -1 where it goes against, or 0."""
    table = np.array(list(signs))
    outcomes = np.select(
        [(table == 1).all(axis=0), (table == 1).any(axis=0), (table == -1).any(axis=0)],
        ["holds", "holds in part", "does not hold"],
        "inconclusive",
    )
    texts = [part if isinstance(part, str) else markdown(part, digits) for part in parts]
    if settled(outcomes) == TOO_CLOSE:
        shares = pd.Series(outcomes).value_counts(normalize=True)
        chances = listing(f'"{name}" in {share:.1%}' for name, share in shares.items())
        texts.append(f"Within these errors, the rule gives {chances} of runs.")
    return Judgement(settled(outcomes), "\n\n".join(texts))
