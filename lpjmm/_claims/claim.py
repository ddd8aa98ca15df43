"""A claim is data, and cannot be made without a check in the observed ties."""

import math
from dataclasses import dataclass

from lpjmm._base.types import NodeId
from lpjmm._observed.check import Check

# docs/reference/claims.md has a row for each, and benchmarks/claims a network where it is true.
KINDS = (
    *("clustering", "groups", "continuum", "distinction"),
    *("similarity", "weight", "sender", "receiver", "activity", "reciprocity", "persistence"),
    *("layer difference", "active node", "popular node", "broker"),
    *("disagreement", "opposition", "dislike", "change", "merger", "split", "move"),
    *("variation", "site density", "site similarity", "unusual site"),
    *("influence", "selection"),
)


@dataclass(frozen=True)
class Claim:
    """Claims about several subjects may share a `sentence`."""

    kind: str
    subject: NodeId
    direction: int
    sentence: str
    check: Check
    size: float = math.nan
    layer: str | None = None
    row: tuple[str, int] | None = None  # the term in tables of effects, and its coefficient's sign

    def __post_init__(self) -> None:
        assert self.kind in KINDS


def not_found(kind: str, subject: NodeId, sentence: str, layer: str | None = None) -> Claim:
    """It says what was looked for, and not that there is none."""
    return Claim(kind, subject, 0, sentence, Check(True, ""), layer=layer)
