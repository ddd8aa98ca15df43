"""How much each effect differs between two layers."""

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import warn
from lpjmm._findings.effects.effects import coefficient_draws
from lpjmm._network.network import layer_index
from lpjmm._posterior.draws import Posterior

_COLUMNS = ["term", "kind", "first", "second", "difference", "difference_q2.5", "difference_q97.5"]


def layer_differences(posterior: Posterior, first: int | str, second: int | str) -> pd.DataFrame:
    network = posterior.network
    if len(network.layers) < 2:
        raise InputError("This network has one layer, so there are no layers to compare.")
    both = [layer_index(network, first), layer_index(network, second)]
    if both[0] == both[1]:
        raise InputError(f"Give two different layers; they are {some(network.layers, 12)}.")
    rows, unmatched = [], []
    for contrast, by_layer in coefficient_draws(posterior):
        draws = by_layer[:, both]
        if not (lacks := np.isnan(draws[0])).any():
            change = draws[:, 0] - draws[:, 1]
            figures = (*draws.mean(axis=0), change.mean(), *np.quantile(change, [0.025, 0.975]))
            rows.append([contrast.name, contrast.kind, *figures])
        elif not lacks.all():
            unmatched.append(contrast.name)
    if not rows:
        raise InputError(
            "These layers have no effect in common. Give the network an attribute, or give analyze "
            "covariates."
        )
    if unmatched:
        warn(
            f"Only one of the two layers is directed, so {some(unmatched)} cannot be compared.",
            UserWarning,
        )
    return pd.DataFrame(rows, columns=_COLUMNS).set_index("term")
