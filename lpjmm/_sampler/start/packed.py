"""The start of a chain of stan/extended.stan, and the layout of its packed vector."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from lpjmm._base.types import Floats, Ints
from lpjmm._model.term import Guess, Start
from lpjmm._model.terms import TERMS
from lpjmm._sampler.problem.problem import Problem
from lpjmm._sampler.start.initial import State, fit_mixture
from lpjmm._sampler.start.objective import Layout
from lpjmm._summaries.procrustes import centred_by_site
from lpjmm._summaries.thinning import spread_out

_SMALL, _FAINT = 100, 0.4  # nodes in a site, and the spread of its first map
_MIXTURE_NODES = 10_000
# In the order of the program's parameters block. The last one is packed.
BLOCKS = (
    "u",
    "effects_free",
    "departures_free",
    "x_missing",
    "caps_free",
    "sites_free",
    "m",
    "mass",
    "free",
)


def extended_start(
    problem: Problem, layout: Layout, rng: np.random.Generator
) -> tuple[State, State, dict[str, Any]]:
    """A value and a rough variance for each parameter, and the tuning data that never change."""
    if (
        problem.settings.by_site
        and np.median(np.diff(problem.site_starts)[problem.site_of]) <= _SMALL
    ):
        layout = _blurred(problem, layout, rng)
    guess = _guess(problem, layout, rng)
    fixed = {name: entry for term in TERMS for name, entry in term.start(guess).items()}
    blocks = {name: fixed.pop(name) for name in BLOCKS[:-1]}
    values: list[float] = []
    variances: list[float] = []
    for name in [name for name, entry in fixed.items() if isinstance(entry, Start)]:
        value, variance = fixed.pop(name)
        fixed[f"at_{name}"] = [len(values) + 1, len(values) + np.size(value)]
        values.extend(np.ravel(value))
        variances.extend(np.broadcast_to(variance, np.size(value)))
    blocks["free"] = Start(np.array(values), np.array(variances))
    return (
        {name: block.value for name, block in blocks.items()},
        {name: np.broadcast_to(one.variance, one.value.shape) for name, one in blocks.items()},
        fixed | {"G": len(values)},
    )


def _blurred(problem: Problem, layout: Layout, rng: np.random.Generator) -> Layout:
    """A small site's layout fits its noise, and the chain would take long to forget that. From a
    faint map, real structure grows quickly."""
    z = centred_by_site(layout.z, problem.sites)
    shrink, (ties, non_ties) = _FAINT / z.std() / 2**0.5, problem.totals()
    z = shrink * (z + z.std() * rng.standard_normal(z.shape))
    a = (
        ndtri((ties + 0.5) / (ties + non_ties + 1))
        + layout.theta * _FAINT * (2 * z.shape[1]) ** 0.5
    )
    departures = None if layout.departures is None else shrink * layout.departures
    return replace(layout, z=z, a=a, departures=departures)


def _guess(problem: Problem, layout: Layout, rng: np.random.Generator) -> Guess:
    u = centred_by_site(layout.z, problem.sites) + 0.1 * rng.standard_normal(layout.z.shape)
    tries, mixtures = 1 if problem.settings.by_site else 3, []
    for site in problem.sites:
        points = u[site][spread_out(site.stop - site.start, _MIXTURE_NODES)]
        fits = [fit_mixture(points, problem.data["H"], 3, 0.75, rng) for _ in range(tries)]
        mixtures.append(max(fits, key=lambda fit: fit[0])[1])
    ties, non_ties = problem.totals()
    return Guess(
        *(problem.data, rng, u, layout.a, layout.b, layout.theta, layout.departures),
        mixture={name: np.concatenate([one[name] for one in mixtures]) for name in mixtures[0]},
        process=np.r_[0.0, rng.uniform(-1.3, 0, 2), rng.uniform(-1, 1)],
        activity=_activity(problem),
        by_layer=1 / (1 + ties),
        # An observed tie, or a non-tie among many ties, tells about one unit of the predictor.
        per_node=np.minimum(ties, non_ties) / problem.n_nodes,
        site_levels=problem.site_levels(),
    )


def _activity(problem: Problem) -> Floats:
    layer, *ends = problem.ties
    columns: list[Ints] = []
    for number, directed in enumerate(problem.directed):
        sent, received = (np.bincount(end[layer == number], None, problem.n_nodes) for end in ends)
        columns += [sent, received] if directed else [sent + received]
    return np.transpose([*map(problem.activity, columns)])
