"""The paper's claims about its complete simulated networks, each judged by a stated rule."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform
from scipy.stats import spearmanr

from replication.judge.scoring import TOLERANCES, published
from replication.judge.verdicts import (
    ONE_NODE,
    ORDERS,
    Claim,
    Judgement,
    judged,
    met,
    order,
    verdict,
)
from replication.run.predictive import STATISTICS
from replication.run.records import METHODS
from replication.run.store import Store
from replication.run.studies import BY_GROUP_LIMIT, ONE_LAYER, ONE_SCALE_PRIOR, rivals, simulation
from replication.write.formats import listing, span

FIT_TABLES = ("table-2", "table-4", "table-6")
_MARGIN = TOLERANCES["ari"]
_BESIDE = {1: "ahead of", 0: "level with", -1: "behind"}
_RIVALS = "LPCM, CSBM"
_LEVEL = 0.1  # of the tolerances
_WEAK = 0.3  # a correlation
_ENOUGH_GROUPS = [spec for limit, spec in BY_GROUP_LIMIT.items() if limit >= 5]
_APART = (
    f"by more than {ONE_NODE}, the cost of one misplaced node, and whichever seeds are compared"
)


def clusters_better(store: Store) -> Judgement:
    rows, signs = [], []
    for number in (1, 2):
        ours = store.aris(simulation(number))
        for rival in ("LPCM", "CSBM"):
            theirs = store.aris(rivals(number)[rival])
            signs.append(order(ours, theirs))
            rows.append((number, rival, span(ours), span(theirs), ORDERS[signs[-1]]))
    return judged(
        verdict(signs),
        "The paper claims a small lead on simulations 1 and 2. Rule: LPJMM's ARI by MaxPEAR is "
        f"above the rival's {_APART}.",
        pd.DataFrame(rows, columns=["simulation", "rival", "LPJMM", "the rival", "LPJMM is"]),
    )


def predictive_errors(store: Store) -> pd.Series:
    """Mean absolute errors over simulations 1 to 3, in tolerances, so that all weigh alike."""
    rows = []
    for number in ONE_LAYER:
        models = rivals(number)
        for name in STATISTICS:
            means = {model: store.statistic(spec, name)["mean"] for model, spec in models.items()}
            for model in ("LPJMM", "LPCM"):
                means[f"{model}, directed"] = store.record(models[model])["directed"][name]
            observed = store.statistic(models["LPJMM"], name)["observed"]
            rows.append(abs(pd.Series(means) - observed) / TOLERANCES[name])
    return pd.DataFrame(rows).mean()


def lead_in_fit(errors: pd.Series, rival: str) -> int:
    lead = errors[rival] - errors["LPJMM"]
    return int(np.sign(lead)) if abs(lead) > _LEVEL else 0


def leads_in_fit(errors: pd.Series) -> dict[str, int]:
    return {rival: lead_in_fit(errors, rival) for rival in ("SNSM", "CSBM", "LPCM")}


def best_statistics(store: Store) -> Judgement:
    errors = predictive_errors(store)
    signs = leads_in_fit(errors)
    alike, unlike = signs["LPCM"], lead_in_fit(errors, "LPCM, directed")
    meaning = (
        "So its lead over LPCM in the paper comes from how the networks were drawn, as far as our "
        "LPCM can show."
        if unlike == 1 and alike < 1
        else "So the way of drawing does not account for a lead over LPCM."
    )
    return judged(
        verdict(signs.values()),
        "Rule: against each rival, LPJMM's mean absolute error over the nine predictive "
        f"statistics, in units of their tolerances, is lower by more than {_LEVEL}. "
        f"It is {listing(f'{_BESIDE[sign]} {rival}' for rival, sign in signs.items())}.",
        errors.to_frame().T,
        "The authors' script draws directed networks for LPCM alone, and takes transitivity on "
        "the union of the two directions. The other models draw symmetric ones. Against an LPCM "
        f"drawn that way LPJMM is {ORDERS[unlike]}, and with both drawn alike it is "
        f"{ORDERS[alike]}. {meaning}",
    )


def insensitive_to_many_groups(store: Store) -> Judgement:
    spans = {
        method: np.ptp([store.aris(spec, method).mean() for spec in _ENOUGH_GROUPS])
        for method in METHODS
    }
    fit = max(
        np.ptp([store.statistic(spec, name)["mean"] for spec in _ENOUGH_GROUPS]) / TOLERANCES[name]
        for name in STATISTICS
    )
    return judged(
        met(fit <= 1, *(width <= 2 * _MARGIN for width in spans.values())),
        f"Rule: from H = 5 to 9, each estimator's mean ARI over the seeds stays within {_MARGIN} "
        "of one value, and each predictive mean spans less than its tolerance. The ARI spans "
        f"{listing(f'{width:.2f} ({method})' for method, width in spans.items())}. The predictive "
        f"means span at most {fit:.2f} of their tolerance.",
    )


def worse_with_few_groups(store: Store) -> Judgement:
    rows, signs = [], []
    for method in METHODS:
        enough = np.concatenate([store.aris(spec, method) for spec in _ENOUGH_GROUPS])
        row = {"estimator": method, "H = 5 to 9, mean": f"{enough.mean():.2f}"}
        for limit in (3, 4):
            few = store.aris(BY_GROUP_LIMIT[limit], method)
            worse = few < enough.mean() - _MARGIN
            signs.append(int(worse.all()) - int(not worse.any()))
            row[f"H = {limit}"] = f"{span(few)}: {('not worse', 'unclear', 'worse')[signs[-1] + 1]}"
        rows.append(row)
    return judged(
        verdict(signs),
        f"Rule: with H = 3 and 4, each estimator's ARI is on every seed more than {_MARGIN} below "
        "its mean for H = 5 to 9.",
        pd.DataFrame(rows),
    )


def _changes(store: Store, before: int, after: int) -> tuple[list[float], list[int], str]:
    """By estimator: the change in mean ARI between two simulations, and whether it is clear."""
    pairs = [[store.aris(simulation(n), method) for n in (after, before)] for method in METHODS]
    changes = [new.mean() - old.mean() for new, old in pairs]
    words = listing(f"{one:+.2f} ({method})" for one, method in zip(changes, METHODS, strict=True))
    return changes, [order(*pair) for pair in pairs], words


def two_layers_like_one(store: Store) -> Judgement:
    changes, _, words = _changes(store, 1, 4)
    return judged(
        met(*(abs(change) <= _MARGIN for change in changes)),
        f"Rule: each estimator's mean ARI over the seeds changes by at most {_MARGIN}. From one "
        f"layer to two it changes by {words}.",
    )


def five_layers_worse(store: Store) -> Judgement:
    _, signs, words = _changes(store, 4, 5)
    mixing = store.record(simulation(5)).get("clustering", {"r_hat": np.nan, "ess_bulk": np.nan})
    return judged(
        verdict(-sign for sign in signs),
        f"Rule: each estimator's ARI is lower with five layers than with two, {_APART}. The mean "
        f"changes by {words}. The paper asks whether the model or the sampler is the cause. In our "
        f"five-layer fit the share of pairs in one group has an R-hat of {mixing['r_hat']:.3f} and "
        f"{mixing['ess_bulk']:.0f} effective draws.",
    )


def prior_causes_the_decline(store: Store) -> Judgement:
    rows: list[tuple[str, ...]] = []
    signs = []
    for method in METHODS:
        one, five, changed = (
            store.aris(spec, method) for spec in (simulation(1), simulation(5), ONE_SCALE_PRIOR[5])
        )
        loss, gain = one.mean() - five.mean(), changed.mean() - five.mean()
        restored = order(changed, five) == 1 and gain >= loss / 2
        signs.append(0 if order(one, five) < 1 else 1 if restored else -1)
        rows.append((method, span(one), span(five), span(changed)))
    thetas = (store.record(s)["theta"] for s in (simulation(1), simulation(5), ONE_SCALE_PRIOR[5]))
    rows.append(("mean of the first theta", *(f"{theta:.1f}" for theta in thetas)))
    return judged(
        verdict(signs),
        "Each layer adds a Gamma(1, 1) prior on its theta. Together they pull the common scale "
        "down, which would spread the positions against the mixture's fixed priors. Five priors "
        "Gamma(1/5, 1/5) weigh on that scale as one layer's does. Rule: where five layers cluster "
        "worse than one, these priors win back at least half of the loss, on every seed.",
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
        met(*(abs(ours - table["paper"]) <= TOLERANCES["data"])),
        "Rule: Pearson's correlation over all pairs is the printed one. The other columns are "
        f"other readings that we tried. The conclusion, that it is weak (below {_WEAK}), "
        f"{conclusion}.",
        table,
        digits=4,
    )


CLAIMS = (
    Claim(
        "LPJMM clusters better than LPCM and CSBM", ("table-1", "table-3"), clusters_better, _RIVALS
    ),
    Claim("LPJMM has the best fit statistics", FIT_TABLES, best_statistics, _RIVALS),
    Claim("Results hardly depend on H from 5 up", ("table-14",), insensitive_to_many_groups),
    Claim("All three estimators do worse below H = 5", ("table-14",), worse_with_few_groups),
    Claim("Two layers cluster like one", ("table-layers",), two_layers_like_one),
    Claim("Clustering declines with five layers", ("table-layers",), five_layers_worse),
    Claim(
        "Our own explanation: the prior of theta causes that",
        ("table-layers",),
        prior_causes_the_decline,
    ),
    Claim("Latent and attribute distances correlate as stated", (), stated_correlations),
)
