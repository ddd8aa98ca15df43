"""The half page that opens the report, and that the README repeats."""

import pandas as pd

from replication.judge import collapse, lawyers, masks
from replication.judge.claims import FIT_RIVALS, FIT_TABLES, lead_in_fit
from replication.judge.curves import mask_results, published_curve
from replication.judge.verdicts import TOO_CLOSE, word
from replication.run.store import Store
from replication.run.studies import LATENTNET, LAZEGA, LAZEGA_ORIGINAL, SBM
from replication.write.formats import listing
from replication.write.remarks import narrowing

_MOST = 0.75
_STANDINGS = {1: "better than", 0: "as well as", -1: "worse than"}
_UNCLEAR = "about as well as"


def findings(counts: pd.DataFrame, built: set[str], store: Store) -> str:
    """Each needs some outputs, and is left out without them."""
    found = []
    if "LPJMM: ARIs" in counts.index:
        found.append(own_numbers(counts))
    if {LATENTNET, SBM} <= set(counts.index):
        found.append(rivals_numbers(counts))
    for needs, finding in (
        (FIT_TABLES, fit_beside_rivals),
        (masks.NEEDS, missing_edges),
        ((*masks.NEEDS, "table-collapse"), robustness),
        (("table-9", "table-9-once"), counting),
        (lawyers.NEEDS, the_lawyers),
    ):
        if built >= set(needs):
            found.append(finding(store))
    return "\n".join(f"- {one}" for one in found)


def own_numbers(counts: pd.DataFrame) -> str:
    own = counts[counts.index.str.startswith("LPJMM")].sort_index(ascending=False)
    share = own["agree"].sum() / own["published"].sum()
    extent = "All" if share == 1 else "Most" if share >= _MOST else "Only some"
    parts = (
        f"{row['agree']} of {row['published']} {str(name).removeprefix('LPJMM: ')}"
        for name, row in own.iterrows()
    )
    text = f"**{extent} of the paper's numbers for LPJMM replicate:** {listing(parts)}."
    if differing := own["published"].sum() - own["agree"].sum():
        explained = differing - own["cause unknown"].sum()
        share_of = "each" if explained == differing else explained
        text += f" We have at least a plausible cause for {share_of} of the other {differing}."
    return text


def rivals_numbers(counts: pd.DataFrame) -> str:
    lpcm, csbm = ("{agree} of {published}".format(**counts.loc[name]) for name in (LATENTNET, SBM))
    return (
        f"**We ran the packages that the authors used for the rivals.** latentnet gives {lpcm} "
        f"published numbers for LPCM, and sbm {csbm} for CSBM."
    )


def fit_beside_rivals(store: Store) -> str:
    found = {
        rival: word(lead_in_fit(store, model), _STANDINGS).replace(TOO_CLOSE, _UNCLEAR)
        for rival, model in FIT_RIVALS.items()
    }
    standings = (
        f"{words} {listing(rival for rival in found if found[rival] == words)}"
        for words in dict.fromkeys(found.values())
    )
    text = f"**LPJMM fits {', and '.join(standings)}.**"
    if (
        word(lead_in_fit(store, LATENTNET, directed=True), _STANDINGS)
        == _STANDINGS[1]
        != found["LPCM"]
    ):
        text += (
            " LPCM falls back only when it alone draws directed networks, as it does in the "
            "authors' script."
        )
    return text


def missing_edges(store: Store) -> str:
    stated, replaced = (
        mask_results(store, kind)["ari"].xs(95, level="missing").groupby("model").mean()
        for kind in (False, True)
    )
    found = masks.agreement(store)
    is_other = masks.suggests_replacement(masks.closer_with_replacement(found))
    headline = "may have hidden " + ("fewer pairs than it says" if is_other else "what it says")
    total = found.sum()
    return (
        f"**Figure 6 {headline}.** With 95% of the pairs hidden, LPJMM's ARI is "
        f"{stated['LPJMM']:.2f}; the paper shows {published_curve('LPJMM', 'ari')[95]:.2f}. "
        f"Drawing that many pairs with replacement gives {replaced['LPJMM']:.2f}. "
        f"Of the {total[False, 'levels']:.0f} published "
        f"points, the first kind of mask matches {total[False, 'agree']:.0f} and the second "
        f"{total[True, 'agree']:.0f}. The masks are not published, so this is an inference."
    )


def robustness(store: Store) -> str:
    text = f"**On robustness to missing edges.** {collapse.robustness(store)}"
    if cures := [name for name, is_cure in collapse.cures(store).items() if is_cure]:
        text += f" Where latentnet collapses, it recovers with {' or with '.join(cures)}."
    return text


def counting(store: Store) -> str:
    share = narrowing(store)
    return (
        "**The authors' code counts each undirected pair twice.** That makes the intervals of the "
        f"layers' parameters {abs(share):.0%} {'narrower' if share > 0 else 'wider'}."
    )


def the_lawyers(store: Store) -> str:
    paper, corrected = (lawyers.conclusions(store, s)["state"] for s in (LAZEGA, LAZEGA_ORIGINAL))
    return (
        "**The lawyers' data came in a spliced copy, which predates the authors.** The paper draws "
        f"six conclusions, and on that copy {lawyers.tally(paper)}. On the original files, with "
        f"pairs counted once, {lawyers.tally(corrected)}."
    )
