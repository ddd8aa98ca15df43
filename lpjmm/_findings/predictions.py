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


def missing_ties(
    network: Network,
    probabilities: Callable[[], Floats],
    unseen: UnseenParts | None,
    top: int | None,
    include_zeros: bool,
) -> pd.DataFrame:
    """`probabilities` is costly, and is called only if some pair is wanted."""
    top = None if top is None else whole_number("top", top, 1)
    wanted = np.isnan(network.adjacency) | ((network.adjacency == 0) & include_zeros)
    places = np.flatnonzero(wanted & possible_pairs(network))
    chances = probabilities().take(places) if len(places) else np.zeros(0)
    order = np.argsort(-chances, kind="stable")[:top]
    layer, source, target = cells = np.unravel_index(places[order], wanted.shape)
    nodes = pd.Index(network.nodes)
    columns = {
        "layer": np.array(network.layers, object)[layer],
        "source": nodes[source],
        "target": nodes[target],
        "probability": chances[order],
        "status": np.array(["missing", "no tie"], object)[1 * (network.adjacency[cells] == 0)],
    }
    if unseen:
        columns["between_unseen_parts"] = unseen.separate(source, target)
    return pd.DataFrame(columns)


def attributes(posterior: Posterior, nodes: pd.Index) -> pd.DataFrame:
    x = posterior.network.attribute
    if x is None:
        raise InputError("This network has no attribute, so there is nothing to predict.")
    columns = {"mean": x, "sd": 0.0, "q2.5": x, "q97.5": x, "missing": np.isnan(x)}
    table = pd.DataFrame(columns, nodes)
    if np.isnan(x).any():
        draws = posterior.pooled("x_missing")
        figures = [draws.mean(0), draws.std(0, ddof=1), *np.quantile(draws, [0.025, 0.975], 0)]
        table.iloc[np.isnan(x), :4] = np.column_stack(figures)
    return table
