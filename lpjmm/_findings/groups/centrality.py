"""Who is central: busy, sought after, or tied across communities."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import sparse, stats

from lpjmm._base.advice import either
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._communities.communities import Communities
from lpjmm._network.layer import runs_of
from lpjmm._network.network import possible_at
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import picks_of, visits
from lpjmm._posterior.pairwise import counted_once, predictors
from lpjmm._summaries.chunks import Chunk, Sample
from lpjmm._summaries.pairs import probabilities

MEASURES = ("activity", "popularity", "brokerage")
_DRAWS, _MOST_NODE_DRAWS = 2000, 10_000_000
_WORK, _FEWEST_DRAWS, _MOST_DRAWS = 10_000_000, 40, 400  # of brokerage; work is cells times draws
_LEVEL = 0.05  # for all nodes and measures together


class Centrality:
    """Draws by (draw, node) of each measure that the fit has, over the given layers."""

    def __init__(
        self,
        posterior: Posterior,
        found: Communities,
        layers: list[int],
        own: Sequence[Communities] = (),
    ) -> None:
        """With each layer's `own` communities, a node that moved is not taken for a broker."""
        self._found, self._n_nodes = found, len(posterior.network.nodes)
        self._modes = posterior.network.modes
        self.draws: dict[str, Floats] = {}
        self.lacks: list[str] = []
        if "node_effect" in posterior.draws:
            self._roles = np.array(
                [
                    posterior.role_effects(posterior.draw(n))
                    for n in posterior.picks(min(_DRAWS, _MOST_NODE_DRAWS // self._n_nodes))
                ]
            )
            self._columns = dict(zip(MEASURES, posterior.terms.effect_columns, strict=False))
            self.draws = {
                name: self._roles[..., own[layers]].mean(axis=2)
                for name, own in self._columns.items()
            }
        else:
            self.lacks.append(
                "This fit has no node effects, so it has no activity or popularity. Fit with "
                f"{either('lpjmm.analyze', 'lpjmm analyze')}, with node effects on."
            )
        if split := [layer for layer in layers if own and own[layer].count > 1]:
            each = np.array([_brokerage(posterior, own[layer], [layer]) for layer in split])
            with np.errstate(invalid="ignore"):
                self.draws["brokerage"] = np.nansum(each, axis=0) / np.isfinite(each).sum(axis=0)
        elif found.count > 1 and not own:
            self.draws["brokerage"] = _brokerage(posterior, found, layers)
        else:
            self.lacks.append("There is no evidence of communities, so there is no brokerage.")

    def table(self) -> dict[str, Floats]:
        columns: dict[str, Floats] = {}
        for name in MEASURES:
            draws = self.draws.get(name, np.full((1, self._n_nodes), np.nan))
            ranks = pd.DataFrame(draws).rank(axis=1, ascending=False).to_numpy()
            columns[name] = draws.mean(axis=0)
            columns[f"{name}_q2.5"], columns[f"{name}_q97.5"] = np.quantile(
                draws, (0.025, 0.975), 0
            )
            columns[f"{name}_rank"] = pd.Series(columns[name]).rank(ascending=False).to_numpy()
            columns[f"{name}_rank_q2.5"] = np.quantile(ranks, 0.025, 0, method="lower")
            columns[f"{name}_rank_q97.5"] = np.quantile(ranks, 0.975, 0, method="higher")
        return columns

    def draws_of(self, name: str, layer: int | None) -> Floats:
        return self.draws[name] if layer is None else self._roles[..., self._columns[name][layer]]

    def standing_out(self, name: str, layer: int | None = None) -> Ints:
        """The nodes in the top tenth that lie above the typical one beyond doubt, highest first. A
        broker is compared with its own community, since a small one has more ties outside; and
        with two modes, a node with its own side."""
        draws, placed = (
            np.nan_to_num(self.draws_of(name, layer)[:, self._found.placed]),
            self._found.placed,
        )
        if not len(placed):
            return placed
        sides = np.zeros(len(placed), int) if self._modes is None else self._modes[placed]
        kinds = 2 * self._found.partition * (name == "brokerage") + sides
        peers = np.unique(kinds, return_inverse=True)[1]
        medians = [np.median(draws[:, own], axis=1) for own in runs_of(peers, 1)]
        leads, means = draws - np.transpose(medians)[:, peers], draws.mean(axis=0)
        limit = stats.t.isf(_LEVEL / len(MEASURES) / len(placed), len(draws) - 1)
        is_clear: Bools = leads.mean(axis=0) > limit * leads.std(axis=0)
        chosen = np.flatnonzero(is_clear & (means >= np.quantile(means, 0.9)))
        return placed[chosen[np.argsort(-means[chosen])]]


def _brokerage(posterior: Posterior, found: Communities, layers: list[int]) -> Floats:
    """The chance that two of a node's expected ties lead into different communities: the
    participation coefficient of Guimera and Amaral (2005)."""
    network, n_nodes = posterior.network, len(posterior.network.nodes)
    work = _WORK // (len(network.layers) * n_nodes**2)
    picks = picks_of(posterior, int(np.clip(work, _FEWEST_DRAWS, _MOST_DRAWS)))
    labels = found.for_all(found.partition, n_nodes, found.count)  # the unplaced come last
    if posterior.terms.is_sampled:
        alike = [
            _alike(*visit, posterior, layers, labels, found.count)
            for visit in visits(posterior, picks)
        ]
        return np.where(labels < found.count, 1 - np.array(alike), np.nan)
    ties = np.zeros((len(picks), n_nodes * (found.count + 1)))
    for chunk, _ in visits(posterior, picks):
        cells = chunk.ends[0] * (found.count + 1) + labels[chunk.ends[1]]
        for own, expected in zip(ties, _expected(chunk, picks, posterior, layers), strict=True):
            own += np.bincount(cells, expected, len(own))
    by_community = ties.reshape(len(picks), n_nodes, -1)[..., :-1]
    shares = by_community / np.maximum(by_community.sum(axis=2, keepdims=True), 1e-300)
    return np.where(labels < found.count, 1 - (shares**2).sum(axis=2), np.nan)


def _expected(
    chunk: Chunk | Sample, picks: Ints, posterior: Posterior, layers: list[int]
) -> Iterator[Floats]:
    """For each draw, each pair's ties in both directions."""
    network = posterior.network
    counted = counted_once(possible_at(network, chunk.ends), network.directed)[layers]
    for eta, mutual in predictors(posterior, chunk, picks):
        p = probabilities(eta, mutual, np.full(eta.shape, np.nan))[layers]
        expected = (np.tile(p, counted.shape[1] // p.shape[1]) * counted).sum(axis=0)
        yield expected + np.roll(expected, chunk.size)


def _alike(
    sample: Chunk | Sample,
    pick: Ints,
    posterior: Posterior,
    layers: list[int],
    labels: Ints,
    count: int,
) -> Floats:
    """The chance that two lead into one community, without the sample's own noise."""
    (sources, targets), weights = sample.ends, np.tile(sample.weights, 2)
    ties = next(_expected(sample, pick, posterior, layers)) * weights * (labels[targets] < count)
    noise = np.bincount(sources, ties**2 * (1 - 1 / weights), len(labels))
    sums = sparse.csr_array((ties, (sources, labels[targets])), (len(labels), labels.max() + 1))
    alike, any_two = sums.power(2).sum(axis=1) - noise, sums.sum(axis=1) ** 2 - noise
    return np.clip((alike + 1e-12) / (any_two + 1e-12), 0, 1)
