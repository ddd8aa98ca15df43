"""People who did not answer, had left, or were not surveyed. Their pairs are missing."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import pdtrc

from lpjmm._base.advice import option
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Floats, Ints
from lpjmm._network.layer import Layer
from lpjmm._readers.gate.order import waves_of
from lpjmm._readers.options import Options, question
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.surveys.numbered import is_code

_FEWEST = 5  # people, before their number of ties says anything
_SURE, _DOUBTFUL = 1e-4, 0.03  # the chance that so many who were there would have no tie


@dataclass
class Attendance:
    """By node. `listed` are those that the layer's source has, and `present` are known to have
    answered. What the `silent` send is missing, and so is what the `unseen` receive."""

    raw: RawLayer
    layer: Layer
    listed: Bools
    present: Bools
    blank: Bools
    silent: Bools
    unseen: Bools

    def __post_init__(self) -> None:
        size, known = len(self.listed), self.layer.ends
        self.sent, self.received = (np.bincount(side, minlength=size) for side in known)

    def leave(self, nodes: Bools) -> None:
        self.silent |= nodes
        self.unseen |= nodes


def with_absence(
    found: Mapping[str, Attendance], ids: list[str], options: Options, notes: Notes
) -> dict[str, Layer]:
    waves = waves_of({name: one.raw for name, one in found.items()})
    anywhere = np.any([one.listed for one in found.values()], axis=0)
    unsure: dict[str, Bools] = {}
    for name, one in found.items():
        if one.raw.surveyed:
            one.silent |= ~(one.present | one.blank)
        elif one.raw.grid or one.raw.one_of_several:
            one.leave(~one.listed)
        elif one.raw.ordered and options.empty_rows != "nobody":
            # A graph made from a list of edges lacks those who have none.
            lacking = anywhere & ~one.listed
            has_loners = one.listed & (one.sent + one.received == 0)
            if name in waves or has_loners.any() or options.empty_rows:
                one.leave(lacking)
            elif not re.search(r"[^\d]", one.raw.title or ""):
                unsure[name] = lacking
    unsure |= _empty_rows(found, waves, options)
    lists = {n: one for n, one in found.items() if not (one.raw.surveyed or one.raw.grid)}
    if options.empty_rows != "nobody":
        _leave_unlisted_sites(lists, waves)
    if options.empty_rows is None:
        unsure |= _vanished({n: one for n, one in lists.items() if not one.raw.ordered}, waves)
    for one in (one for one in found.values() if not one.raw.surveyed):
        one.silent |= (empty := (one.sent == 0) & (options.empty_rows == "missing"))
        one.unseen |= empty & (one.received == 0) & bool(waves)
    for name, nodes in unsure.items():
        if nodes.any():
            who = some([ids[place] for place in np.flatnonzero(nodes)])
            raise question("empty_rows", f"Unlike the others, {who} name nobody in {name!r}.")
    return {name: _with_gaps(one, name, ids, notes) for name, one in found.items()}


def _leave_unlisted_sites(lists: Mapping[str, Attendance], waves: Mapping[str, str]) -> None:
    """A site with no tie of any kind in a wave, where the others' suggest many, was not asked."""
    for wave in {waves.get(name) for name in lists}:
        together = [one for name, one in lists.items() if waves.get(name) == wave]
        if (possible := together[0].layer.possible).groups is None or possible.across:
            return
        sent = np.bincount(possible.groups, sum(one.sent for one in together))
        sizes = np.bincount(possible.groups)
        expected = sizes * sent.sum() / max(sizes[sent > 0].sum(), 1)
        is_unasked = (sent == 0) & (sizes >= _FEWEST) & (np.exp(-expected / 2) < _DOUBTFUL)
        for one in together:
            one.leave(is_unasked[possible.groups])


def _with_gaps(one: Attendance, name: str, ids: list[str], notes: Notes) -> Layer:
    silent, unseen = one.silent, one.unseen
    if not one.layer.directed:  # a tie is known from either end, and its absence only from both
        silent = unseen = silent | unseen
    if count := (one.blank & ~silent).sum():
        notes.say(
            f"In {name!r}, {count} empty row(s) name nobody. See the option {option('empty_rows')}."
        )
    if silent.any():
        absent = [ids[place] for place in np.flatnonzero(silent)]
        notes.warn(f"Layer {name!r} has no answers from {some(absent)}, so theirs are missing.")
    return replace(one.layer, silent=np.flatnonzero(silent), unseen=np.flatnonzero(unseen))


