"""The claim about missing edges, and which experiment the paper's Figure 6 shows."""

from functools import partial

import numpy as np
import pandas as pd

from replication.extra_tables import table_masks, table_masks_replacement
from replication.judge.curves import KINDS_OF_MASK, PUBLISHED_CURVES, mask_results, mask_row
from replication.judge.scoring import TOLERANCES, score
from replication.judge.verdicts import UNTESTABLE, Claim, Judgement, judged, verdict
from replication.run.store import Store
from replication.run.studies import MISSING_PERCENT
from replication.write.formats import listing, markdown

_HEAVY = 80
NEEDS = ("table-masks", "table-masks-replacement")


def robust(with_replacement: bool, store: Store) -> Judgement:
    ari = mask_results(store, with_replacement)["ari"].unstack("model")
    leads = (ari["LPJMM"] - ari["LPCM"]).groupby("missing")
    table = ari.groupby("missing").mean()[["LPJMM", "LPCM", "CSBM"]]
    table = table.assign(**{"lead over LPCM": leads.mean(), "paired SE": leads.sem()})
    lead, error = (table.loc[_HEAVY:, name] for name in ("lead over LPCM", "paired SE"))
    margin = TOLERANCES["ari"]
    signs = ((lead > margin) & (lead > 2 * error)).astype(int) - (lead + 2 * error < margin)
    unlike = _unlike_the_papers_rival(store, with_replacement)
    standing = (
        f"At {listing(map(str, unlike))}% our LPCM does not agree with the published curve, so "
        "this is not the paper's experiment, and it can neither bear the claim out nor refute it. "
        if unlike
        else "At those levels our LPCM agrees with the published curve, so we let it stand in. "
    )
    return judged(
        UNTESTABLE if unlike else verdict(signs),
        f"Rule: at 80, 90 and 95%, LPJMM's ARI leads LPCM's by more than {margin}, and by more "
        f"than two standard errors over the shared masks ({store.profile.masks} a level). A level "
        f"counts against the claim if the lead is two standard errors short of {margin}.",
        f"{standing}LPJMM has such a lead over our LPCM at {(signs == 1).sum()} of the three.",
        table.reset_index(names="% missing"),
        digits=3,
    )


def _scored(store: Store, with_replacement: bool) -> pd.DataFrame:
    build = table_masks_replacement if with_replacement else table_masks
    table = score("table-masks", build(store))
    return table.assign(agree=table["verdict"] == "agrees", gap=abs(table["ours"] - table["paper"]))


def _unlike_the_papers_rival(store: Store, with_replacement: bool) -> list[int]:
    """The heavy levels at which our masks and our LPCM miss the published curve."""
    agree = _scored(store, with_replacement).set_index(["model", "row"])["agree"]
    return [p for p in MISSING_PERCENT if p >= _HEAVY and not agree["LPCM", mask_row(p, "ari")]]


def agreement(store: Store) -> pd.DataFrame:
    """By published curve and kind of mask: at how many levels it agrees, and the largest gap."""
    found = {}
    for kind in KINDS_OF_MASK:
        curves = _scored(store, kind).groupby(["model", "kind"], sort=False)
        found[kind] = curves.agg(
            agree=("agree", "sum"), levels=("agree", "size"), gap=("gap", "max")
        )
    return pd.concat(found, axis="columns")


def closer_with_replacement(found: pd.DataFrame) -> pd.Series:
    """By curve: 1 if such masks agree at more levels, -1 if at fewer, or 0."""
    return np.sign(found[True, "agree"] - found[False, "agree"])


def suggests_replacement(signs: pd.Series) -> bool:
    """From those of `closer_with_replacement`."""
    return bool(signs.sum() > 0)


def curve_name(curve: tuple[str, str]) -> str:
    return f"{curve[0]}'s {'ARI' if curve[1] == 'ari' else curve[1]}"


def which_experiment(store: Store) -> str:
    found = agreement(store)
    table = pd.DataFrame({"published curve": [*map(curve_name, PUBLISHED_CURVES)]})
    for kind, name in KINDS_OF_MASK.items():
        table[name] = [
            f"{a} of {n}; {gap:.3f}" for a, n, gap in found[kind].itertuples(index=False)
        ]
    signs = closer_with_replacement(found)
    more, fewer = ([curve_name(curve) for curve in signs.index[signs == s]] for s in (1, -1))
    parts = [
        "The masks behind Figure 6 are not published. We hide the stated share of the pairs, and "
        "also draw that many pairs with replacement, which at 95% hides only 61%. Each cell says "
        "at how many levels the published curve agrees with ours, and the largest gap.",
        markdown(table),
        f"**Shown:** masks drawn with replacement agree at more levels for {listing(more)}, and at "
        f"fewer for {listing(fewer)}.",
    ]
    if suggests_replacement(signs):
        parts.append(
            "**Inferred, not shown:** that the authors drew their masks that way, so that the "
            "figure's high levels hide far fewer pairs than they say."
        )
        if signs["LPCM", "ari"] < 1:
            parts.append(
                "That does not explain the fall of the paper's LPCM, on which the claim rests. We "
                "could not run latentnet. An untested possibility is that it reads its covariate "
                "as zero on missing pairs."
            )
    return "\n\n".join(parts)


CLAIMS = tuple(
    Claim(
        f"LPJMM is more robust to missing edges than LPCM, with {name}",
        NEEDS,
        partial(robust, kind),
        "LPCM, the masks",
    )
    for kind, name in KINDS_OF_MASK.items()
)
