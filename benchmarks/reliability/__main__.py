"""make reliability: whether default fits find the right mode, converge and predict."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import lpjmm
from benchmarks.harness import Row, like_simulation, one_chain, problem_of, quiet_fit, run_sections
from benchmarks.networks.real import real_network, small_names
from benchmarks.reliability import analyses
from lpjmm._sampler.start.objective import Layout

_SAME_MODE = 5  # units of mean log-likelihood


def _convergence(fit: lpjmm.Fit) -> Row:
    found = fit.diagnostics()
    return {
        "seconds": fit.seconds,
        "R-hat": found.max_r_hat,
        "ESS": found.min_ess_bulk,
        "divergences": found.divergences,
        "tempered": fit.settings.tempered,
        "ok": found.ok,
    }


def _level_from_truth(network: lpjmm.Network) -> float:
    """The yardstick: the mean log-likelihood of a chain that starts at the true values."""
    truth, x = network.truth, network.attribute
    assert truth is not None and x is not None
    start = Layout(truth.positions, truth.a, truth.b * x.std(ddof=1), truth.theta)
    run = one_chain(problem_of(network, warmup=300, draws=700), start)
    return float(run.draws["log_likelihood"].mean())


def modes() -> Iterator[Row]:
    networks = {f"simulation {n}": lpjmm.datasets.simulation(n) for n in range(1, 6)}
    for number in (2, 3):
        networks |= {
            f"like {number}, seed {s}": like_simulation(number, s) for s in range(101, 111)
        }
    for name, network in networks.items():
        fit = quiet_fit(network)
        levels = fit.to_arviz().posterior["log_likelihood"].mean("draw").to_numpy()
        gaps = levels - _level_from_truth(network)
        row = {"network": name, "gap": gaps.mean(), "lowest chain": gaps.min()}
        yield row | {"same mode": abs(gaps.mean()) < _SAME_MODE} | _convergence(fit)


def lawyers() -> Iterator[Row]:
    for version in ("original", "paper"):
        try:
            yield {"version": version} | _convergence(quiet_fit(lpjmm.datasets.lazega(version)))
        except lpjmm.DataUnavailableError as error:
            yield {"version": version, "not run": str(error)}


def seeds() -> Iterator[Row]:
    """The replication's main fit of simulation 2, where one cluster can fold in several ways."""
    network = lpjmm.datasets.simulation(2)
    for seed in range(1, 41):
        fit = quiet_fit(network, double_count=True, standardize=False, max_minutes=120, seed=seed)
        yield {"network": "counted twice", "seed": seed} | _convergence(fit)


def public_networks() -> Iterator[Row]:
    for name in small_names():
        network = real_network(name)[0]
        fit = quiet_fit(network, model="lpcm" if network.attribute is None else "lpjmm")
        yield {"network": name} | _convergence(fit)


def physicians() -> Iterator[Row]:
    """Those of Coleman, Katz and Menzel, about half of whose dates of adoption are missing."""
    folder = Path(os.environ.get("LPJMM_DATA_DIR", ""), "networks").expanduser()
    for path in folder.rglob("CKM-Physicians-Innovation_multiplex.edges"):
        network = lpjmm.read_network(path, attribute="nodeAdoptionDate", attribute_missing=[98, 99])
        yield _convergence(quiet_fit(network))


def missing_pairs() -> Iterator[Row]:
    network = lpjmm.datasets.simulation(2)
    for share in (0, 0.8, 0.9, 0.95):
        yield {"missing": share} | _convergence(quiet_fit(network.mask(share, seed=1)))


def held_out() -> Iterator[Row]:
    """Simulation 1 with a fifth of the pairs hidden, and in turn each fifth of the attributes."""
    network = lpjmm.datasets.simulation(1)
    assert network.attribute is not None
    for fold, nodes in enumerate(np.random.default_rng(1).permutation(100).reshape(5, 20)):
        x = network.attribute.copy()
        x[nodes] = np.nan
        fit = quiet_fit(lpjmm.Network(network.mask(0.2, seed=fold).adjacency, x))
        hidden = np.isnan(fit.network.adjacency)
        scores, ties = fit.edge_probabilities()[hidden], network.adjacency[hidden] == 1
        predicted, truth = fit.attributes().iloc[nodes], network.attribute[nodes]
        covered = (predicted["q2.5"] <= truth) & (truth <= predicted["q97.5"])
        row = {"mask": fold, "AUC": (scores[ties, None] > scores[~ties]).mean()}
        yield row | {"covered of 20": covered.sum()} | _convergence(fit)


def dimensions() -> Iterator[Row]:
    network = lpjmm.datasets.simulation(1)
    table = lpjmm.compare([quiet_fit(network, dims=dims) for dims in (1, 2, 3)])
    yield from table.reset_index().to_dict("records")


if __name__ == "__main__":
    run_sections(
        *(modes, lawyers, seeds, public_networks, physicians, missing_pairs, held_out, dimensions),
        *analyses.SECTIONS,
    )
