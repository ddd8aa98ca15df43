"""The checks of fit in words."""

from typing import NamedTuple

import pandas as pd

from lpjmm._claims.wording import figure, in_layer, percent
from lpjmm._findings.findings import Findings


class _Meaning(NamedTuple):
    """What a statistic is called, and what it says if the observed value is higher or lower."""

    name: str
    higher: str
    lower: str
    is_share: bool = False


_MEANINGS = {
    "density": _Meaning("density", "there are more ties", "there are fewer ties", True),
    "transitivity": _Meaning(
        "transitivity",
        "partners of a partner are tied more often",
        "partners of a partner are tied less often",
        True,
    ),
    "assortativity": _Meaning(
        "assortativity by group", "ties stay within groups more", "ties cross between groups more"
    ),
    "degree_sd": _Meaning(
        "spread of degrees",
        "nodes differ more in their numbers of ties",
        "nodes differ less in their numbers of ties",
    ),
    "out_degree_sd": _Meaning(
        "spread of ties sent",
        "nodes differ more in how many ties they send",
        "nodes differ less in how many ties they send",
    ),
    "in_degree_sd": _Meaning(
        "spread of ties received",
        "nodes differ more in how many ties they receive",
        "nodes differ less in how many ties they receive",
    ),
    "closure": _Meaning(
        "closure",
        "nodes that share a partner share another more often",
        "nodes that share a partner share another less often",
        True,
    ),
    **{
        f"{side}_degree_sd": _Meaning(
            f"spread of degrees on the {side} side",
            f"the {side} side's nodes differ more in their numbers of ties",
            f"the {side} side's nodes differ less in their numbers of ties",
        )
        for side in ("first", "second")
    },
    "reciprocity": _Meaning(
        "reciprocity", "ties are returned more often", "ties are returned less often", True
    ),
    "shared_partners": _Meaning(
        "shared partners",
        "tied nodes have more partners in common",
        "tied nodes have fewer partners in common",
    ),
    "path_length": _Meaning(
        "path length", "paths between nodes are longer", "paths between nodes are shorter"
    ),
}
_ROUNDING = 1e-9


def checks_of(fit: Findings) -> pd.DataFrame:
    """The rows of `goodness_of_fit` that are defined, with a ``name``, and whether each ``misses``
    its 95% interval."""
    table = fit.goodness_of_fit().dropna(subset=["observed", "q2.5"]).reset_index()
    if (
        fit.settings.by_site or fit.adjusted.count < 2
    ):  # groups that were found in noise always seem to miss
        table = table[table["statistic"] != "assortativity"]
    inside = table["observed"].between(table["q2.5"] - _ROUNDING, table["q97.5"] + _ROUNDING)
    return table.assign(name=[_MEANINGS[key].name for key in table["statistic"]], misses=~inside)


def miss_sentences(fit: Findings) -> list[str]:
    sentences = []
    for _, row in checks_of(fit).query("misses").iterrows():
        meaning = _MEANINGS[row["statistic"]]
        values = row[["observed", "q2.5", "q97.5"]]
        texts = [*map(percent if meaning.is_share else figure, values)]
        if len(set(texts)) < len(texts):
            texts = [figure(value, 4) for value in values]
        where = in_layer(fit.network, row["layer"])
        claim = meaning.higher if row["observed"] > row["q97.5"] else meaning.lower
        opening = f"I{where[2:]}, {claim}" if where else claim.capitalize()
        sentences.append(
            f"{opening} than the model expects ({meaning.name}: {texts[0]}, against {texts[1]} to "
            f"{texts[2]})."
        )
        if row["statistic"] == "assortativity" and claim == meaning.higher:
            sentences[-1] += " Some of that is expected, as the groups were found from these ties."
    return sentences
