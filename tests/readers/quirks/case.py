"""One network in one layout: what the user has, and the quirks that all layouts share."""

import random
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from tests.readers.quirks.truth import AWAY, Truth

WORDS = ["don't know", "Don't know", "refused", "Refused", "prefer not to say", "no answer"]
LABELLED = ("dta", "sav")


class UnfitError(Exception):
    """The layout cannot hold the network."""


@dataclass(frozen=True)
class Code:
    """A number of Stata or SPSS that has a label, and may be declared missing."""

    value: int
    label: str
    declared: bool


class Case:
    def __init__(self, truth: Truth, layout: str, seed: int):
        self.truth, self.layout, self.seed = deepcopy(truth), layout, seed
        self.rng = random.Random(f"{seed} {layout}")
        self.quirks: list[str] = []
        self.ambiguous = False  # whether a careful person might have to ask
        self.by_position = False  # whether the input has no ids
        self.files: dict[str, bytes] = {}
        self.ties: Any = None
        self.objects = False  # whether only Python can pass the input
        self.options: dict[str, Any] = {}
        self._chosen: list[int] = []
        self._mentions: Counter[int] = Counter()
        self._spellings: dict[int, Any] = {}

    def __str__(self) -> str:
        return f"seed {self.seed}, {self.layout} ({', '.join(self.quirks) or 'no quirk'})"

    def __contains__(self, quirk: str) -> bool:
        return quirk in self.quirks

    def needs(self, *conditions: bool) -> None:
        if not all(conditions):
            raise UnfitError

    def mix(self, **fits: bool) -> None:
        """Choose up to three of the quirks that fit."""
        fits["age_code"] &= self.pick(True, False)  # it fits nearly all, and would crowd them
        fitting = [quirk for quirk, fit in fits.items() if fit]
        self.quirks = sorted(self.rng.sample(fitting, min(self.pick(0, 1, 1, 2, 3), len(fitting))))

    def asks(self, quirk: str) -> bool:
        """Whether the case has this quirk, which then allows a refusal."""
        self.ambiguous |= quirk in self
        return quirk in self

    def has_by_nature(self, quirk: str, present: bool = True) -> None:
        """A quirk that comes with the layout, and allows a refusal."""
        self.quirks += [quirk] * present
        self.ambiguous |= present

    def pick(self, *options):
        return self.rng.choice(options)

    def shuffled(self, items) -> list:
        items = list(items)
        return self.rng.sample(items, len(items))

    def people(self, count: int = 2) -> list[int]:
        """People whom no other quirk has, and without whom everyone still names and is named."""
        found = []
        for node in self.shuffled(range(self.truth.size)):
            ties, rest = self.truth.ties, np.ones(self.truth.size, bool)
            rest[[*self._chosen, node]] = False
            sends = ties[:, :, rest].any(2) == ties.any(2)
            receives = ties[:, rest].any(1) == ties.any(1)
            if len(found) < count and node not in self._chosen and (sends & receives).all():
                found.append(node)
                self._chosen.append(node)
        self.needs(bool(found))
        return found

    def pairs(self, count: int, tied: bool = False) -> list[list[int]]:
        """Layer, sender and receiver of some pairs that no other quirk has."""
        t = self.truth
        free = t.possible & (t.states == 0) & (t.ties >= tied)
        return self.rng.sample(np.argwhere(free if t.directed else np.triu(free)).tolist(), count)

    def no_answer(self, container: str, numbers: tuple[int, ...], words: bool = True):
        """A cell that stands for no answer. A number leaves doubt, unless declared missing."""
        if numbers and container in LABELLED:
            code = Code(self.pick(*numbers), self.pick(*WORDS), self.pick(True, False))
            self.ambiguous |= not code.declared
            return code
        if not numbers or (words and self.pick(True, False, False)):
            return self.pick(*WORDS)
        self.ambiguous = True
        return self.pick(*numbers)

    def ages(self, container: str, among=None, words: bool = True) -> list:
        """The attribute's cells. Only those `among` will be written."""
        cells, among = self.truth.age.astype(int).tolist(), among or range(self.truth.size)
        if "age_code" in self:
            code = self.no_answer(container, (99, 999, -9, -99, 0), words)
            for node in self.rng.sample(sorted(among), 2):
                cells[node], self.truth.age[node] = code, np.nan
        self.truth.age[[node not in among for node in range(self.truth.size)]] = np.nan
        return cells

    def can_misspell(self, container: str) -> bool:
        """Only text and Python tell 1 from 1.0."""
        return self.truth.style != "numbers" or container in ("csv", "frame")

    def spell(self, node: int, always: bool = False):
        """A node's id. Under the quirk, every other mention of some nodes is spelt otherwise."""
        name = self.truth.ids[node]
        if "spelling" not in self or node % 3:
            return name
        if node not in self._spellings:
            self._spellings[node] = self.pick(*_spellings(name))
        self._mentions[node] += 1
        return self._spellings[node] if always or self._mentions[node] % 2 else name

    def leavers(self, states: int = AWAY) -> dict[int, list[int]]:
        """Who is gone, by wave. `states` is what may be read of the pairs that point to them."""
        if "leaver" not in self:
            return {}
        t, gone = self.truth, self.people()
        later = range(self.rng.randrange(1, len(t.layers)), len(t.layers))
        for layer in later:
            t.hide(layer, slice(None), gone, states)
            t.hide(layer, gone, states=AWAY)
        return dict.fromkeys(later, gone)

    def unsurveyed(self) -> dict[int, list[int]]:
        """The class that one wave passed over."""
        if "unsurveyed" not in self:
            return {}
        t = self.truth
        layer, members = self.rng.randrange(len(t.layers)), t.members(self.pick(0, 1))
        t.hide(layer, members, states=AWAY)
        return {layer: members}

    def flag_groups(self) -> None:
        """Give the option for classes or two modes, unless the quirk is that the user forgot."""
        if self.truth.groups.any() and not self.asks("shared_ids"):
            self.options |= {"two_mode": True} if self.truth.two_mode else {"within": "class"}


def _spellings(name: int | str) -> list:
    if isinstance(name, int):
        return [float(name)]
    cased = [name.lower(), name.upper()]
    spaced = [name.replace(" ", "  "), name.replace(" ", "\xa0"), f"{name} ", f"{name}\u200b"]
    return [other for other in (*cased, *cased, *spaced) if other != name]
