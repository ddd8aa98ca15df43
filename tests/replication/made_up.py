"""A store of made-up results, in which every claim of the paper holds until a test changes one."""

from dataclasses import replace

from replication.judge.curves import published_curve
from replication.run.predictive import STATISTICS
from replication.run.profiles import PROFILES
from replication.run.records import METHODS
from replication.run.store import Store

ERRORS = {"lpjmm": 0.0, "lpcm": 0.01, "snsm": 0.02, "csbm": 0.02, "analyze": 0.0}
INTERVALS = {
    "theta_ratio[advice/friendship]": (0.2, 0.4),
    "theta_ratio[friendship/coworker]": (0.5, 0.7),
    "b[advice]": (-0.2, -0.1),
    "b[friendship]": (0.1, 0.2),
    "b[coworker]": (0.1, 0.2),
}


def usual_ari(spec):
    if spec.missing:
        return published_curve(spec.model.upper(), "ari")[spec.missing]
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
        ari = self.value("ari", spec, usual_ari(spec)) + 0.002 * (spec.seed + spec.mask - 2)
        stretches = self.value("stretches", spec, [ari] * 20)
        found = {"ari": ari, "groups": 5, "by_stretch": stretches}
        mean = 0.5 + self.value("error", spec, ERRORS[spec.model])
        statistic = {"observed": 0.5, "mean": mean, "sd": 0.01, "mcse": 1e-4}
        density = published_curve("CSBM", "density").get(spec.missing, 0.1)
        intervals = INTERVALS | self.value("intervals", spec, {})
        sd = self.value("sd", spec, 0.7 if spec.double_count else 1.0)
        return {
            "partitions": dict.fromkeys(METHODS, found),
            "statistics": {"layer1": dict.fromkeys(STATISTICS, statistic)},
            "directed": dict.fromkeys(STATISTICS, self.value("directed", spec, mean)),
            "floor": dict.fromkeys(STATISTICS, self.value("floor", spec, mean)),
            "predicted": dict.fromkeys(STATISTICS, self.value("density", spec, density)),
            "summary": {
                name: {"q2.5": low, "q97.5": high, "sd": sd}
                for name, (low, high) in intervals.items()
            },
            "theta": 4.0,
            "clustering": {"r_hat": 1.0, "ess_bulk": 500.0},
        }


def where(value, **fields):
    """`value` for the fits with these fields."""
    return lambda spec: value if all(getattr(spec, k) == v for k, v in fields.items()) else None
