"""make calibrate: simulation-based calibration.

Networks are drawn from the prior by code that shares nothing with the sampler. If the sampler is
right, each true value's rank among the posterior draws is uniform.
"""

import argparse
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from tqdm import tqdm

import lpjmm
from benchmarks.harness import OUTPUT, forced_moves, quiet_fit, report
from benchmarks.networks import prior_outcomes
from benchmarks.networks.prior_draws import (
    COVARIATES,
    FORMS,
    GROUPS,
    draw_extended,
    draw_layers,
    draw_paper_model,
)
from benchmarks.networks.prior_sites import VARYING, draw_sites
from lpjmm._base.machine import available_cores
from lpjmm._model.settings import EXTENDED, MODELS
from lpjmm._outcomes.sampler import Sampler
from lpjmm._posterior.outcomes import PROGRAM
from lpjmm._sampler.moves.bridge import Bridge
from lpjmm._sampler.moves.modes import sample_of
from lpjmm._sampler.moves.move import Move
from lpjmm._sampler.moves.trip import Trip
from lpjmm._sampler.start.initial import State
from lpjmm._stan.build import executables
from lpjmm._stan.sources import program

_DRAWS, _THIN, _MOVES = 99, 20, 11
_FIRST_ENTRIES = (
    *("a", "b", "x_missing", "reciprocity", "weight_slope", "weight_cut", "effect_sd"),
    *("second_effect_sd", "departure_sd", "persistence"),
)
_SCALARS = (
    *("beta", "sigma2", "tau2", "phi", "log_likelihood", "within_sd", "between_sd"),
    *("effect_correlation", "effect_layer_share"),
)
_GRID = np.arange(5, 100, 5)
# The paper's priors often give an empty or a complete network, so half of the runs use others.
_PRIORS = (
    lpjmm.Priors(),
    lpjmm.Priors(
        a_mean=1.5,
        a_variance=0.5,
        b_variance=0.3,
        theta_shape=4,
        theta_rate=4,
        beta_mean=1,
        beta_variance=2,
        phi_lower=0.2,
        phi_upper=2,
        omega_concentration=2,
        mu_mean=0.5,
        z_variance=1.5,
    ),
)
_EXTENDED_PRIORS = lpjmm.Priors(a_mean=2, a_variance=1, b_variance=0.3, beta_variance=2)
_WITH_COVARIATES = {EXTENDED: draw_extended, "sites": draw_sites}
_ALL = (*MODELS, *_WITH_COVARIATES, *FORMS, PROGRAM)


def _quantities(v: dict[str, Any]) -> dict[str, Any]:
    """Functions of the parameters that ignore labels and orientation. A draw axis may lead."""
    z = v["z"]
    found: dict[str, Any] = {name: v[name][..., 0] for name in _FIRST_ENTRIES if name in v}
    found |= {name: v[name] for name in _SCALARS if name in v}
    found["distance"] = np.linalg.norm(z[..., 0, :] - z[..., 1, :], axis=-1)
    found["spread"] = z.var(axis=-2).sum(axis=-1)
    found["centre"] = np.linalg.norm(z.mean(axis=-2), axis=-1)
    if "group" in v:
        found |= {"omega": v["omega"].max(axis=-1), "mu": (v["mu"] ** 2).sum(axis=(-1, -2))}
        found["group size"] = (v["group"] == v["group"][..., :1]).sum(axis=-1)
        if "theta" in v and v["theta"].shape[-1] > 1:
            found["theta ratio"] = v["theta"][..., 0] / v["theta"][..., 1]
    if "departure" in v:
        found["departure"] = np.linalg.norm(v["departure"][..., 2, 0, :], axis=-1)
    if "second_effect_sd" in v:
        found["negative theta"] = v["theta"][..., 2]
    if "kappa2" in v:
        found |= {"theta": v["theta"][..., 0], "kappa2": v["kappa2"].mean(axis=-1)}
    if "site_sd" in v:
        for n, name in enumerate(VARYING):
            found[f"spread of {name}"] = v["site_sd"][..., n]
            found[f"a site's {name}"] = v["site_coefficient"][..., 0, n]
        found |= {f"column on {name}": v["site_effect"][..., 0, n] for n, name in enumerate("ag")}
        found["g"] = v["g"][..., 0, 0]
    elif "g" in v:
        found |= {f"g, {kind}": v["g"][..., 0, n] for n, kind in enumerate(COVARIATES)}
        mains = {"attribute": (0, 0), "number": (1, 1), "level": (3, 2)}
        found |= {f"main, {name}": v["main_effect"][..., *cell] for name, cell in mains.items()}
        found["node effect"] = v["node_effect"][..., 0, 0]
    return found


def _moves(draws: State) -> list[Move]:
    """Both kinds of trip; and for the paper's models, bridges between two stretches of draws."""
    trips: list[Move] = [Trip((0, 1, 2, 3), 0.1, 30, 10), Trip((), 1 / 3, 30, 10)]
    if "restraint" not in draws:
        return trips
    sample = sample_of(draws)
    modes = tuple({name: sample[name][part] for name in sample} for part in np.s_[:10, -10:])
    return [move for trip in trips for move in (trip, Bridge(modes, 100))]


