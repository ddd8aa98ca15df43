"""Who stands out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from lpjmm._base.types import Ints
from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.wording import first_names, in_layer, listed, percent
from lpjmm._findings.findings import Findings
from lpjmm._observed.check import LEVEL, Check
from lpjmm._observed.observed import observed
from lpjmm._observed.ties import Ties

_SPREAD = 0.75  # of the partners that a broker would have outside if it chose at random
_KINDS = {"activity": "active node", "popularity": "popular node", "brokerage": "broker"}


def measures_of(fit: Findings) -> list[str]:
    """Without direction, popularity is activity. Without gaps, whoever lies on a border would seem
    a broker."""
    dropped = {
        "popularity": not any(fit.network.directed),
        "brokerage": fit.structure() != "groups",
    }
    return [name for name in fit.central.draws if not dropped.get(name)]


def standing_out(fit: Findings) -> Iterator[Claim]:
    nobody = []
    for measure in () if fit.settings.quick else measures_of(fit):
        found = [*(_brokers(fit) if measure == "brokerage" else _hubs(fit, measure))]
        yield from found
        nobody += [measure] * (not found)
    for measure in nobody:
        yield not_found(
            _KINDS[measure], "nodes", f"Nobody clearly stands out in {listed(nobody, 'or')}."
        )


def _hubs(fit: Findings, measure: str) -> Iterator[Claim]:
    """Layer by layer, since many ties of one kind say nothing of another."""
    ties, receives = observed(fit.network), measure == "popularity"
    for number in ties.cohesive:
        if (layer := ties.layers[number]).directed or not receives:
            nodes = fit.central.standing_out(measure, number)
            checks = dict(_have_many(fit, layer, nodes, receives))
            verb = "receive" if receives else "send" if layer.directed else "have"
            what = (
                f"far more {'strong ' * (layer.cut is not None)}ties than "
                f"most{in_layer(fit.network, layer.name)}"
            )
            yield from _named(fit, measure, checks, f"Nodes that {verb} {what}", layer.name)


def _have_many(
    fit: Findings, layer: Ties, nodes: Ints, receives: bool
) -> Iterator[tuple[int, Check]]:
    """Beside the others of their side and part."""
    counts, pairs = layer.degrees(1 - receives), layer.pairs_inside(1 - receives)
    peers = 2 * layer.parts + (0 if fit.network.modes is None else fit.network.modes)
    shares = pd.Series(counts / np.where(pairs > 0, pairs, np.nan))
    usual = shares.groupby(peers).transform("median").fillna(1).to_numpy()
    for node in nodes.tolist():
        yield (
            node,
            Check(
                stats.binom.sf(counts[node] - 1, pairs[node], usual[node]) < LEVEL,
                f"It has {counts[node]} such ties, where a typical node would have "
                f"{usual[node] * pairs[node]:.0f}.",
            ),
        )


def _brokers(fit: Findings) -> Iterator[Claim]:
    ties, n_nodes = observed(fit.network), len(fit.network.nodes)
    own = fit.by_layer() if fit.settings.has_own_maps else [fit.adjusted] * len(ties.layers)
    pairs = ties.layers[0].pairs
    partners, strangers = np.zeros((2, len(pairs.weights)), bool)
    for number in ties.cohesive:
        partners |= (tied := ties.layers[number].either_way)
        strangers |= tied & np.not_equal(*own[number].labels(n_nodes)[pairs.ends])
    totals, outside = (pairs.sums(marks, 1).astype(int) for marks in (partners, strangers))
    labels, checks = fit.adjusted.labels(n_nodes), {}
    by_node = np.array([np.ones(n_nodes, int), totals, outside])
    of_others = np.array([np.bincount(labels, row)[labels] - row for row in by_node], int)
    for node in fit.central.standing_out("brokerage").tolist():
        members, their_partners, their_strangers = of_others[:, node]
        if not members:
            continue
        usual = (their_strangers + 0.5) / (their_partners + 1)
        usual = max(
            usual, _share_for_a_hub(totals[node], usual, their_partners / members, members, n_nodes)
        )
        at_random = min(1 - their_partners / totals.sum(), 2 / 3)
        checks[node] = Check(
            stats.binom.sf(outside[node] - 1, totals[node], usual) < LEVEL / n_nodes
            and outside[node] >= _SPREAD * at_random * totals[node],
            f"{outside[node]} of its {totals[node]} partners are outside its community, against "
            f"{percent(usual)} for an ordinary member with as many.",
        )
    yield from _named(fit, "brokerage", checks, "Brokers, whose ties lead into several groups")


def _share_for_a_hub(
    partners: int, usual: float, typical: float, members: int, n_nodes: int
) -> float:
    """A busy node runs out of members to know. This is its share of partners outside, at the odds
    of a member who has `typical` partners and the `usual` share."""
    strangers = n_nodes - members - 1
    out, inside = (
        min(typical * share / room, 0.99)
        for share, room in ((usual, strangers), (1 - usual, members))
    )
    odds = out / (1 - out) * (1 - inside) / inside
    return stats.nchypergeom_fisher.mean(n_nodes - 1, strangers, partners, odds) / max(partners, 1)


def _named(
    fit: Findings, measure: str, checks: dict[int, Check], opening: str, layer: str | None = None
) -> Iterator[Claim]:
    passed = [node for node, check in checks.items() if check.passed]
    names = listed(first_names(fit.network.nodes[one] for one in passed)) if passed else ""
    number = None if layer is None else fit.network.layers.index(layer)
    for node, size in zip(
        passed, fit.central.draws_of(measure, number)[:, passed].mean(axis=0), strict=True
    ):
        subject = fit.network.nodes[node]
        yield Claim(_KINDS[measure], subject, 1, f"{opening}: {names}.", checks[node], size, layer)
