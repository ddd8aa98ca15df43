"""The sections of `make benchmark` on the extended model, from 100 to 5,000 nodes."""

import io
import os
import re
import time
from collections.abc import Iterator
from contextlib import redirect_stderr
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from scipy.special import ndtr

import lpjmm
from benchmarks.harness import (
    Row,
    extended_terms,
    gradient_seconds,
    in_a_fresh_process,
    quiet_fit,
)
from benchmarks.networks.simulated import blocks, with_attribute
from benchmarks.speed.started import started
from lpjmm._base.scratch import Scratch
from lpjmm._model.simulate import true_predictor
from lpjmm._model.terms import Terms
from lpjmm._sampler.run.chain import take_step
from lpjmm._sampler.run.preparation import prepare
from lpjmm._sampler.run.steps import Step

_SIZES = (100, 300, 1000, 2000, 5000)


def _gradients(
    terms: Terms, threads: tuple[int, ...] = (1,), kernels: tuple[str, ...] = ("widest",)
) -> list[float]:
    """Seconds a gradient."""
    problem = prepare(terms)
    step = Step("draw", 0, max(5, 10**7 // (problem.n_nodes + 100) ** 2))
    runs = []
    with started(problem) as (chain, place):
        for count, kernel in zip(threads, cycle(kernels)):
            with patch.dict(os.environ, LPJMM_KERNEL=kernel):
                runs.append(take_step(problem, chain, step, replace(place, threads=count)))
    return [gradient_seconds(run) for _, run in runs if run]


def _one_size(nodes: int, degree: float, directed: bool) -> Row:
    returned = 0.4 if directed else None
    network = blocks(1, nodes, 5, degree, 0.2, degree_spread=0.3, returned=returned)[0]
    (seconds,) = _gradients(extended_terms(network, dims=4, groups=16))
    return {"gradient (ms)": 1e3 * seconds, "ns a pair": 2e9 * seconds / (nodes * (nodes - 1))}


def extended_scaling() -> Iterator[Row]:
    """One layer in four dimensions, with node effects, and with reciprocity if it is directed."""
    for nodes in _SIZES:
        for directed in (False, True):
            for density, degree in (("sparse", 10), ("dense", nodes / 8)):
                row = {"N": nodes, "directed": directed, "ties": density}
                yield row | in_a_fresh_process(_one_size, nodes, degree, directed)


def threads() -> Iterator[Row]:
    for has_attribute in (False, True):
        network, groups = blocks(1, 2000, 10, 20, 0.2, degree_spread=0.3)
        network = with_attribute(network, groups) if has_attribute else network
        terms = extended_terms(network, dims=4, groups=16, approximate=True)
        one, two = np.median(np.reshape(_gradients(terms, (1, 2) * 3), (3, 2)), axis=0)
        row = {"attribute": has_attribute, "one (ms)": 1e3 * one, "two (ms)": 1e3 * two}
        yield row | {"ratio": one / two}


def instructions() -> Iterator[Row]:
    """The widest that the processor has, beside AVX2. They take turns, since the pace varies."""
    for returned in (None, 0.4):
        network = blocks(1, 2000, 5, 10, 0.2, degree_spread=0.3, returned=returned)[0]
        terms = extended_terms(network, dims=4, groups=16)
        times = _gradients(terms, (1,) * 20, ("widest", "avx2"))
        widest, avx2 = 1e3 * np.median(np.reshape(times, (-1, 2)), axis=0)
        row = {"directed": bool(returned), "widest (ms)": widest, "AVX2 (ms)": avx2}
        yield row | {"ratio": avx2 / widest}


def planted(nodes: int, seed: int) -> tuple[lpjmm.Network, np.ndarray]:
    """From LPJMM: twenty groups that lie apart in four dimensions, and a mean degree of 20."""
    places = np.random.default_rng(seed).standard_normal((200, 4))
    means = places[:1]
    for place in places:
        if len(means) < 20 and cdist(means, [place]).min() > 1.4:
            means = np.vstack([means, place])
    options: dict[str, Any] = {
        "mu": 1.6 * means,
        "kappa2": 0.1,
        "b": -0.3,
        "theta": 1,
        "seed": seed,
    }
    pilot = lpjmm.simulate(1000, a=0, **options)
    assert pilot.truth is not None and pilot.attribute is not None
    eta = true_predictor(pilot.truth, pilot.attribute)[0][np.triu_indices(1000, 1)]
    network = lpjmm.simulate(
        nodes, a=brentq(lambda a: ndtr(a + eta).mean() * nodes - 20, -9, 9), **options
    )
    assert network.truth is not None
    return network, network.truth.groups - 1


def _estimate(messages: str, after: float) -> float:
    """The whole time that the progress bar foresaw, once that many seconds had passed."""
    for times in re.findall(r"([\d:]+) elapsed, about ([\d:]+) left", messages):
        elapsed, left = (np.polyval([*map(int, text.split(":"))], 60) for text in times)
        if elapsed >= after:
            return float(elapsed + left)
    return np.nan


def _whole_analysis(nodes: int, quick: bool = False) -> Row:
    network, groups = planted(nodes, 1)
    began = time.perf_counter()
    with redirect_stderr(io.StringIO()) as messages:
        fit = quiet_fit(network, lpjmm.analyze, progress=True, quick=quick)
    sampled = time.perf_counter()
    with Scratch() as scratch:
        fit.save(Path(scratch, "fit.nc"))
        fit.report(Path(scratch, "report.html"))
    return {
        "mean degree": network.adjacency.sum() / nodes,
        "fit (s)": sampled - began,
        "report (s)": time.perf_counter() - sampled,
        "estimate (s)": _estimate(messages.getvalue(), (sampled - began) / 10),
        "thin": fit.settings.thin,
        "R-hat": fit.diagnostics().max_r_hat,
        "ESS": fit.diagnostics().min_ess_bulk,
        "modes": fit.diagnostics().separate_modes,
        "ok": fit.diagnostics().ok,
        "ARI": lpjmm.ari(fit.communities().to_numpy(), groups),
    }


def thousand() -> Iterator[Row]:
    yield in_a_fresh_process(_whole_analysis, 1000)


def five_thousand() -> Iterator[Row]:
    yield in_a_fresh_process(_whole_analysis, 5000)


def five_thousand_quick() -> Iterator[Row]:
    yield in_a_fresh_process(_whole_analysis, 5000, True)


def approximation() -> Iterator[Row]:
    """How far the approximation of the attribute's process moves each mean at 1,000 nodes."""
    network = planted(1000, 1)[0]
    rough = quiet_fit(network, lpjmm.analyze).summary()
    short = {"chains": 2, "draws": 600, "thin": 1}  # even these take half an hour
    exact = quiet_fit(network, lpjmm.analyze, approximate=False, **short).summary()
    shifts = (rough["mean"] - exact["mean"]) / exact["sd"]
    errors = np.hypot(rough["mcse"], exact["mcse"]) / exact["sd"]
    for name, shift in shifts.items():
        yield {"quantity": name, "shift in sd": shift, "Monte Carlo error": errors[name]}
