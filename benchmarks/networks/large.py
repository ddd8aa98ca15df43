"""Large networks, made from lists."""

import numpy as np
import pandas as pd


def large_blocks(
    seed: int, nodes: int, degree: float = 20, size: int = 1000, outside: float = 0.25
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The ties and the nodes of a degree-corrected block model. Groups hold about `size` nodes, the
    largest three times as many as the smallest, and `outside` of the ties go to any node at all."""
    rng, count = np.random.default_rng([seed, nodes]), max(nodes // size, 2)
    shares = np.geomspace(1, 3, count)
    groups = np.sort(rng.choice(count, nodes, p=shares / shares.sum()))
    activity = np.r_[0, rng.lognormal(0, 0.6, nodes).cumsum()]
    borders = activity[groups.searchsorted(np.arange(count + 1))]
    draws = round(0.51 * nodes * degree)  # some are repeats
    sources = activity.searchsorted(rng.uniform(0, activity[-1], draws)) - 1
    low, high = borders[groups[sources]], borders[groups[sources] + 1]
    is_free = rng.random(draws) < outside
    targets = (
        activity.searchsorted(rng.uniform(low * ~is_free, np.where(is_free, activity[-1], high)))
        - 1
    )
    ids = rng.permutation(nodes) + 1
    ends = np.unique(np.sort(ids[np.c_[sources, targets][sources != targets]], axis=1), axis=0)
    people = pd.DataFrame({"id": ids, "group": [f"group {n + 1}" for n in groups]})
    return pd.DataFrame(ends, columns=["source", "target"]), people.sort_values("id")
