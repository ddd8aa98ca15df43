"""Why latentnet loses the groups on some masks, and what the claim of robustness comes to."""

import pandas as pd

from replication.judge.curves import mask_results, published_curve
from replication.judge.masks import HEAVY
from replication.judge.scoring import TOLERANCES
from replication.outputs import output
from replication.run.store import Store
from replication.run.studies import (
    COLLAPSE_LEVELS,
    COLLAPSE_TRIALS,
    LATENTNET,
    collapse_fits,
    masked,
    once,
    simulation,
)
from replication.write.formats import listing, markdown

_UNCHANGED, _COVARIATE = "nothing", "the covariate kept on missing pairs"
_LPJMM = "LPJMM, for comparison"


def runs(store: Store) -> pd.DataFrame:
    """A row for each change, level and mask. A run has collapsed if its ARI is under half of
    LPJMM's on that mask."""
    rows = {}
    for change, base in (COLLAPSE_TRIALS | {_LPJMM: once(simulation(2))}).items():
        for percent, with_replacement in COLLAPSE_LEVELS:
            level = f"{percent}%, {'with replacement' if with_replacement else 'as stated'}"
            for spec in masked(base, percent, with_replacement, store.profile):
                if "stopped" not in (record := store.record(spec)):
                    found = {"ari": store.partition(spec)["ari"]} | record["predicted"]
                    rows[change, level, spec.mask] = found | record.get("map", {})
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["change", "level", "mask"])
    reference = table["ari"].xs(_LPJMM).reindex(table.index.droplevel("change")).to_numpy()
    return table.assign(collapsed=table["ari"] < reference / 2)


@output("latentnet's ARI on each mask, with one thing changed at a time", collapse_fits)
def table_collapse(store: Store) -> pd.DataFrame:
    found, rows = runs(store), []
    for change, own in found.groupby("change", sort=False):
        aris = own["ari"].droplevel("change")
        gain = (aris - found["ari"].xs(_UNCHANGED)).dropna()
        by_level = aris.map("{:z.2f}".format).groupby("level", sort=False).agg(", ".join)
        rows.append(
            {"changed": change, **by_level}
            | {"collapsed": f"{own['collapsed'].sum()} of {len(own)}"}
            | {"mean gain": f"{gain.mean():+z.2f}", "its standard error": f"{gain.sem():.2f}"}
        )
    return pd.DataFrame(rows)


def cures(store: Store) -> dict[str, bool]:
    """For each change, whether it saves all the runs that collapse without it, if any do."""
    collapsed = runs(store)["collapsed"].astype(float).unstack("change")
    hit = collapsed[collapsed[_UNCHANGED] == 1]
    changes = [name for name in COLLAPSE_TRIALS if name != _UNCHANGED and len(hit)]
    return {name: bool((hit[name] == 0).all()) for name in changes}


def explanation(store: Store) -> str:
    return "\n\n".join(
        [
            "Each row calls latentnet as the authors' script does, but for one thing. A run has "
            "**collapsed** if its ARI is under half of LPJMM's on the same mask.",
            markdown(table_collapse(store)),
            _cause(store),
            _density(store),
            _beside_the_paper(store),
            f"**What the claim comes to.** {robustness(store)}",
        ]
    )


def _cause(store: Store) -> str:
    if not (cured := cures(store)):
        return "No run collapses on these masks, so the cause of the paper's collapse is unknown."
    plain = runs(store).xs(_UNCHANGED)
    levels = plain.index.get_level_values("level")
    alike = plain[levels.isin(levels[plain["collapsed"]])]
    fallen, others = (alike[alike["collapsed"] == flag].mean() for flag in (True, False))
    text = (
        f"With nothing changed, {plain['collapsed'].sum()} of the {len(plain)} runs collapse. "
        f"**They recover with:** {'; '.join(name for name in cured if cured[name]) or 'nothing'}. "
        f"**They do not with:** {'; '.join(n for n in cured if not cured[n]) or 'nothing'}. "
        f"In the collapsed runs the mean distance on the map is {fallen['distance']:.0f}, and "
        f"{fallen['neighbours']:.0%} of the nodes have their nearest node in their own true group. "
        f"In the other runs at those levels, that is {others['distance']:.0f} and "
        f"{others['neighbours']:.0%}."
    )
    has_grown = fallen["distance"] > 1.5 * others["distance"]
    if has_grown and fallen["neighbours"] > 0.9 * others["neighbours"]:
        text += (
            " So the map has grown, and still holds the groups: it is the mixture that loses them. "
            "With few pairs left, and each counted twice, a large map fits the ties almost "
            "perfectly. The prior keeps the groups' means within about ten units of the centre, "
            "so they cannot follow it."
        )
    return text


def _density(store: Store) -> str:
    densities = runs(store)["density"].groupby(["change", "level"], sort=False).mean()
    level = densities.xs(_UNCHANGED).index[1]
    plain, kept, ours = (densities[change, level] for change in (_UNCHANGED, _COVARIATE, _LPJMM))
    is_cause = abs(kept - ours) < abs(plain - ours) / 2
    return (
        "latentnet sets its covariate to 0 on missing pairs. That "
        f"{'is' if is_cause else 'is not'} why its predicted density falls: at {level}, it is "
        f"{plain:.3f}, and {kept:.3f} with the covariate kept. LPJMM predicts {ours:.3f}."
    )


def _heavy(store: Store) -> pd.DataFrame:
    """ARIs on the masks drawn with replacement that all three models have."""
    aris = mask_results(store, True)["ari"].unstack("model")
    return aris.loc[list(HEAVY), ["LPJMM", "LPCM", LATENTNET]].dropna()


def _beside_the_paper(store: Store) -> str:
    lowest = _heavy(store)[LATENTNET].groupby("missing").min()
    paper = published_curve(LATENTNET, "ari")[lowest.index]
    beyond = lowest.index[lowest > paper + TOLERANCES["ari"]]
    return (
        f"At {listing(lowest.index)}% with replacement the paper's LPCM has ARIs of "
        f"{listing(f'{one:.2f}' for one in paper)}, and latentnet's lowest on our masks are "
        f"{listing(f'{one:z.2f}' for one in lowest)}."
    ) + (f" So no mask of ours falls as far at {listing(beyond)}%." if len(beyond) else "")


def robustness(store: Store) -> str:
    aris = _heavy(store)
    means, lowest, margin = aris.mean(), aris.min(), TOLERANCES["ari"]
    figures = {name: f"{means[name]:.2f} (at worst {lowest[name]:z.2f})" for name in aris}
    if means["LPJMM"] - means[LATENTNET] <= margin:
        return (
            f"With 80 to 95% of the pairs drawn with replacement, LPJMM's mean ARI is "
            f"{figures['LPJMM']} and latentnet's {figures[LATENTNET]}. We do not see the lead."
        )
    is_process = means["LPJMM"] - means["LPCM"] > margin
    return (
        "The authors' observation is real: with 80 to 95% of the pairs drawn with replacement, "
        f"LPJMM keeps a mean ARI of {figures['LPJMM']}, and latentnet, called as in their script, "
        f"{figures[LATENTNET]}. Our probit LPCM, which has LPJMM's priors but no attribute "
        f"process, keeps {figures['LPCM']}. So the advantage "
        + (
            "comes at least in part from modelling the attribute."
            if is_process
            else "lies in the priors and in how pairs are counted, and not in modelling the "
            "attribute."
        )
    )
