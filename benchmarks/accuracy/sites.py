"""A section of make accuracy: studies of many classes. Methods were chosen on seeds below 100."""

import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import lpjmm
from benchmarks.harness import OUTPUT, Row, extended_terms, quiet_fit
from benchmarks.networks.classes import Design, Study, draw_study, overall_homophily
from lpjmm._base.notes import Notes
from lpjmm._claims.claims import claims_of
from lpjmm._claims.sites.differences import site_columns, variation
from lpjmm._claims.sites.means import mean_effects
from lpjmm._findings.effects.table import direction
from lpjmm._findings.sites.pooled import Associations
from lpjmm._model.given_columns import make_covariates

_STUDIES, _COMPARED, _FIRST_SEED = {12: 60, 60: 16}, {12: 5, 60: 1}, 1001
_IDLE = ["home", "mark"]  # they have no effect in any class
_RUN: dict[str, Any] = {"chains": 1, "warmup": 200, "draws": 300, "thin": 1, "cores": 1}


def sites() -> Iterator[Row]:
    """Shares of the studies, or of their terms where several have no effect."""
    cases = [
        (count, _FIRST_SEED + n) for count, studies in _STUDIES.items() for n in range(studies)
    ]
    with ProcessPoolExecutor() as pool:
        trials = pd.DataFrame(pool.map(_trial, *zip(*cases, strict=True)))
    OUTPUT.mkdir(exist_ok=True)
    trials.to_csv(OUTPUT / "sites_by_study.csv", index=False)
    for count, own in trials.groupby("classes"):
        means = own.drop(columns="classes").astype(float).mean()
        yield {"classes": count, "studies": len(own), **means}


def site_associations(classes: int = 60, studies: int = 100) -> Iterator[Row]:
    """They need no fit, so more studies can be had."""
    with ProcessPoolExecutor() as pool:
        trials = pool.map(
            partial(_associations_alone, classes), range(_FIRST_SEED, _FIRST_SEED + studies)
        )
        yield {"classes": classes, "studies": studies, **pd.DataFrame(trials).mean()}


def _associations_alone(classes: int, seed: int) -> Row:
    design, names = Design(classes, shared_luck=0.5 * (seed % 2)), ["sex", *_IDLE, "track"]
    with warnings.catch_warnings(action="ignore", category=UserWarning), threadpool_limits(1):
        network = draw_study(design, np.random.default_rng([classes, seed])).network()
        terms = replace(
            extended_terms(network, by_site=True),
            covariates=make_covariates(names, network, Notes()),
        )
        table = Associations(terms, terms.columns, terms.site_columns).table.droplevel(0)
    low, high = table.loc["sex", ["coefficient_q2.5", "coefficient_q97.5"]]
    return {
        "false homophily": (direction(table.loc[_IDLE]) != 0).mean(),
        "false site's column": (direction(table[table["kind"].str.startswith("site")]) != 0).mean(),
        "mean covered": low < overall_homophily(design) < high,
    }


def _trial(classes: int, seed: int) -> Row:
    design = Design(classes, shared_luck=0.5 * (seed % 2))
    study = draw_study(design, np.random.default_rng([classes, seed]))
    with warnings.catch_warnings(action="ignore", category=UserWarning), threadpool_limits(1):
        fit = quiet_fit(study.network(), lpjmm.analyze, covariates=["sex", *_IDLE, "track"], **_RUN)
        row: Row = {"classes": classes} | _intervals(fit, design, study) | _verdict(fit)
        if not design.shared_luck and seed < _FIRST_SEED + 2 * _COMPARED[classes]:
            row |= _own_effects(fit, study)
        return row


def _intervals(fit: lpjmm.Fit, design: Design, study: Study) -> Row:
    """Where a pair shares its luck, the model passes part of an effect through reciprocity. Its
    coefficient is then not the generator's, and only the change in probability compares."""
    effect = fit.effects().droplevel(0).loc["sex"]
    row = {"effects: change covered": effect["change_q2.5"] < study.change < effect["change_q97.5"]}
    for name, truth in (("effects", design.homophily), ("associations", overall_homophily(design))):
        table = getattr(fit, name)().droplevel(0)
        low, middle, high = table.loc[
            "sex", ["coefficient_q2.5", "coefficient", "coefficient_q97.5"]
        ]
        of_sites = table[table["kind"].str.startswith("site")]
        row[f"{name}: false homophily"] = (direction(table.loc[_IDLE]) != 0).mean()
        row[f"{name}: false site's column"] = (direction(of_sites) != 0).mean()
        if name == "associations" or not design.shared_luck:
            row[f"{name}: mean covered"], row[f"{name}: bias"] = low < truth < high, middle - truth
    spreads = fit.variation().droplevel(0)
    row["false variation"] = spreads.loc[_IDLE, "varies"].mean()
    row[f"spread covered, {'shared' if design.shared_luck else 'own'} luck"] = (
        spreads["sd_q2.5"]["sex"] < design.spread < spreads["sd_q97.5"]["sex"]
    )
    return row | {"variation found": spreads["varies"]["sex"]}


def _verdict(fit: lpjmm.Fit) -> Row:
    claims = claims_of(fit._findings, mean_effects, variation, site_columns)
    said = {(claim.kind, claim.subject) for claim in claims if claim.direction}
    return {
        "verdict: false homophily": any(("similarity", name) in said for name in _IDLE),
        "verdict: false variation": any(("variation", name) in said for name in _IDLE),
        "verdict: false site's column": any(kind.startswith("site") for kind, _ in said),
        "verdict: homophily found": ("similarity", "sex") in said,
    }


def _own_effects(fit: lpjmm.Fit, study: Study) -> Row:
    """The mean squared errors of the classes' homophily."""
    truth, apart = study.classes.set_index("class")["homophily"], {}
    for name, pupils in study.pupils.groupby("class"):
        ties = study.ties[study.ties["source"].isin(pupils["id"])]
        network = lpjmm.read_network(ties, pupils, directed=True)
        varying = [column for column in ("sex", *_IDLE) if pupils[column].nunique() > 1]
        alone = quiet_fit(network, lpjmm.analyze, covariates=varying, **_RUN)
        apart[name] = alone.summary().loc["g[layer1, sex]", "mean"]
    together = fit.effects(by_site=True)["coefficient"].xs("sex", level="term").droplevel(1)
    found = {"together": together, "apart": pd.Series(apart)}
    return {f"squared error, {how}": ((one - truth) ** 2).mean() for how, one in found.items()}