def _empty_rows(
    found: Mapping[str, Attendance], waves: Mapping[str, str], options: Options
) -> dict[str, Bools]:
    """Settles a survey's empty rows where it can, and returns those that are in doubt."""
    surveys = {name: one for name, one in found.items() if one.raw.surveyed}
    # Questions such as friend1 and friend2 may be waves, and Q1 and Q2 are not.
    rounds = {n: waves.get(n) or re.sub(r"\D", "", n) * (not is_code(n)) for n in surveys}
    there: dict[str, Bools] = defaultdict(lambda: np.zeros(1, bool))
    for name, one in surveys.items():
        there[rounds[name]] = there[rounds[name]] | one.present
    unsure = {}
    for name, one in surveys.items():
        blank, groups = one.blank & ~there[rounds[name]], one.layer.possible.groups
        if groups is not None and options.empty_rows != "nobody":
            unasked = np.bincount(groups, one.present) == 0
            one.silent |= blank & (unasked & (np.bincount(groups) >= _FEWEST))[groups]
        blank &= ~one.silent
        if options.empty_rows == "missing":
            one.silent |= blank
        elif options.empty_rows is None and _stand_out(blank.sum(), _named(one), len(there) > 1):
            unsure[name] = blank
    return unsure


def _named(one: Attendance) -> Ints:
    counts = np.bincount(one.raw.ends[one.raw.values > 0, 0])
    return counts[counts > 0]


def _stand_out(empty: int, counts: Ints, in_waves: bool) -> bool:
    """Whether rows without ties are more than the end of the others' numbers of ties."""
    if len(counts) < _FEWEST:
        return False
    usual = 0 if in_waves else max(2, len(counts) / 10)
    return bool(counts.min() > 2 or empty > max(usual, 1.5 * (counts == 1).sum()))


def _vanished(lists: Mapping[str, Attendance], waves: Mapping[str, str]) -> dict[str, Bools]:
    """A list of ties shows that someone missed a wave only by having none of theirs."""
    by_wave = defaultdict(list)
    for name in (name for name in lists if name in waves):
        by_wave[waves[name]].append(name)
    if len(by_wave) < 2:
        return {}
    sent, received = (
        np.array([sum(getattr(lists[name], side) for name in names) for names in by_wave.values()])
        for side in ("sent", "received")
    )
    directed = all(one.layer.directed for one in lists.values())
    ties, unsure = sent + received * directed, {}
    usual_sent, usual_ties = _elsewhere(sent), _elsewhere(ties)
    for wave, names in enumerate(by_wave.values()):
        stated = np.any([lists[name].present | lists[name].silent for name in names], axis=0)
        known = (usual_sent[wave] > 0) & ~(stated & (sent[wave] == 0))
        mute = _chance(sent[wave], usual_sent[wave], known & (received[wave] > 0))
        gone = _chance(ties[wave], usual_ties[wave], known)
        empty = known & ((sent if mute < _DOUBTFUL else ties)[wave] == 0)
        others = ties[wave][ties[wave] > 0]
        for name in names:
            if min(mute, gone) < _SURE:
                lists[name].silent |= empty
                # Where the absent are still named, not being named is an observation.
                lists[name].unseen |= empty & (ties[wave] == 0) & (mute >= _DOUBTFUL)
            elif min(mute, gone) < _DOUBTFUL or _stand_out(empty.sum(), others, True):
                unsure[name] = empty
    return unsure


def _elsewhere(counts: Ints) -> Floats:
    """By wave and node: the node's mean over the other waves in which it has ties."""
    active = counts > 0
    return (counts.sum(axis=0) - counts) / np.maximum(active.sum(axis=0) - active, 1)


def _chance(counts: Ints, usual: Floats, nodes: Bools) -> float:
    """That so many of these nodes would have no tie if they were there."""
    counts, usual = counts[nodes], usual[nodes]
    there = counts > 0
    if there.sum() < _FEWEST or there.all():
        return 1
    expected = np.exp(-usual * counts.sum() / usual[there].sum()).sum()
    chance = pdtrc((~there).sum() - 1, expected)
    # Where everyone else has several, as with a fixed number of choices, none is odd in itself.
    return min(chance, _DOUBTFUL / 2) if counts[there].min() > 2 and chance < 0.5 else chance
