"""The paper's claims about its complete simulated networks, each judged by a stated rule."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform
from scipy.stats import spearmanr

from replication.judge.measured import Measured, ari, shown, statistic
from replication.judge.scoring import TOLERANCES, published
from replication.judge.verdicts import (
    ONE_NODE,
    TOO_CLOSE,
    Claim,
    Judgement,
    beyond,
    judged,
    met,
    order,
    word,
)
from replication.run.partitions import METHODS
from replication.run.predictive import STATISTICS
from replication.run.profiles import Profile
from replication.run.store import Store
from replication.run.studies import (
    BY_GROUP_LIMIT,
    LATENTNET,
    ONE_LAYER,
    ONE_SCALE_PRIOR,
    SBM,
    Spec,
    rivals,
    simulation,
)
from replication.write.formats import listing

FIT_TABLES = ("table-2", "table-4", "table-6")
FIT_RIVALS = {"SNSM": "SNSM", "CSBM": SBM, "LPCM": LATENTNET}
_CLUSTERING, _FITTING = "lpjmm latentnet sbm", "lpjmm latentnet snsm sbm"
_MARGIN = TOLERANCES["ari"]
_LEVEL = 0.1  # of the tolerances
_WEAK = 0.3  # a correlation
_ENOUGH_GROUPS = [spec for limit, spec in BY_GROUP_LIMIT.items() if limit >= 5]
_APART = f"by more than {ONE_NODE}, the cost of one misplaced node"
_WORSE = {1: "worse", 0: "", -1: "not worse"}
_LAYERS = (simulation(1), simulation(5), ONE_SCALE_PRIOR[5])


def clusters_better(store: Store) -> Judgement:
    rows, signs = [], []
    for number in (1, 2):
        aris = {name: ari(store, spec) for name, spec in rivals(number, _CLUSTERING).items()}
        ours = aris.pop("LPJMM")
        for rival, theirs in aris.items():
            signs.append(order(ours, theirs))
            figures = map(shown, (ours, theirs, ours - theirs))
            rows.append((number, rival, *figures, word(signs[-1])))
    columns = ["simulation", "rival", "LPJMM", "the rival", "lead", "LPJMM is"]
    return judged(
        signs,
        "The paper claims a small lead on simulations 1 and 2. Rule: LPJMM's ARI by MaxPEAR is "
        f"above the rival's {_APART}.",
        pd.DataFrame(rows, columns=columns),
    )


def predictive_error(store: Store, model: str, directed: bool = False) -> Measured:
    """The mean absolute error over simulations 1 to 3, in tolerances, so that all weigh alike."""
    errors = []
    for number in ONE_LAYER:
        for name in STATISTICS:
            mean = statistic(store, rivals(number)[model], name, directed)
            observed = store.statistic(simulation(number), name)["observed"]
            errors.append(abs(mean - observed) / TOLERANCES[name])
    return np.mean(errors, axis=0)


def lead_in_fit(store: Store, rival: str, directed: bool = False) -> Measured:
    lead = predictive_error(store, rival, directed) - predictive_error(store, "LPJMM")
    return beyond(lead, _LEVEL)


def best_statistics(store: Store) -> Judgement:
    signs = {name: lead_in_fit(store, name) for name in FIT_RIVALS.values()}
    rows = [("LPJMM", shown(predictive_error(store, "LPJMM"), ".2f"), "")]
    rows += [(n, shown(predictive_error(store, n), ".2f"), word(s)) for n, s in signs.items()]
    alike, unlike = word(signs[LATENTNET]), word(lead_in_fit(store, LATENTNET, directed=True))
    as_drawn = shown(predictive_error(store, LATENTNET, directed=True), ".2f")
    meaning = (
        " So its lead over LPCM in the paper comes from how the networks were drawn."
        if unlike == "ahead" and alike not in ("ahead", TOO_CLOSE)
        else ""
    )
    return judged(
        signs.values(),
        "Rule: against each rival, LPJMM's mean absolute error over the nine predictive "
        f"statistics, in units of their tolerances, is lower by more than {_LEVEL}. All models "
        "draw symmetric networks here.",
        pd.DataFrame(rows, columns=["model", "error", "LPJMM is"]),
        "The authors' script draws directed networks for latentnet alone, and takes transitivity "
        f"on the union of the two directions. Its error is then {as_drawn}, and LPJMM is "
        f"{unlike}.{meaning}",
    )


def insensitive_to_many_groups(store: Store) -> Judgement:
    spans = {
        method: np.ptp([ari(store, spec, method) for spec in _ENOUGH_GROUPS], axis=0)
        for method in METHODS
    }
    widths = [
        np.ptp([statistic(store, spec, name) for spec in _ENOUGH_GROUPS], axis=0) / TOLERANCES[name]
        for name in STATISTICS
    ]
    fit = np.max(widths, axis=0)
    return judged(
        [met(fit <= 1), *(met(width <= 2 * _MARGIN) for width in spans.values())],
        f"Rule: from H = 5 to 9, each estimator's ARI stays within {_MARGIN} of one value, and "
        f"each predictive mean spans less than its tolerance. The ARI spans {_by_method(spans)}. "
        f"The predictive means span at most {shown(fit, '.2f')} of their tolerance.",
    )


def worse_with_few_groups(store: Store) -> Judgement:
    rows, signs = [], []
    for method in METHODS:
        enough = np.mean([ari(store, spec, method) for spec in _ENOUGH_GROUPS], axis=0)
        row = {"estimator": method, "H = 5 to 9, mean": shown(enough)}
        for limit in (3, 4):
            few = ari(store, BY_GROUP_LIMIT[limit], method)
            signs.append(met(few < enough - _MARGIN))
            row[f"H = {limit}"] = f"{shown(few)}: {word(signs[-1], _WORSE)}"
        rows.append(row)
    return judged(
        signs,
        f"Rule: with H = 3 and 4, each estimator's ARI is more than {_MARGIN} below its mean for "
        "H = 5 to 9.",
        pd.DataFrame(rows),
    )


def _changes(store: Store, before: int, after: int) -> dict[str, Measured]:
    """By estimator, from one simulation to another."""
    return {
        method: ari(store, simulation(after), method) - ari(store, simulation(before), method)
        for method in METHODS
    }


def _by_method(values: dict[str, Measured], form: str = ".3f") -> str:
    return listing(f"{shown(value, form)} ({method})" for method, value in values.items())


def two_layers_like_one(store: Store) -> Judgement:
    changes = _changes(store, 1, 4)
    return judged(
        (met(abs(change) <= _MARGIN) for change in changes.values()),
        f"Rule: each estimator's ARI changes by at most {_MARGIN}. From one layer to two it "
        f"changes by {_by_method(changes, '+.3f')}.",
    )


def five_layers_worse(store: Store) -> Judgement:
    changes = _changes(store, 4, 5)
    mixing = store.record(simulation(5)).get("clustering", {"r_hat": np.nan, "ess_bulk": np.nan})
    return judged(
        (beyond(-change, ONE_NODE) for change in changes.values()),
        f"Rule: each estimator's ARI is lower with five layers than with two, {_APART}. It changes "
        f"by {_by_method(changes, '+.3f')}. The paper asks whether the model or the sampler is the "
        "cause. In our five-layer fit the share of pairs in one group has an R-hat of "
        f"{mixing['r_hat']:.3f} and {mixing['ess_bulk']:.0f} effective draws.",
    )


def prior_causes_the_decline(store: Store) -> Judgement:
    rows: list[tuple[str, ...]] = []
    signs = []
    for method in METHODS:
        one, five, changed = (ari(store, spec, method) for spec in _LAYERS)
        restored = (order(changed, five) == 1) & (changed - five >= (one - five) / 2)
        signs.append(met(restored) * (order(one, five) == 1))
        rows.append((method, *map(shown, (one, five, changed))))
    rows.append(("mean of the first theta", *(f"{store.record(s)['theta']:.1f}" for s in _LAYERS)))
    return judged(
        signs,
        "Each layer adds a Gamma(1, 1) prior on its theta. Together they pull the common scale "
        "down, which would spread the positions against the mixture's fixed priors. Five priors "
        "Gamma(1/5, 1/5) weigh on that scale as one layer's does. Rule: where five layers cluster "
        "worse than one, these priors win back at least half of the loss.",
        pd.DataFrame(rows, columns=["", "one layer", "five", "five, lighter priors"]),
    )


def correlations(number: int) -> dict[str, float]:
    """Between the true latent distances and the attribute's, in the ways that one might take it."""
    network = simulation(number).complete_network()
    assert network.truth is not None and network.attribute is not None
    d, gap = pdist(network.truth.positions), pdist(network.attribute[:, None])
    return {
        "Pearson's": np.corrcoef(d, gap)[0, 1],
        "of ranks": spearmanr(d, gap).statistic,
        "of squares": np.corrcoef(d**2, gap**2)[0, 1],
        "with the diagonal": np.corrcoef(squareform(d).ravel(), squareform(gap).ravel())[0, 1],
    }


