"""A section of make accuracy: fits from a sample of the pairs, beside two that take all pairs."""

import warnings
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

import numpy as np

import lpjmm
from benchmarks.accuracy.held_out import held_out
from benchmarks.harness import Row, quiet_fit
from benchmarks.networks.simulated import blocks

# With 300 draws, the widths of two exact fits differ by a sixth.
_RUN: dict[str, Any] = {"chains": 2, "draws": 1200, "thin": 1}
_FORCED = patch("lpjmm._sampler.problem.sizing._WORTH_IT", np.inf)  # even where it saves no time


def sampled_pairs(sizes: tuple[int, ...] = (1000, 2000)) -> Iterator[Row]:
    """Each row is against the first exact fit. The sparse networks have
    a column that follows their groups and one that does not."""
    for size in sizes:
        network, groups = blocks(
            1, size, size // 200, size / 300 + 2, 0.1, degree_spread=0.5, circles=1
        )
        rng, (masked, score) = np.random.default_rng(1), held_out(network)
        teams = np.where(rng.random(size) < 0.5, groups, rng.permutation(groups)) % 3
        columns = {"team": [f"team {n}" for n in teams], "age": rng.normal(40, 10, size)}
        first = None
        for seed, approximate in ((1, False), (2, False), (3, True)):
            with warnings.catch_warnings(action="ignore", category=UserWarning), _FORCED:
                fit = quiet_fit(
                    masked,
                    lpjmm.analyze,
                    covariates=columns,
                    approximate=approximate,
                    seed=seed,
                    **_RUN,
                )
            first = first or fit
            own, usual = (
                one.summary().filter(regex=r"^(g|main_effect)\[", axis=0) for one in (fit, first)
            )
            widths = [table["q97.5"] - table["q2.5"] for table in (own, usual)]
            yield {
                "nodes": size,
                "controls": fit.settings.controls,
                "seconds": fit.seconds,
                "largest shift in sd": (abs(own["mean"] - usual["mean"]) / usual["sd"]).max(),
                "largest change in width": abs(widths[0] / widths[1] - 1).max(),
                "AUC": score(fit.edge_probabilities())["AUC"],
                "ARI": lpjmm.ari(fit.communities(), first.communities()),
                "baseline": fit.summary()["mean"].iloc[0],
                "spread of a component": fit.summary()["mean"]["within_sd"],
            }
