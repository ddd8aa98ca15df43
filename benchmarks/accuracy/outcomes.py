"""Sections of make accuracy: influence and selection where the truth is known, and predictions.

The adjustments were chosen on seeds below 100.
"""

import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import lpjmm
from benchmarks.claims import panels
from benchmarks.claims.case import Case, case, nominations
from benchmarks.harness import OUTPUT, Row, quiet_fit
from lpjmm._outcomes.estimate import Estimation
from lpjmm._outcomes.question import ask
from lpjmm._outcomes.sampler import Sampler
from lpjmm._posterior.outcomes import PEERS, PROGRAM, Estimates
from lpjmm._stan.build import executables
from lpjmm._stan.sources import program

_SEEDS, _MASKS = range(7001, 7101), 10
_LAZEGA = ["status", "gender", "office", "seniority", "practice", "school"]
_RUN = {"chains": 1, "warmup": 200, "draws": 400, "thin": 1, "cores": 1}


def drawn(name: str, seed: int) -> Case:
    return panels.GENERATORS[name](np.random.default_rng([seed, *name.encode()]))


def over_waves(made: Case, seed: int) -> Estimates:
    """Influence and selection do not depend on the fitted map, so the ties need no fit."""
    (executable,) = executables([program(PROGRAM)])
    waves = range(len(made.network.layers))
    question = ask(made.network, waves, panels.outcomes_of(made))
    sampler = Sampler(executable, seed, chains=1, warmup=200, draws=800)
    return Estimation(question, sampler).over_waves().estimates()


def _trial(name: str, seed: int) -> Row:
    with threadpool_limits(1):
        found = over_waves(drawn(name, seed), seed)
    peers, selection = (
        found.table("effects").droplevel(0).loc[PEERS],
        found.table("selection").iloc[0],
    )
    said = found.table("checked").droplevel(1)["direction"] != 0

    def is_clear(row: pd.Series, name: str) -> bool:
        return bool(row[f"{name}_q2.5"] > 0 or row[f"{name}_q97.5"] < 0)

    return {
        "generator": name,
        "influence without the map": is_clear(peers, "without_map"),
        "influence by the interval": is_clear(peers, "coefficient"),
        "influence said": said["influence"],
        "estimate": peers["coefficient"],
        "covered": peers["coefficient_q2.5"]
        < panels.DESIGNS[name].influence
        < peers["coefficient_q97.5"],
        "selection by the interval": is_clear(selection, "coefficient"),
        "selection said": said["selection"],
    }


def influence(seeds: range = _SEEDS) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        trials = pd.DataFrame(pool.map(_trial, *zip(*product(panels.DESIGNS, seeds), strict=True)))
    OUTPUT.mkdir(exist_ok=True)
    trials.to_csv(OUTPUT / "influence_by_study.csv", index=False)
    for name, own in trials.groupby("generator", sort=False):
        yield {"generator": name, "studies": len(own), **own.drop(columns="generator").mean()}


def _scored(predictions: pd.DataFrame, truth: np.ndarray) -> Row:
    gaps = predictions["observed"].isna().to_numpy()
    mean, low, high = predictions[["mean", "q2.5", "q97.5"]].to_numpy()[gaps].T
    covered = (low <= truth[gaps]) & (truth[gaps] <= high)
    return {"RMSE": np.sqrt(np.mean((mean - truth[gaps]) ** 2)), "covered": covered.mean()}


def hidden_ages() -> Iterator[Row]:
    """Lazega's lawyers, with a third of their ages hidden, beside least squares."""
    network = lpjmm.datasets.lazega()
    table, network.attribute = network.node_data, None
    assert table is not None
    ages = table.pop("age").to_numpy(float)
    fit = quiet_fit(network, lpjmm.analyze, seed=1)
    kinds = {name: "category" for name in _LAZEGA if name != "seniority"}
    design = (
        pd.get_dummies(table[_LAZEGA], columns=[*kinds], drop_first=True)
        .assign(one=1)
        .to_numpy(float)
    )
    rows = []
    for seed in range(_MASKS):
        hidden = np.random.default_rng(seed).permutation(len(ages)) < len(ages) / 3
        given = {"age": np.where(hidden, np.nan, ages)}
        errors = design @ np.linalg.lstsq(design[~hidden], ages[~hidden])[0] - ages
        found = fit.outcomes(given, _LAZEGA, kinds, seed=seed, progress=False).predictions()
        rows.append(_scored(found, ages) | {"least squares": np.sqrt(np.mean(errors[hidden] ** 2))})
    yield {"masks": _MASKS, **pd.DataFrame(rows).mean()}


def _two_outcomes(seed: int) -> list[Row]:
    """A number with heavy tails and a skewed amount share a trait on the map, and one off it."""
    rng = np.random.default_rng(seed)
    places, common = rng.random((150, 2)), rng.normal(size=150)
    ties = nominations(-13 * np.linalg.norm(places[:, None] - places, axis=-1), 6, rng)
    trait = np.sin(5 * places[:, 0]) + places[:, 1]
    truth = {"number": trait + common + 0.5 * rng.standard_t(5, 150)}
    truth["amount"] = np.exp(0.6 * (trait + common)) * rng.gamma(8, 1 / 8, 150)
    given = {name: np.where(rng.random(150) < 1 / 3, np.nan, own) for name, own in truth.items()}
    with warnings.catch_warnings(action="ignore", category=UserWarning), threadpool_limits(1):
        fit = quiet_fit(case(ties).network, lpjmm.analyze, seed=seed, **_RUN)
        both = fit.outcomes(given, cores=1, progress=False).predictions()
        return [
            {"outcome": name, "fitted": how, **_scored(found.loc[name], truth[name])}
            for name in truth
            for how, found in (
                ("together", both),
                ("alone", fit.outcomes({name: given[name]}, cores=1, progress=False).predictions()),
            )
        ]


def two_outcomes(seeds: range = _SEEDS) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        trials = pd.DataFrame(row for rows in pool.map(_two_outcomes, seeds) for row in rows)
    for (name, how), own in trials.groupby(["outcome", "fitted"], sort=False):
        yield {
            "outcome": name,
            "fitted": how,
            "studies": len(own),
            **own[["RMSE", "covered"]].mean(),
        }


SECTIONS = (influence, hidden_ages, two_outcomes)
