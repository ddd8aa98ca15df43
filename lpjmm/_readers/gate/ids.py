"""Ids that name nobody, and one node under several spellings."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, compress
from typing import Any

import numpy as np

from lpjmm._base.labels import natural_order, some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools
from lpjmm._network.codes import spelt, suspect_codes
from lpjmm._readers.content.source import as_number
from lpjmm._readers.node_tables.matching import loosely
from lpjmm._readers.options import Options, code_or_not, question
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.cells import is_no_answer, is_nobody, is_number

NOBODY = ""  # the id of a target that is no node
_PADS = ("0", "88", "98", "99", "888", "998", "999", "9999")


def with_nobody_marked(layers: list[RawLayer], options: Options, notes: Notes) -> list[RawLayer]:
    """Words and codes that only ever receive ties name nobody. Surveys have marked their own."""
    lists = [layer for layer in layers if not (layer.anonymous or layer.grid or layer.surveyed)]
    # In a graph without direction, either end of an edge may come first.
    sending = (one for one in lists if not one.ordered or one.directed is not False)
    senders = {n for one in sending for n in compress(one.ids, _used(one, one.ends[:, 0]))}
    real = {*senders, *(options.known_ids or ()), *options.literal} - {NOBODY}
    everyone = set(chain(*(layer.ids for layer in lists)))
    initials = 2 * sum(bool(re.fullmatch(r"[A-Z]{2,3}", n)) for n in everyone) > len(everyone)
    real |= {"DK", "IDK"} if initials else set()
    marks = set(filter(is_nobody, everyone - real))
    suspects = _codes_among(everyone - marks, lists) - real
    # NA may be somebody's initials, or a vertex that a graph declares.
    declared = {node for layer in lists if layer.ordered for node in marks.intersection(layer.ids)}
    declared |= marks & {"NA"} if initials else set()
    suspects, marks = suspects | declared - {NOBODY}, marks - (declared - {NOBODY})
    # Beside values, a declared code may be meant for those alone.
    has_values = any(layer.columns and layer.columns.cells for layer in lists)
    codes = set(map(as_number, options.missing))
    given = {node for node in everyone - real if as_number(node) in codes} if codes else set()
    marks |= {n for n in given if n in suspects or not (has_values and n.isdecimal())}
    if unsure := natural_order(suspects - marks):
        cause = f"{lists[0].origin} has ties to {some(unsure)}, which is unlike the other ids."
        nobody: dict[str, Any] = {f"{some(unsure)} stands for nobody": {"missing": unsure}}
        nobody[f"{some(unsure)} means no answer"] = {"missing": unsure, "empty_rows": "missing"}
        raise code_or_not(cause, unsure, nobody)
    if not marks:
        return layers
    notes.warn(f"{lists[0].origin}: {some(sorted(marks))} was read as naming nobody.")
    return [_marked(layer, marks) if layer in lists else layer for layer in layers]


def _used(layer: RawLayer, places: np.ndarray) -> Bools:
    return np.bincount(places, minlength=len(layer.ids)) > 0


def _codes_among(ids: set[str], layers: Sequence[RawLayer]) -> set[str]:
    numbers = {n: float(text) for n in ids if (text := as_number(n)).removeprefix("-").isdecimal()}
    if 4 * len(numbers) < len(ids):  # among names, any number that looks like a code
        values = np.array([*numbers.values(), *[0.5] * 9, *[1.5] * 9])
        found = {*suspect_codes(values), "0"}
    else:
        found = set(suspect_codes(np.array(list(set(numbers.values()))), zero=True))
        found |= {c for c in ids & {*_PADS} if any(_pads(layer, c) for layer in layers)}
    tied = {n for layer in layers for n in compress(layer.ids, _used(layer, layer.ends.ravel()))}
    numbered = len(numbers) > 0.9 * len(ids) and all(layer.sides is None for layer in layers)
    words = {node for node in ids if numbered and not re.search(r"\d", node)}
    words |= {node for node in ids if re.fullmatch(r"(?i)others?|someone else|outsider?", node)}
    return (words | {node for node, number in numbers.items() if spelt(number) in found}) & tied


def _pads(layer: RawLayer, code: str) -> bool:
    """Whether a number that may be an id is rather what people write who name nobody more."""
    sources, targets = layer.ends.T
    place = layer.ids.index(code) if code in layer.ids else None
    if place is None or place in sources or layer.ordered or layer.sides is not None:
        return False
    to_code = targets == place
    others = layer.ends[~to_code] @ np.array([[len(layer.ids), 1], [1, len(layer.ids)]])
    if not np.intersect1d(*others.T).size:  # in half of a matrix, the first node never sends
        return False
    received = np.bincount(targets[~to_code], minlength=1)
    sending = len(set(sources)) / (len(layer.ids) - 1)
    odd = len(np.setdiff1d(sources[to_code], sources[~to_code])) or (
        sending == 1 and len(received) > 8
    )
    many = max(2, received.mean() if code == "0" else received.max())
    return bool(sending >= 0.9 and ((odd and code == "0") or to_code.sum() >= many))


def _marked(layer: RawLayer, marks: set[str]) -> RawLayer:
    declined = np.array([node in marks and is_no_answer(node) for node in layer.ids])
    layer = replace(layer, declined=declined[layer.ends[:, 1]])
    return layer.renamed(lambda node: NOBODY if node in marks else node)


def without_nobody(layer: RawLayer) -> RawLayer:
    """Someone whose only entry declines to answer did not answer."""
    if NOBODY not in layer.ids:
        return layer
    is_node = np.array([node != NOBODY for node in layer.ids])
    kept, sources = is_node[layer.ends].all(axis=1), layer.ends[:, 0]
    refusing = sources[:0] if layer.declined is None else sources[layer.declined]
    declined = _used(layer, refusing) & ~_used(layer, sources[kept])
    layer = replace(layer.only(np.flatnonzero(kept)), silent=set(compress(layer.ids, declined)))
    layer.present = set(compress(layer.ids, _used(layer, sources) & ~declined))
    return layer.only_nodes(is_node)


def spelt_alike(layers: list[RawLayer], options: Options, notes: Notes) -> list[RawLayer]:
    """Ids that differ only in case, spaces or decimals become one, unless a node table has both."""
    known, spellings = set(options.known_ids or ()), defaultdict(list)
    named = dict.fromkeys(chain(*(layer.ids for layer in layers if not layer.anonymous)))
    if options.spelling == "exact" or known.issuperset(named):
        return layers
    for node in dict.fromkeys(chain(named, options.known_ids or ())):
        spellings[loosely(node)].append(node)
    twins = [ids for ids in spellings.values() if len(ids) > 1 and len(known.intersection(ids)) < 2]
    if not twins:
        return layers
    uses = Counter(layer.ids[place] for layer in layers for place in layer.ends.ravel().tolist())
    usual: dict[str, str] = {}
    for ids in twins:
        best = min(ids, key=lambda n: (n not in known, len(n), 0 if is_number(n) else -uses[n], n))
        usual |= dict.fromkeys(ids, best)
    if not (options.spelling or known) and (unsure := _may_differ(twins, usual, layers)):
        raise question("spelling", f"The ids {some(unsure, 6)} look alike.")
    notes.warn(f"Ids such as {some(twins[0])} were matched to each other, as one node.")
    return [layer.renamed(lambda node: usual.get(node, node)) for layer in layers]


def _may_differ(twins: list[list[str]], usual: dict[str, str], layers: list[RawLayer]) -> list[str]:
    """Codes, in which case or a leading zero may count; and nodes that a source tells apart."""
    for group in twins:
        if any(re.fullmatch(r"0\d+|\D", node) for node in group):
            return group
    for layer in layers:
        own = [node for node in layer.ids if node in usual]
        if layer.ordered and len({usual[node] for node in own}) < len(set(own)):
            return own
        for source, target in ((layer.ids[i], layer.ids[j]) for i, j in layer.ends.tolist()):
            if source != target and usual.get(source, source) == usual.get(target, target):
                return [source, target]
    return []
