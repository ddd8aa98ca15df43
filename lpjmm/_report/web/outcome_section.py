"""What the report's section on outcomes shows."""

from typing import Any

import numpy as np
import pandas as pd

from lpjmm._claims import wording
from lpjmm._findings.checks.outcomes import outcome_diagnostics
from lpjmm._findings.findings import Findings
from lpjmm._report.paper.outcome_methods import OutcomeMethods
from lpjmm._report.text.outcomes import misses


def outcome_section(fit: Findings, tables: dict[str, pd.DataFrame]) -> dict[str, Any] | None:
    if fit.outcomes is None:
        return None

    def with_intervals(name: str, titles: dict[str, str], kept: list[str]) -> pd.DataFrame | None:
        if (table := tables.get(f"outcome_{name}")) is None:
            return None
        cells = {
            title: [
                _interval(*row)
                for row in table[[key, f"{key}_q2.5", f"{key}_q97.5"]].to_numpy(float)
            ]
            for key, title in titles.items()
        }
        return table[kept].fillna("").assign(**cells)

    predictions = tables["outcome_predictions"]
    return {
        "effects": with_intervals(
            "effects",
            {"coefficient": "with the map", "without_map": "without"},
            ["outcome", "term", "reference", "scale"],
        ),
        "selection": with_intervals(
            "selection",
            {"coefficient": "all ties", "new": "new ties", "kept": "kept ties"},
            ["outcome"],
        ),
        "correlations": with_intervals(
            "correlations",
            {"correlation": "correlation", "map": "follows the map", "rest": "the rest"},
            ["first", "second"],
        ),
        "gaps": predictions[predictions["observed"].isna()].drop(columns="observed"),
        "misses": len(misses(fit.outcomes)),
        "diagnostics": outcome_diagnostics(fit),
        "methods": OutcomeMethods(fit),
        "notes": fit.outcomes.notes,
    }


def _interval(middle: float, low: float, high: float) -> str:
    figures = (wording.figure(round(value, 6), 2) for value in (middle, low, high))
    return "too few ties" if np.isnan(middle) else "{} ({} to {})".format(*figures)