def _of_outcomes(number: int) -> tuple[dict[str, Any], dict[str, Any]]:
    regression, truth = prior_outcomes.draw_outcomes(number)
    (executable,) = executables([program(PROGRAM)])
    sampler = Sampler(executable, number, chains=1, draws=_DRAWS, thin=_THIN // 2)
    sampled = sampler.sample(regression, lambda draws: {"first": draws["intercept"][..., 0]})
    draws = {name: one[0] for name, one in sampled.draws.items()}
    return prior_outcomes.quantities(draws), prior_outcomes.quantities(truth)


def _of_a_network(model: str, number: int, tempered: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    options: dict[str, Any] = {"chains": 1, "draws": _DRAWS, "thin": _THIN, "seed": number}
    if model in _WITH_COVARIATES:
        priors = _EXTENDED_PRIORS
        network, options["covariates"], truth = _WITH_COVARIATES[model](priors, number)
        options |= {"function": lpjmm.analyze, "thin": _THIN // 2}
    elif model in FORMS:
        priors = _EXTENDED_PRIORS
        network, truth = draw_layers(priors, number, model)
        options |= {"function": lpjmm.analyze, "thin": _THIN // 2}
        options |= {model: True} if "departure" in truth else {}
    else:
        priors, options["model"] = _PRIORS[number % 2], model
        network, truth = draw_paper_model(model, priors, number)
    options |= {"groups": GROUPS, "dims": truth["z"].shape[1], "priors": priors}
    with forced_moves(_moves, _MOVES) if tempered else nullcontext():
        fit = quiet_fit(network, standardize=False, **options)
    draws = _quantities({name: values[0] for name, values in fit._findings.posterior.draws.items()})
    return draws, _quantities(truth)


def _ranks(model: str, number: int, tempered: bool) -> dict[str, Any]:
    draws, truth = (
        _of_outcomes(number) if model == PROGRAM else _of_a_network(model, number, tempered)
    )
    rng, ranks = np.random.default_rng(number), {}
    for name, value in truth.items():
        ranks[name] = (draws[name] < value).sum() + rng.integers((draws[name] == value).sum() + 1)
    return {"model": model, "number": number} | ranks


def _least_tail(counts: np.ndarray, n: int) -> np.ndarray:
    """The smallest pointwise tail probability along an empirical distribution function."""
    below = stats.binom.cdf(np.arange(-1, n + 1)[:, None], n, _GRID / (_DRAWS + 1))
    tails = np.minimum(below[1:], 1 - below[:-1])
    return tails[counts, np.arange(len(_GRID))].min(axis=-1)


def judge(ranks: pd.DataFrame) -> list[dict[str, Any]]:
    """Simultaneous bands as in Sailynoja, Buerkner and Vehtari (2022), at 5% over all panels."""
    panels = {
        (model, name): values.dropna().to_numpy()
        for model, table in ranks.drop(columns="number").groupby("model", sort=False)
        for name, values in table.drop(columns="model").dropna(axis=1, how="all").items()
    }
    level, rng, rows = 0.05 / len(panels), np.random.default_rng(0), []
    figure = plt.figure(figsize=(14, 1.7 * -(-len(panels) // 8)), layout="constrained")
    shares = _GRID / (_DRAWS + 1)
    for place, ((model, name), values) in enumerate(panels.items()):
        n, counts = len(values), (values[:, None] < _GRID).sum(axis=0)
        uniform = rng.multinomial(n, np.diff([0, *shares, 1]), 100_000).cumsum(axis=1)[:, :-1]
        null = _least_tail(uniform, n)
        p_value = float((null <= _least_tail(counts, n)).mean())
        rows.append(
            {"model": model, "quantity": name, "n": n, "p": p_value, "inside": p_value > level}
        )
        tail = np.quantile(null, level)
        ax = figure.add_subplot(-(-len(panels) // 8), 8, place + 1)
        band = (stats.binom.ppf(q, n, shares) / n - shares for q in (tail, 1 - tail))
        ax.fill_between(shares, *band, color="0.88")
        ax.plot(shares, counts / n - shares, color="#0072B2")
        ax.set_title(f"{model}: {name}", fontsize=8)
        ax.set_xticks([0, 0.5, 1])
    figure.supxlabel("Fractional rank")
    figure.supylabel("Empirical distribution function, less the uniform")
    figure.savefig(OUTPUT / "calibration.png", dpi=90)
    return rows


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--networks", type=int, default=100, help="twice for LPJMM and extended")
    parser.add_argument("--models", nargs="+", choices=_ALL)
    parser.add_argument("--tempered", action="store_true", help="force the moves between modes")
    chosen = parser.parse_args()
    jobs = [
        (model, number, chosen.tempered and model != "sites")  # whose fits take no moves
        for model in chosen.models or _ALL
        for number in range(chosen.networks * (1 + (model in ("lpjmm", EXTENDED))))
    ]
    lpjmm.setup()
    with ProcessPoolExecutor(available_cores(), multiprocessing.get_context("spawn")) as pool:
        ranks = pd.DataFrame(tqdm(pool.map(_ranks, *zip(*jobs, strict=True)), total=len(jobs)))
    OUTPUT.mkdir(exist_ok=True)
    ranks.to_csv(OUTPUT / "ranks.csv", index=False)
    inside = report("calibration", judge(ranks))["inside"]
    print(f"{inside.sum()} of {len(inside)} quantities are inside the simultaneous 95% bands.")
    return 0 if inside.all() else 1


if __name__ == "__main__":
    sys.exit(main())
