"""Studies of many classes, from generators that are not our model.

Pupils fall into cliques, differ in activity with a skew, and have correlated luck in a pair's two
directions. The classes' coefficients are uniform. Sex has an effect, and two columns have none:
`home`, of which denser classes hold more of one kind, and `mark`, whose mean differs by class.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

import lpjmm

Rng = np.random.Generator
_CLIQUE, _CLIQUE_SIZE, _ACTIVITY = 1.0, 6, 0.3


@dataclass(frozen=True)
class Design:
    """Spreads are standard deviations between classes. `track` adds to the coefficients of half."""

    classes: int = 12
    sizes: tuple[int, int] = (18, 32)
    baseline: float = -1.7
    baseline_spread: float = 0.2
    homophily: float = 0.6
    spread: float = 0.25
    track_density: float = 0.0
    track_homophily: float = 0.0
    cliques: float = _CLIQUE
    shared_luck: float = 0.5  # the correlation of a pair's two directions
    girls_send: float = 0.0
    most: int | None = None  # nominations
    odd_baseline: float = 0.0  # added in the first class


@dataclass(frozen=True, eq=False)
class Study:
    ties: pd.DataFrame
    pupils: pd.DataFrame
    classes: pd.DataFrame  # with each one's true homophily
    most: int | None
    change: float  # in a tie's probability from the mean homophily, over these classes

    def network(self, **options: Any) -> lpjmm.Network:
        usual: dict[str, Any] = {"within": "class", "directed": True, "most_nominations": self.most}
        usual["site_data"] = self.classes.drop(columns="homophily")
        with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
            return lpjmm.read_network(self.ties, self.pupils, **usual | options)


def _uniform(rng: Rng, spread: float, size: int) -> np.ndarray:
    return spread * 3**0.5 * rng.uniform(-1, 1, size)


def _others(size: int, cliques: float, rng: Rng) -> np.ndarray:
    """What no column tells of a pair."""
    clique = rng.integers(max(size // _CLIQUE_SIZE, 1), size=size)
    sends, receives = _ACTIVITY * (rng.gamma(4, 0.5, (2, size)) - 2)
    return cliques * (clique[:, None] == clique) + sends[:, None] + receives


def draw_study(design: Design, rng: Rng) -> Study:
    count = design.classes
    track, levels = rng.permutation(count) % 2, _uniform(rng, design.baseline_spread, count)
    homophily = design.homophily + _uniform(rng, design.spread, count)
    homophily += design.track_homophily * (track - 0.5)
    levels += design.track_density * (track - 0.5) + design.odd_baseline * (np.arange(count) == 0)
    ties, pupils, changes = [], [], []
    for number, size in enumerate(rng.integers(*design.sizes, count, endpoint=True)):
        is_girl = rng.random(size) < rng.uniform(0.3, 0.7)
        own, shared = rng.standard_normal((2, size, size))
        shared = np.triu(shared) + np.triu(shared, 1).T
        liking = design.shared_luck**0.5 * shared + (1 - design.shared_luck) ** 0.5 * own
        liking += (eta := design.baseline + levels[number] + _others(size, design.cliques, rng))
        changes.append((ndtr(eta + design.homophily) - ndtr(eta))[~np.eye(size, dtype=bool)].mean())
        liking += homophily[number] * (is_girl[:, None] == is_girl)
        liking += design.girls_send * is_girl[:, None]
        np.fill_diagonal(liking, -np.inf)
        is_named = (liking > 0) & ((-liking).argsort().argsort() < (design.most or size))
        ids = np.array([f"c{number + 1}p{pupil + 1}" for pupil in range(size)])
        ties.append(pd.DataFrame(ids[np.argwhere(is_named)], columns=["source", "target"]))
        columns = {"id": ids, "class": f"c{number + 1}", "sex": np.where(is_girl, "girl", "boy")}
        in_town = rng.random(size) < ndtr(0.3 + 3 * levels[number] + rng.normal(0, 0.4))
        columns["home"] = np.where(in_town, "town", "country")
        columns["mark"] = rng.normal(rng.normal(6, 1), 1, size).round(1)
        pupils.append(pd.DataFrame(columns))
    classes = {"class": [f"c{number + 1}" for number in range(count)], "homophily": homophily}
    classes |= {"track": np.where(track, "vocational", "general")}
    tables = (pd.concat(one, ignore_index=True) for one in (ties, pupils))
    return Study(next(tables), next(tables), pd.DataFrame(classes), design.most, np.mean(changes))


def overall_homophily(design: Design, classes: int = 4000) -> float:
    """The mean over classes of what `associations` measures, where cliques are not held equal."""
    rng, found = np.random.default_rng(0), []
    for size in rng.integers(*design.sizes, classes, endpoint=True):
        eta = design.baseline + _uniform(rng, design.baseline_spread, 1)
        eta = eta + _others(size, design.cliques, rng)[~np.eye(size, dtype=bool)]
        slope = design.homophily + _uniform(rng, design.spread, 1)
        found.append(ndtri(ndtr(eta + slope).mean()) - ndtri(ndtr(eta).mean()))
    return float(np.mean(found))
