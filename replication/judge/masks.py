"""The claim about missing edges, and which experiment the paper's Figure 6 shows."""

from functools import partial

import numpy as np
import pandas as pd

from replication.extra_tables import table_masks, table_masks_replacement
from replication.judge.curves import KINDS_OF_MASK, PUBLISHED_CURVES
from replication.judge.measured import ari, shown
from replication.judge.scoring import TOLERANCES, score
from replication.judge.verdicts import Claim, Judgement, judged, word
from replication.run.profiles import Profile
from replication.run.store import Store
from replication.run.studies import LATENTNET, SBM, Spec, masked, once, simulation
from replication.write.formats import listing, markdown

HEAVY = (80, 90, 95)
NEEDS = ("table-masks", "table-masks-replacement")
_LEADS = {1: "yes", 0: "unclear", -1: "no"}
_PAPER_NAMES = {LATENTNET: "LPCM", SBM: "CSBM"}


def _pairs(percent: int, with_replacement: bool, profile: Profile) -> list[tuple[Spec, Spec]]:
    """LPJMM and latentnet, on each mask that both have."""
    models = once(simulation(2)), simulation(2, "latentnet")
    ours, theirs = (masked(spec, percent, with_replacement, profile) for spec in models)
    return list(zip(ours, theirs, strict=False))


def _fits(with_replacement: bool, profile: Profile) -> list[Spec]:
    return [spec for p in HEAVY for pair in _pairs(p, with_replacement, profile) for spec in pair]


def robust(with_replacement: bool, store: Store) -> Judgement:
    rows, signs, margin = [], [], TOLERANCES["ari"]
    for percent in HEAVY:
        pairs = _pairs(percent, with_replacement, store.profile)
        pairs = [pair for pair in pairs if "stopped" not in store.record(pair[1])]
        ours, theirs = np.array([[ari(store, spec) for spec in pair] for pair in pairs]).swapaxes(
            0, 1
        )
        lead, error = (ours - theirs).mean(axis=0), pd.DataFrame(ours - theirs).sem().to_numpy()
        is_clear = (lead > margin) & (lead > 2 * error)
        signs.append(is_clear.astype(int) - (lead + 2 * error < margin))
        figures = map(shown, (ours.mean(axis=0), theirs.mean(axis=0), lead, error))
        rows.append((percent, len(pairs), *figures, word(signs[-1], _LEADS)))
    columns = ["% missing", "masks", "LPJMM", LATENTNET, "lead", "standard error", "a clear lead"]
    return judged(
        signs,
        f"Rule: at 80, 90 and 95%, LPJMM's ARI leads latentnet's by more than {margin}, and by "
        "more than two standard errors over the shared masks. A level counts against the claim if "
        f"the lead is two standard errors short of {margin}.",
        pd.DataFrame(rows, columns=columns),
    )


def _scored(store: Store, with_replacement: bool) -> pd.DataFrame:
    build = table_masks_replacement if with_replacement else table_masks
    table = score("table-masks", build(store))
    return table.assign(agree=table["verdict"] == "agrees", gap=abs(table["ours"] - table["paper"]))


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
    return f"{_PAPER_NAMES.get(curve[0], curve[0])}'s {'ARI' if curve[1] == 'ari' else curve[1]}"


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
        "at how many levels the published curve agrees with ours, and the largest gap. For LPCM "
        "and CSBM, ours are the stored runs of latentnet and sbm.",
        markdown(table),
        f"**Shown:** masks drawn with replacement agree at more levels for {listing(more)}, and at "
        f"fewer for {listing(fewer)}.",
    ]
    if suggests_replacement(signs):
        parts.append(
            "**Inferred, not shown:** that the authors drew their masks that way, so that the "
            "figure's high levels hide far fewer pairs than they say."
        )
    return "\n\n".join(parts)


CLAIMS = tuple(
    Claim(
        f"LPJMM is more robust to missing edges than LPCM, with {name}",
        partial(_fits, kind),
        partial(robust, kind),
        "the masks",
    )
    for kind, name in KINDS_OF_MASK.items()
)
