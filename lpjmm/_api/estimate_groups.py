"""The paper's estimates of a partition, for draws from any sampler."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lpjmm._base.checks import one_of, optional_seed, whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.types import Ints
from lpjmm._network.limits import MAX_NODES
from lpjmm._summaries.resampled_partitions import block_counts, error_of_mean, estimates

_MOST_LABELS, _MOST_RESAMPLES = 200, 10_000


@dataclass(frozen=True, eq=False)
class GroupEstimate:
    """``labels`` number the groups from 1, the largest first. ``resampled`` has a row of labels
    for each resample, and shows how far another run of this length would move them."""

    labels: Ints
    resampled: Ints
    _counts: Ints = field(repr=False)

    def error(self, values: Sequence[float]) -> float:
        """The Monte Carlo error of the mean of ``values``, such as the ARI of each resample. With
        fewer than 320 resamples it is their standard deviation, which is cautious."""
        if not 2 <= len(values) == len(self.resampled):
            raise InputError(
                "The error needs a value for each of two or more resamples; "
                f"got {len(values)} for {len(self.resampled)}."
            )
        return error_of_mean(np.asarray(values, float), self._counts)


def estimate_groups(
    draws: Any, method: str = "maxpear", *, resamples: int = 0, seed: int | None = None
) -> GroupEstimate:
    """One partition from draws of the memberships, such as those of the R package latentnet.

    Parameters
    ----------
    draws
        Whole numbers, with a row for each draw in the order of sampling and a column for each node.
    method
        "maxpear", "minbinder" or "greedy_epl", as in `Fit.clusters`.
    resamples
        How often to estimate again, from 40 blocks of the draws taken with replacement.

    Examples
    --------
    >>> estimate_groups([[1, 1, 1, 2], [2, 2, 2, 1], [1, 1, 2, 2]]).labels.tolist()
    [1, 1, 1, 2]
    """
    one_of("method", method, ("maxpear", "minbinder", "greedy_epl"))
    whole_number("resamples", resamples, 0, _MOST_RESAMPLES)
    rng = np.random.default_rng(optional_seed(seed))
    coded = _coded(draws)
    counts = block_counts(len(coded), resamples, rng)
    found = 1 + estimates(coded, method, counts, rng)
    return GroupEstimate(found[0], found[1:], counts)


def _coded(draws: Any) -> Ints:
    wanted = "draws must be whole numbers, with a row for each draw and a column for each node"
    try:
        values = np.asarray(draws, float)
    except (TypeError, ValueError):
        raise InputError(f"{wanted}.") from None
    if values.ndim != 2 or not values.size:
        raise InputError(f"{wanted}; got the shape {values.shape}.")
    labels, codes = np.unique(values, return_inverse=True)
    if len(odd := labels[~np.isfinite(labels) | (labels != labels.round())]):
        raise InputError(f"{wanted}; got {odd[0]}.")
    whole_number("The number of nodes", values.shape[1], 2, MAX_NODES)
    whole_number("The number of different labels", len(labels), 1, _MOST_LABELS)
    return codes.reshape(values.shape).astype(np.int16)
