"""Layouts with a cell or a row for every pair."""

import numpy as np
import pandas as pd

from tests.readers.quirks.case import LABELLED, Case
from tests.readers.quirks.edge_lists import disorder, layer_column
from tests.readers.quirks.saving import node_table, save
from tests.readers.quirks.truth import AWAY, IMPOSSIBLE, MISSING, TIE


def cell_quirks(case: Case) -> dict[str, bool]:
    t = case.truth
    return {
        "absent": t.directed,
        "age_code": not t.two_mode,
        "gaps": True,
        "tie_code": not t.weighted,
        "weight_code": t.weighted,
    }


def cells(case: Case, container: str, gap="NA", words: bool = False) -> np.ndarray:
    """Every pair's cell, with the quirks above."""
    t = case.truth
    grid = t.ties.astype(object)

    def put(cell, layer, i, j, states=MISSING):
        grid[layer, i, j] = cell
        if not t.directed:
            grid[layer, j, i] = cell
        t.hide(layer, i, j, states)

    if "absent" in case:
        for node in case.people():
            put(gap, 0, node, np.flatnonzero(t.possible[node] & (t.states[0, node] == 0)))
    for pair in case.pairs(4 * ("gaps" in case)):
        put(gap, *pair)
    if "tie_code" in case or "weight_code" in case:
        code = case.no_answer(container, (99, 999, -9) if t.weighted else (9, 99, -9), words)
        for pair in case.pairs(3):
            put(code, *pair, MISSING | TIE * t.weighted)
    return grid


def parts(case: Case) -> list[tuple[str, int, list[int]]]:
    """The name, layer and nodes of each network in a list: a layer each, or a class each."""
    t = case.truth
    if "class_list" in case:
        return [(f"class_{'abc'[group]}", 0, t.members(group)) for group in np.unique(t.groups)]
    gone = case.leavers()
    return [
        (
            f"{'wave' * isinstance(name, int)}{name}",
            layer,
            [n for n in range(t.size) if n not in gone.get(layer, ())],
        )
        for layer, name in enumerate(t.layers)
    ]


def pair_table(case: Case, container: str) -> None:
    t = case.truth
    case.needs(not t.two_mode)
    case.mix(
        **cell_quirks(case),
        leaver=t.waves,
        shared_ids=not t.unique,
        spelling=case.can_misspell(container),
        waves_mixed=t.waves,
        year=t.waves,
    )
    case.asks("leaver")
    gone = case.leavers()
    grid = cells(case, container, "NA" if container == "csv" else None, words=True)
    possible = t.possible if t.directed or case.pick(True, False) else np.triu(t.possible)
    layers = range(len(t.layers))
    if t.kind == "kinds" and not t.weighted and case.pick(True, False):
        header = t.layers
        rows = [[0, i, j, *grid[:, i, j]] for i, j in np.argwhere(possible).tolist()]
    else:
        (name, values), cut = layer_column(case), int(t.kind == "one")
        header = [name, "weight" if t.weighted else case.pick("tie", "friend")][cut:]
        rows = [
            [layer, i, j, *[values[layer], grid[layer, i, j]][cut:]]
            for layer in layers
            for i, j in np.argwhere(possible).tolist()
            if not {i, j} & set(gone.get(layer, ()))
        ]
    ends = ["ego", "alter"] if t.directed else ["source", "target"]
    table = [["class", *ends, *header]] + [
        [t.class_of(i), t.ids[i], case.spell(j), *rest] for _, i, j, *rest in disorder(case, rows)
    ]
    case.ties = save(case, "pairs", [row[not t.classes :] for row in table], container)
    case.flag_groups()
    node_table(case, "frame" if container == "frame" else "")


def _square(case: Case, grid: np.ndarray, nodes: list[int], corner=None) -> list[list]:
    header = [corner, *(case.spell(node, always=True) for node in nodes)]
    return [header, *([case.truth.ids[node], *grid[node, nodes]] for node in nodes)]


def named(case: Case, container: str) -> None:
    """A file or DataFrame for each layer or class."""
    t = case.truth
    separate = t.classes and t.kind == "one"
    case.needs(not t.two_mode, t.unique or separate)
    fits = {"leaver": t.waves, "spelling": case.can_misspell(container), "age_code": not separate}
    case.mix(**cell_quirks(case) | fits)
    case.has_by_nature("class_list", separate)
    case.has_by_nature("unmarked_weights", t.weighted)
    pieces, found = parts(case), {}
    grid = cells(case, container, np.nan if container == "frame" else "NA")
    for name, layer, nodes in pieces:
        rows = _square(case, grid[layer], case.pick(nodes, case.shuffled(nodes)))
        if container == "frame":
            index = [row[0] for row in rows[1:]]
            found[name] = pd.DataFrame([row[1:] for row in rows[1:]], index, rows[0][1:])
        else:
            found[name] = save(case, name, rows, container)
    case.objects = container == "frame"
    give(case, found)
    if not separate:
        case.flag_groups()
        node_table(case, "frame" if case.objects else "", needed=t.classes)


