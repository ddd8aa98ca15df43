"""Tables of what a fit predicts: missing ties, and missing values of the attribute."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lpjmm._base.checks import whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.types import Floats
from lpjmm._findings.checks.caveats import UnseenParts
from lpjmm._network.network import Network, possible_pairs
from lpjmm._posterior.draws import Posterior

_STATUSES = np.array(["missing", "no tie", "beyond the cap"], object)
_MOST_STEPS, _FEWEST_AT_A_BOUND = 12, 3


def missing_ties(
    network: Network,
    probabilities: Callable[[], Floats],
    of_being_named: Callable[[], Floats],
    unseen: UnseenParts | None,
    top: int | None,
    include_zeros: bool,
) -> pd.DataFrame:
    """The probabilities are costly, and are asked for only if some pair is wanted."""
    top = None if top is None else whole_number("top", top, 1)
    at_cap = np.zeros((1, 1), bool) if network._at_cap is None else network._at_cap
    unnamed = (network.adjacency == 0) & at_cap[..., None]
    wanted = np.isnan(network.adjacency) | ((network.adjacency == 0) & include_zeros) | unnamed
    places = np.flatnonzero(wanted & possible_pairs(network))
    chances = probabilities().take(places) if len(places) else np.zeros(0)
    if (beyond := unnamed.take(places)).any():  # a tie, given that it was not among those named
        named = of_being_named().take(places[beyond])
        chances[beyond] = np.maximum(chances[beyond] - named, 0) / np.maximum(1 - named, 1e-12)
    order = np.argsort(-chances, kind="stable")[:top]
    layer, source, target = cells = np.unravel_index(places[order], wanted.shape)
    nodes = pd.Index(network.nodes)
    columns = {
        "layer": np.array(network.layers, object)[layer],
        "source": nodes[source],
        "target": nodes[target],
        "probability": chances[order],
        "status": _STATUSES[1 * (network.adjacency[cells] == 0) + unnamed[cells]],
    }
    if unseen:
        columns["between_unseen_parts"] = unseen.separate(source, target)
    return pd.DataFrame(columns)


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