def stated_correlations(store: Store) -> Judgement:
    table = pd.DataFrame(
        {"simulation": n, "paper": published("text", f"simulation {n}", "correlation", "data")}
        | correlations(n)
        for n in (1, 2)
    )
    ours = table["Pearson's"]
    conclusion = "stands" if (abs(ours) < _WEAK).all() else "does not stand"
    return judged(
        met(abs(ours - table["paper"]).to_numpy()[:, None] <= TOLERANCES["data"]),
        "Rule: Pearson's correlation over all pairs is the printed one. The other columns are "
        f"other readings that we tried. The conclusion, that it is weak (below {_WEAK}), "
        f"{conclusion}.",
        table,
        digits=4,
    )


def _of(*specs: Spec) -> Callable[[Profile], Iterable[Spec]]:
    return lambda _: specs


CLAIMS = (
    Claim(
        "LPJMM clusters better than LPCM and CSBM",
        _of(*(spec for n in (1, 2) for spec in rivals(n, _CLUSTERING).values())),
        clusters_better,
    ),
    Claim(
        "LPJMM has the best fit statistics",
        _of(*(spec for n in ONE_LAYER for spec in rivals(n, _FITTING).values())),
        best_statistics,
    ),
    Claim("Results hardly depend on H from 5 up", _of(*_ENOUGH_GROUPS), insensitive_to_many_groups),
    Claim(
        "All three estimators do worse below H = 5",
        _of(*BY_GROUP_LIMIT.values()),
        worse_with_few_groups,
    ),
    Claim("Two layers cluster like one", _of(simulation(1), simulation(4)), two_layers_like_one),
    Claim(
        "Clustering declines with five layers", _of(simulation(4), simulation(5)), five_layers_worse
    ),
    Claim(
        "Our own explanation: the prior of theta causes that",
        _of(*_LAYERS),
        prior_causes_the_decline,
    ),
    Claim("Latent and attribute distances correlate as stated", _of(), stated_correlations),
)
