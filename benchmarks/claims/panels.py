"""Pupils who name six friends and report an outcome in each wave, with and without influence.

Friends are those of highest appeal: near on a hidden square, or in one class, and liked for a
lasting reason of the pair's own. None of it is the model's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.claims.case import Array, Case, Fact, Generator, Rng, case, may, nominations, same

OUTCOME = "mood"
_NAMED, _CLASS, _NOISE = 6, 25, 0.5


@dataclass(frozen=True)
class Panel:
    nodes: int = 150
    waves: int = 2
    influence: float = 0.0
    selection: float = 0.0  # the appeal that is lost with each unit of difference
    trait: Callable[[Array], Array] | None = None  # of the places
    error: float = 0.0  # of measurement. The true value then hardly changes
    shock: float = 0.0  # shared by a class, and new in each wave
    sites: bool = False
    history: int = 0  # waves of influence before the study
    absent: float = 0.0  # the share of the pupils, in each wave
    cuts: tuple[float, ...] = ()  # which turn the outcome into an ordered answer


def _linear(places: Array) -> Array:
    return places @ [1.0, 0.5]


def _bumpy(places: Array) -> Array:
    return np.sin(8 * places[:, 0]) * np.cos(7 * places[:, 1])


def _standard(values: Array) -> Array:
    return (values - values.mean()) / values.std()


def draw(design: Panel, rng: Rng) -> tuple[Array, Array]:
    """The ties and the outcome, by wave."""
    size, classes = design.nodes, np.arange(design.nodes) // _CLASS
    places = rng.random((size, 2))
    appeal = -1.1 * size**0.5 * cdist(places, places)
    if design.shock:
        appeal = (100 if design.sites else 4) * same(classes) - 4 * cdist(places, places)
    lasting = rng.normal(0, 1, (size, size))
    appeal += lasting + 0.7 * lasting.T
    trait = _standard(design.trait(places)) if design.trait else np.zeros(size)
    true = before = trait + rng.normal(0, 0.7 if design.trait else 1, size)
    true = true + design.shock * rng.normal(size=classes[-1] + 1)[classes]
    ties, values = [], []
    for _ in range(design.history + design.waves):
        # Choices follow the outcome as it is now too, so later ties give the later outcome away.
        gaps = sum(abs(one[:, None] - one) for one in (true, before)) / 2
        ties.append(nominations(appeal - design.selection * gaps, _NAMED, rng))
        values.append(true + rng.normal(0, design.error, size))
        kept, noise = (0.97, 0.25) if design.error else (0.5, _NOISE)
        before, peers = true, ties[-1] @ true / _NAMED
        true = kept * true + design.influence * peers + 0.5 * trait + rng.normal(0, noise, size)
        true += design.shock * rng.normal(size=classes[-1] + 1)[classes]
    return np.array(ties[design.history :]), np.array(values[design.history :])


def panel(rng: Rng, design: Panel) -> Case:
    ties, values = draw(design, rng)
    if design.cuts:
        values = 1.0 + np.searchsorted(design.cuts, values)
    is_absent = rng.random(values.shape) < design.absent
    ties[is_absent], values[is_absent] = np.nan, np.nan
    facts = [Fact("influence", OUTCOME)] * bool(design.influence)
    facts += [Fact("selection", OUTCOME)] * bool(design.selection and not design.error)
    if design.trait or design.error or design.shock:  # likeness then stands for a cause of ties
        facts.append(may("selection", OUTCOME, 1))
    columns = {f"{OUTCOME}{wave}": own for wave, own in enumerate(values, 1)}
    made = case(ties * (1 - np.eye(design.nodes)), facts, columns, directed=True)
    if design.sites:
        made.network.sites = np.arange(design.nodes) // _CLASS
    return replace(made, options={"waves": True})


def outcomes_of(made: Case) -> dict[str, list[str]]:
    return {OUTCOME: [f"{OUTCOME}{wave + 1}" for wave in range(len(made.network.layers))]}


DESIGNS = {
    "nothing": Panel(),
    "a linear trait": Panel(trait=_linear),
    "a bumpy trait": Panel(trait=_bumpy),
    "a noisy measure": Panel(trait=_linear, error=0.7, selection=1),
    "a noisy measure that friends choose by": Panel(error=0.7, selection=2),
    "a noisy measure, 600 nodes": Panel(600, trait=_linear, error=0.7, selection=1),
    "selection alone": Panel(selection=1.5),
    "a class's shock": Panel(shock=0.5),
    "a class's shock, as sites": Panel(shock=0.5, sites=True),
    "a bumpy trait, in a survey": Panel(
        trait=_bumpy, waves=3, absent=0.1, cuts=(-0.3, 0.4, 1, 1.6)
    ),
    "influence": Panel(influence=0.3),
    "influence, 600 nodes": Panel(600, influence=0.3),
    "long influence, three waves": Panel(waves=3, influence=0.3, history=6),
    "influence and selection": Panel(influence=0.3, selection=1.5),
    "influence and a trait": Panel(influence=0.3, trait=_linear),
}
GENERATORS: dict[str, Generator] = {
    name: partial(panel, design=one) for name, one in DESIGNS.items()
}
