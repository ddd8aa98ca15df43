"""A random network, and what a right reading may say of each pair."""

import random
from dataclasses import dataclass

import numpy as np

# A pair's states are bits, since some files leave more than one of them right.
NO_TIE, TIE, MISSING, IMPOSSIBLE = 1, 2, 4, 8
AWAY = MISSING | IMPOSSIBLE

_GIVEN = "Ada Bo Cyd Dov Eli Fen Gus Hal Ida Jo Kit Lev Mo Ned Oz Pia Quin Rex Sol Tam Zoë"
_FAMILY = "Abe Birk Cruz Diaz Eng Fox Gill Holt Iver Jung Kaur Lund Mori Nagy O'Dea Park"
NAMES = [f"{given} {family}" for given in _GIVEN.split() for family in _FAMILY.split()]
KINDS = ["friend", "advice", "lunch"]
WAVES = [["w1", "w2", "w3"], [1, 2, 3], ["T0", "T1", "T2"], ["wave9", "wave10", "wave11"]]


@dataclass
class Truth:
    ids: list[int | str]
    style: str  # numbers, codes or names
    groups: np.ndarray  # each node's class, or its side if there are two modes
    two_mode: bool
    directed: bool
    kind: str  # one, kinds or waves
    layers: list[int | str]
    ties: np.ndarray  # (L, N, N): a weight, or 1, or 0
    weighted: bool
    age: np.ndarray
    states: np.ndarray  # (L, N, N): what may be read where it is not simply `ties`, or else 0

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def classes(self) -> bool:
        return bool(self.groups.any()) and not self.two_mode

    @property
    def waves(self) -> bool:
        return self.kind == "waves"

    @property
    def unique(self) -> bool:
        """If not, ids start anew in each class or on each side."""
        return len(set(self.ids)) == self.size

    @property
    def possible(self) -> np.ndarray:
        same = self.groups[:, None] == self.groups
        return (same != self.two_mode) & ~np.eye(self.size, dtype=bool)

    def members(self, group: int) -> list[int]:
        return np.flatnonzero(self.groups == group).tolist()

    def class_of(self, node: int) -> str:
        return "7" + "abc"[self.groups[node]]

    def named(self, layer: int, node: int) -> list[int]:
        return np.flatnonzero(self.ties[layer, node]).tolist()

    def listed(self, layer: int) -> list[list[int]]:
        """Each tie once."""
        return np.argwhere(
            self.ties[layer] if self.directed else np.triu(self.ties[layer])
        ).tolist()

    def drop_weights(self) -> None:
        self.ties, self.weighted = np.sign(self.ties), False

    def hide(self, layer, senders, receivers=slice(None), states: int = MISSING) -> None:
        """The file does not give these pairs."""
        for index in [(senders, receivers), (receivers, senders)][: 2 - self.directed]:
            self.ties[layer, *index], self.states[layer, *index] = 0, states

    def expected(self) -> np.ndarray:
        states = np.where(self.states, self.states, np.where(self.ties, TIE, NO_TIE))
        return np.where(self.possible, states, IMPOSSIBLE)


def _ids(rng: random.Random, style: str, sizes: list[int], two_mode: bool, anew: bool) -> list:
    total = sum(sizes)
    numbers = [n + 1 for size in (sizes if anew else [total]) for n in range(size)]
    if style == "numbers":
        start = 0 if anew else rng.choice([0, 0, 100])
        return [start + n for n in numbers]
    pattern = rng.choice(["P{:02}", "s{}"])
    ids = rng.sample(NAMES, total) if style == "names" else [pattern.format(n) for n in numbers]
    return ids[: sizes[0]] + [f"event{n + 1}" for n in range(sizes[1])] if two_mode else ids


def _layer(rng: random.Random, t: Truth, earlier: np.ndarray) -> np.ndarray:
    """Everyone names someone and is named, so that no row of zeros passes for an absence."""
    ties, possible = np.zeros((t.size, t.size), int), t.possible
    for node in range(t.size):
        others = np.flatnonzero(possible[node]).tolist()
        ties[node, rng.sample(others, rng.randint(1, 2))] = ties[rng.choice(others), node] = 1
    for i, j in np.argwhere(earlier).tolist():
        ties[i, j] |= rng.random() < 0.3
    arcs = np.argwhere(ties > ties.T).tolist()
    for i, j in rng.sample(arcs, len(arcs) // 3):
        ties[j, i] = 1
    if t.weighted:
        ties *= np.reshape(rng.choices(range(1, 6), k=ties.size), ties.shape)
    return ties if t.directed else np.maximum(ties, ties.T)


def draw(seed: int) -> Truth:
    """The shape goes by the seed's remainders, so that a short run of seeds has every shape."""
    rng = random.Random(seed)
    two_mode, classes = seed % 7 == 6, seed % 4 == 1
    kind = "one" if two_mode else ["waves", "one", "kinds"][seed % 3]
    style = rng.choice(["numbers", "numbers", "codes", "names", "names"])
    if two_mode:
        sizes = [rng.randint(12, 30), rng.randint(5, 9)]
    else:
        sizes = rng.sample(range(9, 15), rng.randint(2, 3)) if classes else [rng.randint(10, 40)]
    anew = len(sizes) > 1 and rng.random() < 0.6
    count = 1 if kind == "one" else rng.randint(2, 3)
    shape, ages = (count, sum(sizes), sum(sizes)), rng.choice([range(12, 18), range(25, 51)])
    truth = Truth(
        ids=_ids(rng, style, sizes, two_mode, anew),
        style=style,
        groups=np.repeat(range(len(sizes)), sizes),
        two_mode=two_mode,
        directed=not two_mode and seed % 5 not in (2, 4),
        kind=kind,
        layers=(rng.choice(WAVES) if kind == "waves" else KINDS)[:count],
        ties=np.zeros(shape, int),
        weighted=not two_mode and rng.random() < 0.35,
        age=np.array(rng.choices(ages, k=sum(sizes)), float),
        states=np.zeros(shape, int),
    )
    for layer in range(count):
        truth.ties[layer] = _layer(rng, truth, truth.ties[layer - 1] * truth.waves)
    return truth
