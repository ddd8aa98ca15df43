"""The conclusions about the lawyers, and what the splice and the counting each do to them."""

from functools import partial

import igraph
import numpy as np
import pandas as pd

from replication.judge.measured import Measured, ari, interval, shown
from replication.judge.scoring import score
from replication.judge.verdicts import TOO_CLOSE, Claim, Judgement, judged, word
from replication.run.store import Store
from replication.run.studies import LAZEGA, LAZEGA_ORIGINAL, LAZEGA_VERSIONS, Spec
from replication.tables import age_assortativity
from replication.write.formats import listing, markdown

NEEDS = ("table-lawyers",)
STATES = {1: "holds", 0: "inconclusive", -1: "reversed"}
_GROUPS, _SAME_GROUPS = "Groups are Hartford, litigation and corporate", 0.5
# The quantity, and the side of the bound on which the paper finds it
_INTERVALS = {
    "Advice depends less on position than friendship": ("theta_ratio[advice/friendship]", -1, 1),
    "Friendship depends less on it than coworking": ("theta_ratio[friendship/coworker]", -1, 1),
    "Advice is sought from those of similar age": ("b[advice]", -1, 0),
    "Friends tend to differ in age": ("b[friendship]", 1, 0),
    "Coworkers tend to differ in age": ("b[coworker]", 1, 0),
}


def conclusions(store: Store, spec: Spec) -> pd.DataFrame:
    """For each: its measured `sign`, its `state` in words, and the `evidence`."""
    found = ari(store, spec)
    rows = {_GROUPS: (_side(found, found, _SAME_GROUPS), f"ARI {shown(found, '.2f')}")}
    for text, (name, side, bound) in _INTERVALS.items():
        low, high = interval(store, spec, name)
        rows[text] = side * _side(low, high, bound), f"{shown(low)} to {shown(high)}"
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["sign", "evidence"])
    return table.assign(state=[word(sign, STATES) for sign in table["sign"]])


def _side(low: Measured, high: Measured, bound: float) -> Measured:
    return (low > bound).astype(int) - (high < bound)


def tally(states: pd.Series) -> str:
    verbs = {"holds": ("holds", "hold")}
    verbs |= {one: (f"is {one}", f"are {one}") for one in ("inconclusive", "reversed", TOO_CLOSE)}
    counts = {state: int((states == state).sum()) for state in verbs}
    if len(states) in counts.values():
        return f"all {verbs[states.iloc[0]][1]}"
    return listing(f"{count} {verbs[state][count > 1]}" for state, count in counts.items() if count)


def judge(spec: Spec, store: Store) -> Judgement:
    found = conclusions(store, spec)
    return judged(
        found["sign"], f"Of the six in [the table](#the-lawyers), {tally(found['state'])}."
    )


def effects(store: Store) -> str:
    found = {name: conclusions(store, spec) for name, spec in LAZEGA_VERSIONS.items()}
    table = pd.DataFrame({n: one["state"] + ": " + one["evidence"] for n, one in found.items()})
    paper, *others = (one["state"] for one in found.values())
    counting, splice, both = (
        int(((states != paper) & (states != TOO_CLOSE) & (paper != TOO_CLOSE)).sum())
        for states in others
    )
    return "\n\n".join(
        [
            "Each column names the data, and how often a pair of coworkers counts. The first is "
            "the paper's analysis, and the last the corrected one. A conclusion holds if the 95% "
            "interval of a ratio of thetas, or of b, lies wholly on its side. It is reversed if "
            f"the interval lies wholly on the other. The groups need an ARI above {_SAME_GROUPS}.",
            markdown(table.reset_index(names="conclusion")),
            f"Counting once clearly changes {counting} of the six by itself, the original files "
            f"change {splice}, and the two together {both}.",
        ]
    )


def splice_evidence() -> str:
    """From the data alone."""
    table = pd.DataFrame({"the spliced copy": _symptoms(LAZEGA)})
    table["the original files"] = _symptoms(LAZEGA_ORIGINAL)
    spliced, original = (
        (score("table-13", age_assortativity(spec))["verdict"] == "agrees").sum()
        for spec in (LAZEGA, LAZEGA_ORIGINAL)
    )
    return (
        "The copy that the paper analysed is spliced, and **the splice predates the authors**: the "
        "same copy is in the R package amen, and has circulated since 2014. Stack Lazega's advice "
        "rows 1 to 18, all his friendship rows, and then advice rows 19 to 71. The first 71 rows "
        'are that copy\'s "advice", and the rest its "friendship". So most rows give one lawyer '
        f"another's ties. Of the three values in Table 13, {spliced} come out to four decimals on "
        f"the copy that we rebuild that way, and {original} on the original files. The "
        "coworker layer is the same in both.\n\n" + markdown(table.reset_index(names=""))
    )


def _symptoms(spec: Spec) -> dict[str, str]:
    network, found = spec.complete_network(), {}
    assert network.node_data is not None
    office = network.node_data["office"].to_numpy()
    for name, ties in zip(network.layers[:2], network.adjacency == 1, strict=False):
        graph = igraph.Graph(len(ties), np.argwhere(ties).tolist(), directed=True)
        found[f"{name}: ties"] = str(ties.sum())
        found[f"{name}: returned"] = f"{graph.reciprocity():.0%}"
        found[f"{name}: within one office"] = f"{(office[:, None] == office)[ties].mean():.0%}"
    return found


CLAIMS = (
    Claim(
        "The conclusions about the lawyers, as analysed", lambda _: [LAZEGA], partial(judge, LAZEGA)
    ),
    Claim(
        "The same on the original files, counted once",
        lambda _: [LAZEGA_ORIGINAL],
        partial(judge, LAZEGA_ORIGINAL),
    ),
)