def give(case: Case, found: dict) -> None:
    """Pass one network alone, and several as a list or dict."""
    items = list(found.values())
    # Only their names tell classes whose ids start anew from layers.
    keyed = case.objects and (not case.truth.unique or case.pick(True, False))
    case.ties = items[0] if len(items) == 1 else found if keyed else items


def _lines(grid: np.ndarray, mark: str = " ") -> str:
    return "".join(mark.join(map(str, row)) + "\n" for row in grid)


def bare(case: Case, siena: bool = False) -> None:
    """A file without names for each layer. RSiena has 10 for "cannot be" and 11 for "must be"."""
    t = case.truth
    case.needs(not t.two_mode, siena or not t.classes)
    if siena:
        t.drop_weights()
    case.mix(**cell_quirks(case), leaver=siena and t.waves)
    case.has_by_nature("siena_codes", siena)
    case.has_by_nature("unmarked_weights", t.weighted)
    case.by_position = True
    case.leavers()
    barred = (t.states == AWAY) | ~t.possible
    grid = cells(case, "csv")
    if siena:
        for layer, i, j in case.pairs(2):
            t.hide(layer, i, j, IMPOSSIBLE)
        grid[(barred | (t.states == IMPOSSIBLE)) & ~np.eye(t.size, dtype=bool)] = 10
        for layer, i, j in case.pairs(2, tied=True):
            grid[layer, i, j] = 11
            grid[layer, j, i] = grid[layer, j, i] if t.directed else 11
    mark, suffix = (" ", "dat") if siena else case.pick((" ", "txt"), (",", "csv"), ("\t", "dat"))
    case.files = {f"net{n + 1}.{suffix}": _lines(g, mark).encode() for n, g in enumerate(grid)}
    case.ties = list(case.files)
    if not t.unique:
        t.ids = list(range(1, t.size + 1))
    node_table(case)


def stacked(case: Case) -> None:
    t = case.truth
    case.needs(t.kind != "one", not t.classes)
    case.mix(**cell_quirks(case))
    case.has_by_nature("unmarked_weights", t.weighted)
    case.by_position = case.pick(True, False)
    grid = cells(case, "csv")
    if case.by_position:
        case.ties = "all.txt"
        case.files[case.ties] = case.pick("", "\n").join(map(_lines, grid)).encode()
    else:
        nodes = list(range(t.size))
        squares = (_square(case, grid[layer], nodes, name) for name, layer, _ in parts(case))
        case.ties = save(case, "all", [row for square in squares for row in (*square, [])])
    node_table(case)


def ucinet(case: Case) -> None:
    t = case.truth
    case.needs(not t.groups.any())
    case.mix(**cell_quirks(case) | {"absent": False, "gaps": False})
    labels = "\n".join(f'"{name}"' for name in t.ids)
    layers = "\n".join(name for name, _, _ in parts(case))
    head = f"DL\nN={t.size} NM={len(t.layers)}\nFORMAT = FULLMATRIX DIAGONAL PRESENT\n"
    head += f"ROW LABELS:\n{labels}\nCOLUMN LABELS:\n{labels}\nLEVEL LABELS:\n{layers}\nDATA:\n"
    case.ties = case.pick("net.dl", "net.dat")
    case.files[case.ties] = (head + "".join(map(_lines, cells(case, "csv")))).encode()
    node_table(case)


def incidence(case: Case, container: str) -> None:
    """People in the rows and events in the columns."""
    t = case.truth
    case.needs(t.two_mode, container not in LABELLED or t.style != "numbers")
    case.mix(**cell_quirks(case), column_as_event=True)
    grid, events = cells(case, container, "NA" if container == "csv" else None)[0], t.members(1)
    rows = [["name", *(t.ids[n] for n in events)]]
    rows += [[t.ids[node], *grid[node, events]] for node in t.members(0)]
    if case.asks("column_as_event"):
        column = [case.pick("female", "male", "smoker"), *case.rng.choices([0, 1], k=len(rows) - 1)]
        rows = [[*row, cell] for row, cell in zip(rows, column, strict=True)]
    case.ties = save(case, "attendance", rows, container)
    case.flag_groups()
