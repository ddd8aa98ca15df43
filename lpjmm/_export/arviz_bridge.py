"""The only module that knows ArviZ. It works with both the 0.23 and the 1.x line."""

import warnings
from collections.abc import Mapping
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lpjmm._base.types import Floats

if TYPE_CHECKING:
    import xarray as xr


@cache
def _arviz() -> ModuleType:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces 1.0 on import
        import arviz
    return arviz


def summarise(quantities: Mapping[str, Floats]) -> pd.DataFrame:
    """One row for each (chain, draw) array."""
    az, rows = _arviz(), {}
    for name, draws in quantities.items():
        half = draws.shape[1] // 2
        # ArviZ refuses R-hat for one chain, but its halves can still be compared.
        compared = draws if len(draws) > 1 else draws[0, : 2 * half].reshape(2, half)
        with np.errstate(invalid="ignore", divide="ignore"):
            rows[name] = {
                "mean": draws.mean(),
                "sd": draws.std(ddof=1),
                "q2.5": np.quantile(draws, 0.025),
                "q97.5": np.quantile(draws, 0.975),
                "mcse": np.asarray(az.mcse(draws, method="mean")).item(),
                "ess_bulk": np.asarray(az.ess(draws, method="bulk")).item(),
                "ess_tail": np.asarray(az.ess(draws, method="tail", prob=(0.05, 0.95))).item(),
                "r_hat": np.asarray(az.rhat(compared)).item(),
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def container(groups: "Mapping[str, xr.Dataset]") -> Any:
    """An InferenceData under ArviZ 0.x, and a DataTree under 1.x."""
    az = _arviz()
    if az.__version__.startswith("0."):
        return az.InferenceData(**groups)
    import xarray as xr

    return xr.DataTree.from_dict(dict(groups))
