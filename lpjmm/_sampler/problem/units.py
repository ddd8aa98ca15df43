"""From the user's scale to Stan's, and Stan's draws back to the user's."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import helmert

from lpjmm._base.types import Floats
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._model.terms import Terms
from lpjmm._network.network import Network
from lpjmm._posterior.draws import DIMENSIONS, Posterior
from lpjmm._summaries.procrustes import consensus, rotations

_MANY_NODES = 1000
_UNUSED = {"effects_free", "departures_free", "v"}
_UNUSED |= {"effect_precision", "second_precision", "departure_precision"}
# ArviZ's names for Stan's columns
_SAMPLER_STATISTICS = {
    "diverging": ("divergent__", bool),
    "energy": ("energy__", float),
    "step_size": ("stepsize__", float),
    "n_steps": ("n_leapfrog__", np.int32),
    "tree_depth": ("treedepth__", np.int32),
    "acceptance_rate": ("accept_stat__", float),
}


def _attribute_scale(network: Network, settings: Settings) -> tuple[float, float]:
    if not settings.standardize or network.attribute is None:
        return 0.0, 1.0
    return float(np.nanmean(network.attribute)), float(np.nanstd(network.attribute, ddof=1))


def standardised(network: Network, settings: Settings) -> Floats:
    """The attribute as Stan sees it; zeros if there is none."""
    if network.attribute is None:
        return np.zeros(len(network.nodes))
    centre, scale = _attribute_scale(network, settings)
    return (network.attribute - centre) / scale


def feature_units(terms: Terms) -> Floats:
    """What Stan sees of each feature with a main effect is divided by this."""
    units = np.array([feature.column.unit for feature in terms.features])
    if terms.network.attribute is not None:
        units[:1] = _attribute_scale(terms.network, terms.settings)[1]
    return units


def to_keep(draws: dict[str, Floats]) -> dict[str, Floats]:
    """Without what only served sampling; and for a large network, positions in single precision."""
    unused = {"u"} if "z" in draws else _UNUSED
    kept = {name: values for name, values in draws.items() if name not in unused}
    if draws["u"].shape[1] > _MANY_NODES:
        kept |= {
            name: kept[name].astype(np.float32)
            for name in {"u", "z", "effects", "departures"} & kept.keys()
        }
    if "group" in kept:
        kept["group"] = kept["group"].astype(np.int16)
    return kept


def collect(terms: Terms, chains: Sequence[dict[str, Floats]]) -> Posterior:
    network, settings = terms.network, terms.settings
    extended = settings.model == EXTENDED
    named = [_extended_names(terms, chain) for chain in chains] if extended else chains
    draws = {
        name: np.array([chain[name] for chain in named])
        for name in DIMENSIONS
        if name in named[0] and named[0][name].size
    }
    if network.attribute is None:
        draws.pop("b", None)  # it multiplied zeros
    centre, scale = _attribute_scale(network, settings)
    units = {"b": 1 / scale, "sigma2": scale**2, "tau2": scale**2}
    for name in units.keys() & draws.keys():
        draws[name] *= units[name]
    for name in {"beta", "x_missing"} & draws.keys():
        draws[name] = centre + scale * draws[name]

    # Each chain has its own orientation, and in the extended model each draw. Turning it about
    # the prior's centre changes no density.
    pivot = np.asarray(settings.priors.mu_mean) if settings.has_groups else 0.0
    shapes = draws["z"] if extended else draws["z"].mean(axis=1, keepdims=True)
    shapes = shapes - shapes.mean(axis=2, keepdims=True)
    turns = rotations(shapes, consensus(np.concatenate(shapes)) if extended else shapes[0, 0])
    for name in {"z", "mu"} & draws.keys():
        for values, turn in zip(draws[name], turns, strict=True):  # a chain at a time, for memory
            values[:] = (values - pivot) @ turn + pivot
    for values, turn in zip(draws.get("departure", ()), turns, strict=False):
        values[:] = values @ turn[:, None]

    sampler = {
        name: np.array([chain[column] for chain in chains]).astype(kind)
        for name, (column, kind) in _SAMPLER_STATISTICS.items()
    }
    return Posterior(network, draws, sampler, terms)


def _extended_names(terms: Terms, chain: dict[str, Floats]) -> dict[str, Floats]:
    """Split the program's arrays by term, and drop its placeholders for absent terms."""
    named, has_x = dict(chain), int(terms.network.attribute is not None)
    for name, sampled in {"z": "u", "mu": "m"}.items():
        origin, c = (chain[key].astype(chain[sampled].dtype) for key in ("origin", "c"))
        named[name] = origin[:, None] + chain[sampled] / c[:, None, None]
    if has_x:
        named["b"] = chain["slopes"][..., 0]
    if terms.paired:
        named["g"] = chain["slopes"][..., has_x:] / np.array([c.unit for c in terms.paired])
    if terms.settings.has_own_maps:
        basis = helmert(len(terms.network.layers)).astype(chain["departures"].dtype)
        by_dim = (chain["departures"] @ basis).reshape(
            len(c), terms.settings.dims, -1, len(basis.T)
        )
        named["departure"] = by_dim.transpose(0, 3, 2, 1) / c[:, None, None, None]
    if terms.features:
        named["main_effect"] = chain["mains"] / feature_units(terms)[:, None]
    named["reciprocity"] = chain["reciprocity"][:, terms.reciprocal]
    named["weight_slope"] = chain["weight_slope"][:, terms.level_counts > 0]
    if terms.level_counts.any():
        used = np.arange(chain["cuts"].shape[2]) < terms.level_counts[:, None] - 1
        named["weight_cut"] = chain["cuts"][:, used]
    if terms.effect_names:
        named["node_effect"] = chain["effects"]
    if len(terms.effect_names) < 2:
        del named["effect_correlation"]
    if not len(terms.effect_names) > len(terms.network.layers) > 1:
        del named["effect_layer_share"]
    for name in () if terms.has_process else ("beta", "sigma2", "tau2", "phi"):
        del named[name]
    return named
