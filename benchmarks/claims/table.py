"""A section of make accuracy: how often each kind of claim is false, and how often it is found.

The checks were chosen on seeds below 100.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import lpjmm
from benchmarks.claims import decoys, studies, traps, usual
from benchmarks.claims.case import Case
from benchmarks.harness import OUTPUT, Row, quiet_fit
from lpjmm._claims.claim import KINDS

GENERATORS = usual.GENERATORS | traps.GENERATORS | decoys.GENERATORS | studies.GENERATORS
_SEEDS = range(5001, 5021)


def drawn(name: str, seed: int) -> Case:
    return GENERATORS[name](np.random.default_rng([seed, *name.encode()]))


def fitted(case: Case, seed: int) -> lpjmm.Fit:
    run = {"chains": 1, "warmup": 200, "draws": 400, "thin": 1, "cores": 1, "seed": seed}
    return quiet_fit(case.network, lpjmm.analyze, **case.options | run)


def judged(case: Case, fit: lpjmm.Fit) -> list[Row]:
    """By kind: whether any claim is false, and how many of the plain facts are found."""
    said, rows = [*fit.claims().query("direction != 0").itertuples()], []
    for kind in (kind for kind in KINDS if kind not in ("influence", "selection")):  # see panels
        own = [claim for claim in said if claim.kind == kind]
        plain = [fact for fact in case.facts if fact.kind == kind and fact.plain]
        false = [claim.sentence for claim in own if not any(f.allows(claim) for f in case.facts)]
        found = sum(any(map(fact.allows, own)) for fact in plain)
        counts = {"said": bool(own), "false": bool(false), "facts": len(plain), "found": found}
        rows.append({"kind": kind, **counts, "example": false[0] if false else None})
    return rows


def _trial(name: str, seed: int) -> list[Row]:
    with warnings.catch_warnings(action="ignore", category=UserWarning), threadpool_limits(1):
        fit = fitted(case := drawn(name, seed), seed)
        return [
            {"generator": name, "seed": seed, "structure": fit.structure()} | row
            for row in judged(case, fit)
        ]


def summarised(trials: pd.DataFrame) -> Iterator[Row]:
    for kind, own in trials.groupby("kind", sort=False):
        errors = own.groupby("generator")["false"].sum()
        yield {
            "kind": kind,
            "networks where said": own["said"].sum(),
            "where false": errors.sum(),
            "most in a generator": errors.max(),
            "that generator": errors.idxmax() if errors.any() else "",
            "facts": own["facts"].sum(),
            "found": own["found"].sum() / (own["facts"].sum() or np.nan),
        }


def _trial_as_if_large(name: str, seed: int) -> list[Row]:
    """With a sample of the pairs in the likelihood, in the summaries and in the checks."""
    with (
        patch("lpjmm._api.analyze.choose_controls", lambda _: 8.0),
        patch("lpjmm._model.terms.ALL_PAIRS", 0),
        patch("lpjmm._observed.ties.ALL_PAIRS", 0),
        patch.multiple("lpjmm._observed.pair_list", _FEWEST_DRAWN=0, _FOR_EACH_NODE=20),
    ):
        return _trial(name, seed)


def _table(
    trial: Callable[[str, int], list[Row]], names: Iterable[str], seeds: range, file: str
) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        each = pool.map(trial, *zip(*product(names, seeds), strict=True))
        trials = pd.DataFrame(row for rows in each for row in rows)
    OUTPUT.mkdir(exist_ok=True)
    trials.to_csv(OUTPUT / file, index=False)
    return summarised(trials)


def claims() -> Iterator[Row]:
    return _table(_trial, GENERATORS, _SEEDS, "claims_by_generator.csv")


def claims_as_if_large(seeds: range = _SEEDS[:3]) -> Iterator[Row]:
    """Studies of sites never take a sample."""
    names = [name for name in GENERATORS if name not in studies.GENERATORS]
    return _table(_trial_as_if_large, names, seeds, "claims_as_if_large_by_generator.csv")
