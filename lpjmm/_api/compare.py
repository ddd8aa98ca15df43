"""Comparing fits of one network by WAIC, and partitions by their agreement."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._api.fit import Fit
from lpjmm._base.errors import InputError
from lpjmm._base.labels import group_codes
from lpjmm._base.notes import warn
from lpjmm._findings.checks.waic import sum_error, waic
from lpjmm._summaries.partitions import adjusted_rand


def compare(fits: Mapping[Any, Fit] | Sequence[Fit]) -> pd.DataFrame:
    """Rank fits of one network, such as different models or latent dimensions, by WAIC.

    WAIC is taken over the observed pairs, given the attribute. It does not help to choose the
    number of groups, on which the pairs' likelihood does not depend. It warns of each fit whose
    WAIC is unreliable, or that counted pairs twice.

    Returns
    -------
    DataFrame
        Best first: waic, se, p_waic, the difference from the best with its standard error
        difference_se, and whether the fit converged. A difference within two standard errors is
        no evidence.
    """
    values = list(fits.values()) if isinstance(fits, Mapping) else fits
    if not isinstance(values, Sequence) or not all(isinstance(fit, Fit) for fit in values):
        raise InputError("compare takes a list or dict of fits made by lpjmm.analyze, fit or load.")
    if len(values) < 2:
        raise InputError(f"compare needs at least two fits; got {len(values)}.")
    names = list(fits) if isinstance(fits, Mapping) else _names(values)
    first = values[0]
    for name, fit in zip(names, values, strict=True):
        if (
            fit.network.directed != first.network.directed
            or fit.settings.double_count != first.settings.double_count
            or not np.array_equal(fit.network.adjacency, first.network.adjacency, equal_nan=True)
        ):
            raise InputError(
                f"{name!r} and {names[0]!r} were fitted to different pairs, so their WAIC cannot "
                "be compared. Fit both to one network, with the same mask and double_count."
            )
    scores = [waic(fit._findings.posterior) for fit in values]
    for name, score in zip(names, scores, strict=True):
        for problem in score.problems:
            warn(f"{name!r}: {problem}", UserWarning)
    best = min(scores, key=lambda score: score.waic)
    rows = [
        {
            "waic": score.waic,
            "se": score.se,
            "p_waic": score.p_waic,
            "difference": score.waic - best.waic,
            "difference_se": sum_error(score.pointwise - best.pointwise),
            "converged": fit._findings.checks.ok,
        }
        for fit, score in zip(values, scores, strict=True)
    ]
    return pd.DataFrame(rows, pd.Index(names, name="fit", tupleize_cols=False)).sort_values("waic")


def _names(fits: Sequence[Fit]) -> list[str]:
    names = [f"{fit.settings.model}, dims={fit.settings.dims}" for fit in fits]
    if len(set(names)) < len(names):
        return [f"{number + 1}: {name}" for number, name in enumerate(names)]
    return names


def ari(first: Any, second: Any) -> float:
    """The adjusted Rand index of two partitions: 1 if they agree, about 0 by chance.

    Two Series are matched by their index, anything else by position.

    Examples
    --------
    >>> ari([1, 1, 2, 2], ["b", "b", "a", "a"])
    1.0
    """
    if isinstance(first, pd.Series) and isinstance(second, pd.Series):
        nodes = first.index.tolist()
    else:
        first, second = list(first), list(second)
        nodes = list(range(len(first)))
    if len(nodes) < 2:
        raise InputError(f"A partition needs at least 2 nodes; got {len(nodes)}.")
    return adjusted_rand(
        group_codes("the first partition", first, nodes),
        group_codes("the second partition", second, nodes),
    )
