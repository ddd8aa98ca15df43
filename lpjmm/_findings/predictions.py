"""Tables of what a fit predicts: missing ties, and missing values of the attribute."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import sparse

from lpjmm._base.checks import whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.types import Floats, Ints
from lpjmm._findings.checks.caveats import UnseenParts
from lpjmm._network.layer import both_ways, cells_of
from lpjmm._network.limits import MAX_NODES
from lpjmm._network.network import count_missing, layers_of, possible_pairs
from lpjmm._network.unobserved import missing_cells
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.likely_pairs import picks_of, visits
from lpjmm._posterior.pairwise import pair_probabilities, predictors

_STATUSES = np.array(["missing", "no tie", "beyond the cap"], object)
_MOST_STEPS, _FEWEST_AT_A_BOUND = 12, 3
_MOST_RANKED = 2_000_000


def missing_ties(
    posterior: Posterior,
    probabilities: Callable[[], Floats],
    unseen: UnseenParts | None,
    top: int | None,
    include_zeros: bool,
) -> pd.DataFrame:
    """The `probabilities` of all pairs are costly, and are asked for only if many are wanted."""
    network, top = posterior.network, None if top is None else whole_number("top", top, 1)
    size, layers = len(network.nodes), layers_of(network)
    at_cap = np.zeros((len(layers), size), bool) if network._at_cap is None else network._at_cap
    if count_missing(network) <= _MOST_RANKED and not (include_zeros or at_cap.any()):
        by_layer = [*map(missing_cells, layers)]
    elif size <= MAX_NODES:
        by_layer = [*map(np.flatnonzero, possible_pairs(network))]
    else:
        by_layer = [_candidates(posterior, top)] * len(layers)
    rows = []
    for number, (own, cells) in enumerate(zip(layers, by_layer, strict=True)):
        cells = cells[own.possible.holds(cells) & (own.directed | (cells // size < cells % size))]
        is_zero, is_capped = (outcomes := own.outcomes(cells)) == 0, at_cap[number, cells // size]
        found = np.array([0 * cells + number, *np.divmod(cells, size), is_zero * (1 + is_capped)])
        rows.append(found[:, np.isnan(outcomes) | (is_zero & (include_zeros | is_capped))])
    listed = np.hstack(rows)
    if size <= MAX_NODES and listed.shape[1] > size**2 / 10:
        chances = probabilities()[*listed[:3]]
    else:
        chances = _chances(posterior.uncapped(), listed)
    if (beyond := listed[3] == 2).any():  # a tie, given that it was not among those named
        named = _chances(posterior, listed[:, beyond])
        chances[beyond] = np.maximum(chances[beyond] - named, 0) / np.maximum(1 - named, 1e-12)
    order = np.argsort(-chances, kind="stable")[:top]
    layer, source, target, status = listed[:, order]
    nodes = pd.Index(network.nodes)
    columns = {
        "layer": np.array(network.layers, object)[layer],
        "source": nodes[source],
        "target": nodes[target],
        "probability": chances[order],
        "status": _STATUSES[status],
    }
    if unseen:
        columns["between_unseen_parts"] = unseen.separate(source, target)
    return pd.DataFrame(columns)


def _chances(posterior: Posterior, listed: Ints) -> Floats:
    """Of the layer, source and target in the first three rows."""
    size = len(posterior.network.nodes)
    cells, places = np.unique(cells_of(listed[1:3], size), return_inverse=True)
    return pair_probabilities(posterior, np.array(np.divmod(cells, size)))[listed[0], places]


def _candidates(posterior: Posterior, top: int | None) -> Ints:
    """The cells of the ties, and of the other pairs that the draws' samples favour most."""
    if top is None or top > _MOST_RANKED:
        raise InputError(
            f"This network has too many such pairs to rank them all. Set top to at most "
            f"{_MOST_RANKED:,}, or name the pairs in edge_probabilities(pairs=...)."
        )
    size = len(posterior.network.nodes)
    counts = sparse.csr_array((size, size), dtype=np.float32)
    for sample, picks in visits(posterior, picks_of(posterior)):
        highest = next(predictors(posterior, sample, picks))[0].reshape(-1, sample.size).max(axis=0)
        counts += sparse.csr_array(
            (np.exp(highest), tuple(sample.ends[:, : sample.size])), counts.shape
        )
    found, ties = counts.tocoo(), sum(len(one.ties) for one in layers_of(posterior.network))
    best = np.argsort(-found.data)[: ties + max(2 * top, _MOST_RANKED // 4)]
    return both_ways(cells_of(np.array(found.coords)[:, best], size), size)


def likeliest(tables: list[pd.DataFrame], top: int | None) -> pd.DataFrame:
    """Several sites' missing ties as one table."""
    whole = pd.concat([table for table in tables if len(table)] or tables[:1])
    return whole.sort_values("probability", ascending=False, kind="stable", ignore_index=True)[:top]


def attributes(posterior: Posterior, nodes: pd.Index) -> pd.DataFrame:
    x = posterior.network.attribute
    if x is None:
        raise InputError("This network has no attribute, so there is nothing to predict.")
    columns = {"mean": x, "sd": 0.0, "q2.5": x, "q97.5": x, "missing": np.isnan(x)}
    table = pd.DataFrame(columns, nodes)
    if np.isnan(x).any():
        draws = within_range(posterior.pooled("x_missing"), x[~np.isnan(x)])
        figures = [draws.mean(0), draws.std(0, ddof=1), *np.quantile(draws, [0.025, 0.975], 0)]
        table.iloc[np.isnan(x), :4] = np.column_stack(figures)
    return table


def within_range(draws: Floats, known: Floats) -> Floats:
    """The model's normal distribution knows no bounds. A draw beyond one that the `known` values
    show becomes the nearest of them, and so does any draw on a scale of a few steps."""
    levels, counts = np.unique(known, return_counts=True)
    if len(levels) <= min(_MOST_STEPS, len(known) / 3):
        return levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, draws)]
    low, high = levels[[0, -1]]
    heaped = counts[[0, -1]] >= max(_FEWEST_AT_A_BOUND, len(known) / 10)
    floor = low if heaped[0] else 0 if low >= 0 else -np.inf
    ceiling = high if heaped[1] or high == 100 else 1 if 0 <= low < high <= 1 else np.inf
    return np.select([draws < floor, draws > ceiling], [low, high], draws)
