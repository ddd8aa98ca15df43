"""From the user's scale to Stan's, and Stan's draws back to the user's."""

from collections.abc import Sequence

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._model.terms import Terms
from lpjmm._model.terms.attribute import attribute_scale
from lpjmm._model.terms.sites import Sites
from lpjmm._network.network import Network
from lpjmm._posterior.draws import DIMENSIONS, Posterior, reordered
from lpjmm._summaries.procrustes import consensus, rotations

_MANY_NODES = 1000
_UNUSED = {"effects_free", "departures_free", "caps_free", "sites_free", "v"}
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


def standardised(network: Network, settings: Settings) -> Floats:
    """The attribute as Stan sees it; zeros if there is none."""
    if network.attribute is None:
        return np.zeros(len(network.nodes))
    centre, scale = attribute_scale(network, settings)
    return (network.attribute - centre) / scale


def to_keep(draws: dict[str, Floats]) -> dict[str, Floats]:
    """Without what only served sampling; and for a large network, positions in single precision."""
    unused = {"u"} if "z" in draws else _UNUSED
    kept = {name: values for name, values in draws.items() if name not in unused}
    if draws["u"].shape[1] > _MANY_NODES:
        kept |= {
            name: kept[name].astype(np.float32)
            for name in {"u", "z", "m", "effects", "departures"} & kept.keys()
        }
    if "group" in kept:
        kept["group"] = kept["group"].astype(np.int16)
    return kept


def collect(terms: Terms, chains: Sequence[dict[str, Floats]]) -> Posterior:
    network, settings = terms.network, terms.settings
    extended = settings.model == EXTENDED
    draws: dict[str, Floats] = {}
    for number, chain in enumerate(chains):  # one at a time, for memory
        named = _by_term(terms, chain) if extended else chain
        for name in (name for name in DIMENSIONS if name in named and named[name].size):
            if not number:
                draws[name] = np.empty((len(chains), *named[name].shape), named[name].dtype)
            draws[name][number] = named[name]
    if network.attribute is None:
        draws.pop("b", None)  # it multiplied zeros
    centre, scale = attribute_scale(network, settings)
    units = {"b": 1 / scale, "sigma2": scale**2, "tau2": scale**2}
    for name in units.keys() & draws.keys():
        draws[name] *= units[name]
    for name in {"beta", "x_missing"} & draws.keys():
        draws[name] = centre + scale * draws[name]

    if terms.sites:  # each site's map is turned when it is asked for
        for number, chain in enumerate(chains):
            terms[Sites].to_all_sites({name: draws[name][number] for name in draws}, chain)
    else:
        _turn_alike(draws, settings)
    sampler = {
        name: np.array([chain[column] for chain in chains]).astype(kind)
        for name, (column, kind) in _SAMPLER_STATISTICS.items()
    }
    return Posterior(network, draws, sampler, terms)


def _turn_alike(draws: dict[str, Floats], settings: Settings) -> None:
    """Each chain has its own orientation, and in the extended model each draw. Turning it about
    the prior's centre changes no density."""
    extended = settings.model == EXTENDED
    pivot = np.asarray(settings.priors.mu_mean) if settings.has_groups else 0.0
    shapes = draws["z"] if extended else draws["z"].mean(axis=1, keepdims=True)
    shapes = shapes - shapes.mean(axis=2, keepdims=True)
    turns = rotations(shapes, consensus(np.concatenate(shapes)) if extended else shapes[0, 0])
    for name in {"z", "mu"} & draws.keys():
        for values, turn in zip(draws[name], turns, strict=True):  # a chain at a time, for memory
            values[:] = (values - pivot) @ turn + pivot
    for values, turn in zip(draws.get("departure", ()), turns, strict=False):
        values[:] = values @ turn[:, None]


def _by_term(terms: Terms, chain: dict[str, Floats]) -> dict[str, Floats]:
    """Without the program's placeholders for absent terms, and in the network's order of nodes."""
    named = {name: values for term in terms.present for name, values in term.named(chain).items()}
    if terms.sites:
        orders = {"node": (places := terms[Sites].places)}
        if (x := terms.network.attribute) is not None:
            orders["missing_node"] = places[np.isnan(x)].argsort().argsort()
        named = reordered(named, orders, 1)
    return named | {"log_likelihood": chain["log_likelihood"]}
