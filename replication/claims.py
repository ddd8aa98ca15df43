"""The paper's claims, each judged by a stated rule on this run's results."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

import lpjmm
from replication.compute import METHODS
from replication.curves import growth_exponent, missingness_table, timing_curves
from replication.formats import markdown
from replication.scoring import TOLERANCES, published
from replication.store import Store
from replication.studies import (
    BY_GROUP_LIMIT,
    COUNTED_ONCE,
    LAZEGA,
    LAZEGA_ORIGINAL,
    SEED,
    Spec,
    rivals,
    simulation,
)
from replication.tables import STATISTICS

_MARGIN = TOLERANCES["ari"]


@dataclass(frozen=True)
class Claim:
    text: str
    needs: tuple[str, ...]  # the outputs whose fits it reads
    judge: Callable[[Store], tuple[str, str]]  # the verdict and the evidence


def _verdict(*passed: bool) -> str:
    return "holds" if all(passed) else "holds in part" if any(passed) else "does not hold"


def _best_statistics(store: Store) -> tuple[str, str]:
    errors = pd.DataFrame(
        {
            name: {
                f"simulation {number}, {statistic}": abs(found["mean"] - found["observed"])
                for number in (1, 2, 3)
                for statistic in STATISTICS
                for found in [store.statistic(rivals(number)[name], statistic)]
            }
            for name in rivals(1)
        }
    )
    # In units of the tolerance, so that the three statistics weigh alike.
    scaled = errors.div([TOLERANCES[s] for s in STATISTICS] * 3, axis=0).mean()
    lead = scaled.drop("LPJMM") - scaled["LPJMM"]
    findings = "; ".join(f"{name} {value:.2f}" for name, value in scaled.items())
    level = [str(name) for name, value in lead.items() if abs(value) <= 0.1]
    return _verdict(*(lead > 0.1)), (
        "Rule: against each rival, LPJMM's mean absolute error, in units of the tolerances, is "
        f"lower by more than 0.1. The errors are: {findings}."
        + (f" LPJMM is level with {', '.join(level)}." if level else "")
        + f"\n\n{markdown(errors.reset_index(names='absolute error'))}"
    )


def _robustness(store: Store) -> tuple[str, str]:
    results = missingness_table(store)
    means = results.pivot_table("ari", "missing", "model", sort=False)
    lead = (means["LPJMM"] - means["LPCM"])[means.index >= 80]
    heavy = results[results["missing"] >= 80].groupby("model")["ari"]
    by_mask = heavy.get_group("LPJMM").to_numpy() - heavy.get_group("LPCM").to_numpy()
    return _verdict(*(lead > _MARGIN)), (
        f"Rule: at 80, 90 and 95% missing, LPJMM's mean ARI over {store.profile.masks} mask(s) "
        f"exceeds by more than {_MARGIN} that of an LPCM that leaves missing pairs out. Its lead "
        f"is {', '.join(f'{value:+.2f}' for value in lead)}, and in single masks "
        f"{by_mask.min():+.2f} to {by_mask.max():+.2f}. The paper's Figure 6 shows "
        f"{published('figure-6', 95, 'LPJMM', 'ari')} at 95%, where we get "
        f"{means['LPJMM'].iloc[-1]:.2f}. Its masks are not published. A "
        "true 95% mask leaves about 25 of the 499 ties for 100 nodes, and a block model that "
        "counts missing pairs as non-ties then predicts a density of "
        f"{results['density'].iloc[-store.profile.masks :].mean():.3f}, against about "
        f"{published('figure-6', 95, 'CSBM', 'density')} in the paper's plot. "
        "That suggests that its masks removed fewer pairs than ours.\n\n"
        + markdown(means.reset_index(names="mean ARI, by % missing"))
    )


def _insensitivity(store: Store) -> tuple[str, str]:
    enough = [spec for limit, spec in BY_GROUP_LIMIT.items() if limit >= 5]
    spans = {
        method: np.ptp([store.partition(spec, method)["ari"] for spec in enough])
        for method in METHODS
    }
    fit = max(
        np.ptp([store.statistic(spec, name)["mean"] for spec in enough]) / TOLERANCES[name]
        for name in STATISTICS
    )
    findings = ", ".join(f"{span:.3f} ({method})" for method, span in spans.items())
    return _verdict(fit <= 1, *(span <= 2 * _MARGIN for span in spans.values())), (
        f"Rule: from H = 5 to 9, each estimator's ARI stays within {_MARGIN} of one value, and "
        f"each predictive mean spans less than its tolerance. The ARI spans {findings}. The "
        f"predictive means span at most {fit:.2f} of their tolerance."
    )


def _five_layers(store: Store) -> tuple[str, str]:
    changes = {
        method: store.partition(simulation(5), method)["ari"]
        - store.partition(simulation(4), method)["ari"]
        for method in METHODS
    }
    r_hat = store.record(simulation(5))["diagnostics"]["max_r_hat"]
    thetas = ", ".join(f"{store.record(simulation(n))['theta']:.1f}" for n in (1, 4, 5))
    findings = ", ".join(f"{change:+.3f} ({method})" for method, change in changes.items())
    return _verdict(*(change < 0 for change in changes.values())), (
        "Rule: each estimator's ARI is lower with five layers than with two. It changes by "
        f"{findings}. The paper asks whether the model or the sampler is the cause. The largest "
        f"R-hat of our five-layer fit is {r_hat:.3f}. "
        f"The posterior mean of the first layer's theta is {thetas} with one, two and five layers. "
        "Each layer adds a Gamma(1, 1) prior that pulls the common scale of theta down, which "
        "spreads the positions against the mixture's fixed priors. That is a lead, not a proof."
    )


def _lawyers(spec: Spec) -> Callable[[Store], tuple[str, str]]:
    def judge(store: Store) -> tuple[str, str]:
        summary, people = store.record(spec)["summary"], spec.complete_network().node_data
        assert people is not None
        described = people["practice"].where(people["office"] != "Hartford", "Hartford")
        ari = lpjmm.ari(store.partition(spec)["labels"], described.tolist())
        rows = [("Groups are Hartford, litigation and corporate", f"ARI {ari:.2f}", ari > 0.5)]
        for text, row, side, bound in [
            (
                "Advice depends less on position than friendship",
                "theta_ratio[advice/friendship]",
                -1,
                1,
            ),
            (
                "Friendship depends less on it than coworking",
                "theta_ratio[friendship/coworker]",
                -1,
                1,
            ),
            ("Advice is sought from those of similar age", "b[advice]", -1, 0),
            ("Friends tend to differ in age", "b[friendship]", 1, 0),
            ("Coworkers tend to differ in age", "b[coworker]", 1, 0),
        ]:
            low, high = summary[row]["q2.5"], summary[row]["q97.5"]
            holds = min(side * (low - bound), side * (high - bound)) > 0
            rows.append((text, f"{row} in ({low:.2f}, {high:.2f})", holds))
        table = pd.DataFrame(rows, columns=["conclusion", "evidence", "holds"])
        return _verdict(*table["holds"]), (
            "Rule: the ARI exceeds 0.5, and each 95% interval lies wholly on the claimed side.\n\n"
            + markdown(table.assign(holds=table["holds"].map({True: "yes", False: "no"})))
        )

    return judge


CLAIMS = (
    Claim("LPJMM has the best fit statistics", ("table-2", "table-4", "table-6"), _best_statistics),
    Claim("LPJMM is more robust to missing edges than LPCM", ("figure-6",), _robustness),
    Claim("Results hardly depend on H once it is 5 or more", ("table-14",), _insensitivity),
    Claim("Clustering declines with five layers", ("table-1", "table-7", "table-10"), _five_layers),
    Claim("The Lazega conclusions, on the paper's copy", ("table-12",), _lawyers(LAZEGA)),
    Claim(
        "The Lazega conclusions, on the original files",
        ("table-12-original",),
        _lawyers(LAZEGA_ORIGINAL),
    ),
)


def interval_widths(store: Store) -> str:
    """How much counting pairs twice narrows the intervals of Table 9."""
    twice, once = (store.record(spec)["summary"] for spec in (simulation(4), COUNTED_ONCE))
    rows = [row for row in once if row.startswith(("a[", "b[", "theta"))]
    ratio = np.mean([twice[row]["sd"] / once[row]["sd"] for row in rows])
    return (
        f"Counting twice makes the intervals of a, b and the theta ratio {1 - ratio:.0%} narrower."
    )


def paper_blocks(store: Store) -> str:
    """CSBM on simulation 1, when it is held to the paper's number of blocks."""
    spec = simulation(1, "csbm")
    blocks = int(published("table-1", "Variational EM", "CSBM", "groups"))
    ari = lpjmm.ari(lpjmm.csbm(spec.network(), blocks, SEED).clusters(), spec.reference_groups())
    return f"Held to the paper's {blocks} blocks, our CSBM has an ARI of {ari:.3f}."


def time_growth(store: Store) -> str:
    curves = timing_curves(store)
    spans = "; ".join(
        f"{name[-1]} = {curve.index[0]} to {curve.index[-1]}: "
        f"{curve.min():.0f} to {curve.max():.0f} s"
        for name, curve in curves.items()
    )
    return (
        "Each fit ran alone with the same number of iterations, search and warm-up included "
        f"({spans}). Over the largest three values, time grows as N to the power "
        f"{growth_exponent(curves['Nodes N']):z.1f} and L to the power "
        f"{growth_exponent(curves['Layers L']):z.1f}. A gradient costs N^3 + L N^2 operations, so "
        "the growth is polynomial, where the paper reads its own curves as exponential. K matters "
        "through the number of gradients that a draw needs, which is lowest at the true K = 2."
    )
