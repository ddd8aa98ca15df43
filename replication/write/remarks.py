"""Sentences that the report computes about single tables and figures."""

import numpy as np
import pandas as pd

from replication.judge.curves import growth_exponent, timing_curves
from replication.judge.scoring import TOLERANCES
from replication.run.predictive import STATISTICS
from replication.run.store import Store
from replication.run.studies import ONE_LAYER, once, simulation
from replication.write.formats import listing


def narrowing(store: Store) -> float:
    """The share by which counting twice narrows the intervals of Table 9's layer parameters."""
    twice, single = (store.record(s)["summary"] for s in (simulation(4), once(simulation(4))))
    rows = [row for row in single if row.startswith(("a[", "b[", "theta"))]
    return 1 - float(np.mean([twice[row]["sd"] / single[row]["sd"] for row in rows]))


def counting_of_simulation_2(tables: dict[str, pd.DataFrame]) -> str:
    """From the numbers that the counting moves: the others cannot tell."""
    twice, single = (
        pd.concat([tables[f"table-{n}{suffix}"] for n in (3, 4)])
        .query("model in ('LPJMM', 'LPCM', 'SNSM')")
        .reset_index()
        for suffix in ("", "-once")
    )
    moved = twice.assign(once=single["ours"]).query("abs(ours - once) > tolerance")
    nearer = (abs(moved["once"] - moved["paper"]) < abs(moved["ours"] - moved["paper"])).sum()
    cases = "; ".join(
        f"{one.model}'s {one.row} is {one.ours:.3f} counted twice, {one.once:.3f} counted once and "
        f"{one.paper:.3f} in the paper"
        for one in moved.itertuples()
    )
    reading = (
        "So this simulation seems to have been counted once. Its script is not published."
        if nearer > len(moved) / 2
        else "So nothing here suggests that this simulation was counted once."
    )
    return (
        f"The counting moves {len(moved)} of the {len(twice)} sampled numbers in Tables 3 and 4 by "
        f"more than their tolerance{cases and ': '}{cases}. {reading}"
    )


def copying(numbers: pd.DataFrame) -> str:
    """How many of LPJMM's predictive means a copy of the observed statistic would match."""
    observed = numbers[numbers["kind"] == "data"].set_index(["table", "row"])["ours"]
    predicted = numbers[(numbers["model"] == "LPJMM") & numbers["kind"].isin(STATISTICS)]
    copies = observed[list(zip(predicted["table"], predicted["row"], strict=True))].to_numpy()
    count = (abs(copies - predicted["paper"]) <= predicted["tolerance"]).sum()
    return (
        f"Copying the observed statistic, with no model at all, would agree with {count} of "
        f"LPJMM's {len(predicted)} published predictive means."
    )


def predictive_spread(store: Store) -> str:
    spreads = (
        np.median([store.statistic(simulation(n), name)["sd"] for n in ONE_LAYER])
        / TOLERANCES[name]
        for name in STATISTICS
    )
    return (
        "Between the networks that LPJMM predicts, the standard deviations of density, "
        f"transitivity and assortativity are {listing(f'{one:.1f}' for one in spreads)} times "
        "their tolerances."
    )


def time_growth(store: Store) -> str:
    curves = timing_curves(store)
    spans = "; ".join(
        f"{name[-1]} = {curve.index[0]} to {curve.index[-1]}: "
        f"{curve.min():.1f} to {curve.max():.1f} s"
        for name, curve in curves.items()
    )
    return (
        f"Each fit had two chains and one core, search and warm-up included ({spans}). One that "
        "had to run longer to converge is scaled to the others' number of iterations. Over the "
        "largest three values, time goes as N to the power "
        f"{growth_exponent(curves['Nodes N']):z.1f} and L to the power "
        f"{growth_exponent(curves['Layers L']):z.1f}. Each fit was timed once, so the powers are "
        "rough. A gradient costs N^3 + L N^2 operations. These are our times, and say nothing of "
        "the authors' sampler."
    )
