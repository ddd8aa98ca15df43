"""The report's long pages: the tables, the figures, the numbers that differ, and the fits."""

import platform
from collections.abc import Iterable

import pandas as pd

from lpjmm._base.machine import available_cores
from replication.pipeline import WHOLE_RUN, Outcome, absence, heading
from replication.run.partitions import Record
from replication.run.store import Store
from replication.write import formats, remarks
from rivals.calling import SEED_STEP

_ON_CAUSES = """\
Each miss lists what we tried. A cause is **shown** if the authors' code or packages are known to
do something, and doing it too brings our number within tolerance. It is **plausible** if a change
brings it there, but we cannot tell whether it happened. Otherwise it is **unknown**.

The posterior often holds partitions that are nearly tied, and a chain that mixes slowly sees only
some. Short stretches of our chains stand in for one. Their ARIs range widely, so that test would
pass many values, and we have not seen the authors' chains."""


def tables(outcome: Outcome, store: Store) -> list[str]:
    return [
        "# Tables",
        "A table with a bracket after its number is a variant. It stands beside the published "
        "values for comparison, and is not scored. Those without a number are not in the paper. "
        "The columns LPCM and CSBM are ours, and latentnet and sbm are the packages that the paper "
        "used. The clustering R-hat and ESS are those of the share of pairs that are in one group.",
        *_outputs(outcome, store, figures=False),
    ]


def figures(outcome: Outcome, store: Store) -> list[str]:
    return ["# Figures", *_outputs(outcome, store, figures=True)]


def differences(numbers: pd.DataFrame) -> list[str]:
    misses = numbers[numbers["verdict"] == "differs"]
    misses = misses.assign(table=misses["table"].str.removeprefix("table-"))
    table = formats.markdown(misses[["table", "row", "column", "paper", "ours", "cause"]])
    return ["# The numbers that differ", _ON_CAUSES, "None." if misses.empty else table]


def fits(outcome: Outcome, store: Store) -> list[str]:
    records = {spec.name: store.record(spec) for spec in outcome.fits}
    stored = [records.pop(spec.name) for spec in outcome.fits if spec.is_stored]
    sampled = pd.DataFrame(
        {
            "fit": name,
            "chains x draws x thin": "{chains} x {draws} x {thin}".format(**record["length"]),
            "moves": "yes" if record["moved"] else "",
            "seconds": round(record["seconds"]),
            "R-hat": found["max_r_hat"],
            "bulk ESS": f"{found['min_ess_bulk']:.0f}",
            "divergences": found["divergences"],
            "converged": "yes" if found["ok"] else "no",
        }
        for name, record in records.items()
        if (found := record.get("diagnostics"))
    )
    return [
        "# The fits",
        f"Software: {_software(records.values())}. Machine: {platform.system()} "
        f"{platform.machine()}, {available_cores()} cores. In a whole run each fit has one core. "
        f"The seed is {store.profile.seed}.",
        f"Another {len(stored)} results are stored runs, made with {_software(stored)}. They have "
        "the packages' own run lengths, and no check of convergence. "
        f"{sum(one.get('seeds', [0])[0] >= SEED_STEP for one in stored)} needed another seed, "
        f"after an error, and {sum('stopped' in one for one in stored)} gave no result.",
        "R-hat and ESS are the worst over the parameters of the summary. To pass, a fit needs an "
        "R-hat of at most 1.01, 100 effective draws a chain, at most one divergence in 1,000 "
        'draws, and chains in one mode. "Moves" marks those that needed moves between modes. The '
        f"{len(records) - len(sampled)} block models are not sampled, and are not listed.",
        formats.markdown(sampled, 3),
    ]


def _software(records: Iterable[Record]) -> str:
    used = sorted({pair for record in records for pair in record["versions"].items()})
    return ", ".join(" ".join(pair) for pair in used)


def _outputs(outcome: Outcome, store: Store, figures: bool) -> list[str]:
    parts = []
    for name, output in WHOLE_RUN.items():
        if output.is_figure != figures:
            continue
        parts.append(heading(output).removeprefix("#"))
        if name in outcome.tables:
            parts.append(formats.markdown(formats.readable(outcome.tables[name])))
        elif name in outcome.figures:
            parts.append(f"![{output.title}]({name}.png)")
        else:
            parts.append(absence(output, outcome))
            continue
        checks = [store.record(spec).get("diagnostics") for spec in output.fits(store.profile)]
        if doubtful := [found["max_r_hat"] for found in checks if found and not found["ok"]]:
            parts.append(
                f"{len(doubtful)} of these fits fail a convergence check, with R-hat up to "
                f"{max(doubtful):.2f}."
            )
        if name == "figure-18":
            parts.append(remarks.time_growth(store))
    return parts
