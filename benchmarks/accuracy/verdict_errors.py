"""Sections of make accuracy: how often the estimates behind the verdict err.

The methods were chosen on seeds below 100.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import lpjmm
from benchmarks.harness import Row, quiet_fit
from benchmarks.networks.homophily import (
    ACTIVITY_KINDS,
    TRUE_EFFECTS,
    with_homophily,
    without_homophily,
)
from benchmarks.networks.simulated import blocks
from benchmarks.networks.ungrouped import (
    borderline,
    planted,
    with_brokers,
)
from lpjmm._base.notes import Notes
from lpjmm._findings.checks.silent import silent_nodes
from lpjmm._findings.effects.associations import associations, estimates
from lpjmm._findings.effects.layer_differences import counterparts, difference
from lpjmm._findings.effects.table import direction
from lpjmm._model.covariates import Covariate
from lpjmm._model.given_columns import make_covariates
from lpjmm._observed.observed import Observed

_FIRST_SEED = 1001
_ONE_CHAIN: dict[str, Any] = {"chains": 1, "warmup": 200, "draws": 400, "thin": 1}


def _fit(network: lpjmm.Network, **options: Any) -> lpjmm.Fit:
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        return quiet_fit(network, lpjmm.analyze, **_ONE_CHAIN | options)


def _seeds(count: int, first: int = _FIRST_SEED) -> range:
    return range(first, first + count)


def false_homophily() -> Iterator[Row]:
    """The share of networks with no homophily in which some is found, or its opposite."""
    for kind in ACTIVITY_KINDS:
        rows = []
        for seed in _seeds(40):
            network, covariates = without_homophily(kind, seed)
            fit = _fit(network, covariates=covariates)
            tables = {"effects": fit.effects(), "associations": fit.associations()}
            row = {name: direction(t.xs("x", level="term"))[0] != 0 for name, t in tables.items()}
            rows.append(row | {"said to follow the map": bool(fit._findings.overall.following)})
        yield {"network": kind, "networks": len(rows), **pd.DataFrame(rows).mean()}


def real_homophily() -> Iterator[Row]:
    """How often intervals cover real effects, and leave out zero. The association's true value is
    that in 4,000 nodes of the same population."""
    network, covariates = with_homophily(0, 4000)
    whole = associations(
        estimates(Observed(network), make_covariates(covariates, network, Notes()))
    ).droplevel(0)
    truths = {"effects": TRUE_EFFECTS, "associations": whole["coefficient"]}
    drawn = map(with_homophily, _seeds(60))
    fits = [_fit(network, covariates=covariates) for network, covariates in drawn]
    for method, truth in truths.items():
        tables = pd.concat(getattr(fit, method)().droplevel(0) for fit in fits)
        for term in TRUE_EFFECTS:
            low, high = tables.loc[term, ["coefficient_q2.5", "coefficient_q97.5"]].to_numpy().T
            covers = np.mean((low < truth[term]) & (truth[term] < high))
            finds = np.mean(direction(tables.loc[term]) == np.sign(truth[term]))
            yield {"method": method, "term": term, "covers": covers, "finds": finds}


def layer_differences() -> Iterator[Row]:
    """How often the interval of `compare_layers` covers the difference in 2,000 nodes."""

    def found(seed: int, nodes: int) -> list[float]:
        terms: dict[str, Any] = {"a": [2.0, 1.5], "b": [-0.6, -0.2], "theta": [2.0, 2.0]}
        network = lpjmm.simulate(
            nodes,
            groups=3,
            directed=True,
            node_effect_sd=0.5,
            sigma2=1e-6,
            tau2=1,
            seed=seed,
            **terms,
        )
        column = Covariate("x", "number", np.asarray(network.attribute))
        return difference(
            *next(counterparts(estimates(Observed(network), [column]), *network.layers))
        )

    truth = found(0, 2000)[0]
    covered = [low < truth < high for _, low, high in (found(seed, 60) for seed in _seeds(60))]
    yield {"networks": len(covered), "covered": np.mean(covered)}


def explained() -> Iterator[Row]:
    """Planted groups that are given as a covariate should leave no communities."""
    found = []
    for network, groups in map(planted, _seeds(20)):
        fit = _fit(network, covariates={"group": pd.Categorical(groups)})
        left_in = lpjmm.ari(fit.communities(adjusted=False).to_numpy(), groups)
        found.append({"none left": fit.structure() == "none", "ARI, unadjusted": left_in})
    yield {"networks": len(found), **pd.DataFrame(found).mean()}


def steadiness() -> Iterator[Row]:
    """The evidence for more than one community over ten seeds, on the first ten networks for which
    a trial fit puts it between 0.1 and 0.9."""

    def evidence(network: lpjmm.Network, seed: int) -> float:
        fit = _fit(network, seed=seed, draws=1000)
        return 1 - fit.community_count().get(1, 0)

    networks = ((seed, borderline(seed)[0]) for seed in _seeds(200))
    doubtful = (item for item in networks if 0.1 < evidence(item[1], 0) < 0.9)
    for _, (number, network) in zip(range(10), doubtful, strict=False):
        found = [evidence(network, seed) for seed in range(1, 11)]
        yield {"network": f"seed {number}", "least": min(found), "range": float(np.ptp(found))}


def absent_respondents() -> Iterator[Row]:
    """How often the warning comes, when some of 60 respondents' answers are recorded as none."""
    for degree, spread in ((3, 0.5), (6, 0.3), (6, 0.7), (10, 0.5)):
        row: Row = {"contacts": degree, "spread of activity": spread}
        for absent in (0, 3, 6):
            warned = []
            for seed in _seeds(100):
                network = blocks(seed, 60, 3, degree, 0.2, degree_spread=spread, returned=0.4)[0]
                network.adjacency[0, :absent] = 0
                warned.append(bool(silent_nodes(network)))
            row[f"{absent} absent"] = np.mean(warned)
        yield row


def centrality() -> Iterator[Row]:
    """Whether intervals cover the truth, and whether the right nodes stand out."""
    rows = []
    for seed in _seeds(30):
        terms: dict[str, Any] = {"a": [2.0, 1.5], "b": [-0.6, -0.2], "theta": [2.0, 2.0]}
        network = lpjmm.simulate(
            60, groups=3, directed=True, node_effect_sd=0.5, seed=seed, **terms
        )
        assert network.truth is not None and network.truth.sender is not None
        fit = _fit(network)
        table = fit.centrality(0)
        truth = network.truth.sender[0]
        covered = (table["activity_q2.5"] < truth) & (truth < table["activity_q97.5"])
        rows.append({"activity is covered": covered.mean()})
    yield from (
        {"claim": name, "share": share} for name, share in pd.DataFrame(rows).mean().items()
    )

    named, first = [], []
    for seed in _seeds(40):
        fit = _fit(with_brokers(seed, 0))
        said = fit.claims().query("direction != 0")["kind"]
        named.append(said.isin(["active node", "popular node", "broker"]).any())
    for seed in _seeds(20):
        first += list(_fit(with_brokers(seed, 2)).centrality()["brokerage_rank"][:2] <= 2)
    yield {"claim": "someone stands out among equal nodes", "share": np.mean(named)}
    yield {"claim": "a planted broker ranks first or second", "share": np.mean(first)}


SECTIONS = (
    centrality,
    false_homophily,
    real_homophily,
    layer_differences,
    explained,
    steadiness,
    absent_respondents,
)
