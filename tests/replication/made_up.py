"""A store of made-up results, in which every claim of the paper holds until a test changes one."""

from dataclasses import replace

from replication.judge.curves import published_curve
from replication.run.partitions import METHODS
from replication.run.predictive import STATISTICS
from replication.run.profiles import PROFILES
from replication.run.store import Store
from replication.run.studies import label

ERRORS = {"lpjmm": 0.0, "lpcm": 0.01, "snsm": 0.02, "csbm": 0.02, "latentnet": 0.01, "sbm": 0.02}
INTERVALS = {
    "theta_ratio[advice/friendship]": (0.2, 0.4),
    "theta_ratio[friendship/coworker]": (0.5, 0.7),
    "b[advice]": (-0.2, -0.1),
    "b[friendship]": (0.1, 0.2),
    "b[coworker]": (0.1, 0.2),
}


def usual_ari(spec):
    if spec.missing:
        return published_curve(label(spec.model), "ari")[spec.missing]
    is_worse = spec.model != "lpjmm" or spec.groups < 5
    is_worse |= spec.data == "simulation5" and not spec.one_scale_prior
    return 0.55 if is_worse else 0.75


class MadeUp(Store):
    """Each argument is a function of a `Spec` that returns a value, or None for the usual one."""

    def __init__(self, **changes):
        super().__init__(None, replace(PROFILES["full"], masks=3))
        self.changes = changes

    def value(self, name, spec, usual):
        changed = self.changes.get(name, lambda _: None)(spec)
        return usual if changed is None else changed

    def record(self, spec):
        ari = self.value("ari", spec, usual_ari(spec)) + 0.002 * (spec.mask - 1)
        noise = self.value("noise", spec, 0.002)
        found = {"ari": ari, "groups": 5, "resampled": [ari - noise, ari, ari + noise]}
        found["by_stretch"] = self.value("stretches", spec, [ari] * 20)
        searched = {"ari": ari, "groups": 5, "by_start": [[one] for one in found["resampled"]]}
        found["resampled"] = self.value("resampled", spec, found["resampled"])
        mean = 0.5 + self.value("error", spec, ERRORS[spec.model])
        mcse = self.value("mcse", spec, 1e-5)
        statistic = {"observed": 0.5, "mean": mean, "sd": 0.01, "mcse": mcse}
        density = published_curve("CSBM", "density").get(spec.missing, 0.1)
        intervals = INTERVALS | self.value("intervals", spec, {})
        sd = self.value("sd", spec, 0.7 if spec.double_count else 1.0)
        return {
            "partitions": dict.fromkeys(METHODS, found) | {"GreedyEPL": searched},
            "statistics": {"layer1": dict.fromkeys(STATISTICS, statistic)},
            "directed": dict.fromkeys(
                STATISTICS, statistic | {"mean": self.value("directed", spec, mean)}
            ),
            "floor": dict.fromkeys(STATISTICS, self.value("floor", spec, mean)),
            "predicted": dict.fromkeys(STATISTICS, self.value("density", spec, density)),
            "summary": {
                name: {"q2.5": low, "q97.5": high, "sd": sd, "mcse q2.5": mcse, "mcse q97.5": mcse}
                for name, (low, high) in intervals.items()
            },
            "map": self.value("map", spec, {"distance": 25.0, "neighbours": 0.9}),
            "theta": 4.0,
            "clustering": {"r_hat": 1.0, "ess_bulk": 500.0},
        }


def where(value, **fields):
    """`value` for the fits with these fields."""
    return lambda spec: value if all(getattr(spec, k) == v for k, v in fields.items()) else None
