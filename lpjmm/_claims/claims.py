"""All of a fit's claims that pass their checks."""

from collections.abc import Callable, Iterable
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from lpjmm._claims.claim import Claim
from lpjmm._claims.columns import distinctions
from lpjmm._claims.communities import communities
from lpjmm._claims.effects import effects
from lpjmm._claims.layers import layers
from lpjmm._claims.nodes import standing_out
from lpjmm._claims.outcomes import outcome_claims
from lpjmm._claims.sites.differences import site_columns, unusual_sites, variation
from lpjmm._claims.sites.means import communities_in_sites, mean_effects
from lpjmm._findings.effects.table import direction
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import Study

Family = Callable[[Any], Iterable[Claim]]
FAMILIES: tuple[Family, ...] = (communities, layers, distinctions, standing_out, effects)
OF_STUDIES: tuple[Family, ...] = (
    *(mean_effects, site_columns, variation, unusual_sites, communities_in_sites),
)
_KNOWN: WeakKeyDictionary[Findings, dict[Family, list[Claim]]] = WeakKeyDictionary()


def claims_of(fit: Findings, *families: Family) -> list[Claim]:
    known = _KNOWN.setdefault(fit, {})
    families = families or (*(OF_STUDIES if isinstance(fit, Study) else FAMILIES), outcome_claims)
    for family in families:
        if family not in known:
            known[family] = [claim for claim in family(fit) if claim.check.passed]
    return [claim for family in families for claim in known[family]]


def borne_out(fit: Findings, table: pd.DataFrame) -> list[bool]:
    """For each row of effects or associations, whether it is clear and a claim says the same."""
    families = (mean_effects, site_columns) if isinstance(fit, Study) else (effects,)
    said = {(claim.layer, *claim.row) for claim in claims_of(fit, *families) if claim.row}
    return [(*row, sign) in said for row, sign in zip(table.index, direction(table), strict=True)]


def as_table(claims: Iterable[Claim]) -> pd.DataFrame:
    names = ["kind", "layer", "subject", "direction", "size", "sentence"]
    rows = [[*(getattr(claim, name) for name in names), claim.check.evidence] for claim in claims]
    table = pd.DataFrame(rows, columns=[*names, "evidence"], dtype=object)
    return table.astype({"direction": int, "size": float})
