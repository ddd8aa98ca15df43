"""Layouts with a row for each tie, or a line for each node."""

import numpy as np

from tests.readers.quirks.case import Case
from tests.readers.quirks.saving import node_table, save
from tests.readers.quirks.truth import MISSING, NO_TIE, TIE

CAPTIONS = ["Who was asked?", "Whom did they name?"]


def _ends(case: Case) -> list[str]:
    t = case.truth
    if t.two_mode:
        return ["person", "event"]
    if "one_way" in case:
        t.ties *= np.triu(np.ones_like(t.ties)) | (t.ties.swapaxes(1, 2) == 0)
        return case.pick(["sender", "receiver"], ["Sender", "Receiver"], ["nominator", "nominee"])
    others = [["from", "to"], ["ego", "alter"], ["sender", "receiver"]]
    usual = [["source", "target"], ["Source", "Target"]]
    return case.pick(*usual, *(others if t.directed else [["node1", "node2"]]))


def _ties(case: Case, container: str) -> list[list]:
    """Layer, sender, the receiver's cell and the weight's."""
    t, silent, odd = case.truth, [], {}
    if "nobody_code" in case:
        code = case.no_answer(container, (99, 999, -9, 0) if t.style == "numbers" else ())
        code = 999 if code == 99 and max(t.ids) > 99 else code
        for node in case.people():
            layer = int(t.ties[:, node].any(1).argmax())
            t.hide(layer, node, states=NO_TIE | MISSING)
            silent.append([layer, node, code, None])
    if "weight_code" in case:
        code = case.no_answer(container, (99, 999, -9))
        odd = {tuple(pair): code for pair in case.pairs(2, tied=True)}
    # An undirected list gives each tie from the earlier node, from either, or from both.
    order = "earlier" if t.directed or t.two_mode else case.pick("earlier", "either", "both")
    order = "earlier" if "one_reversed" in case else order
    rows = []
    for layer in range(len(t.layers)):
        for i, j in t.listed(layer):
            weight = odd.get((layer, i, j), int(t.ties[layer, i, j]))
            ways = case.shuffled([(i, j), (j, i)])[: 1 + (order == "both")]
            rows += [[layer, *way, weight] for way in ([(i, j)] if order == "earlier" else ways)]
    if case.asks("one_reversed"):
        layer, i, j, weight = case.pick(*(row for row in rows if tuple(row[:3]) not in odd))
        rows.append([layer, j, i, weight])
        t.states[layer, [i, j], [j, i]] = TIE  # its weight may count once or twice
    for layer, i, j in odd:
        t.hide(layer, i, j, TIE | MISSING)
    rows = [[layer, i, case.spell(j), weight] for layer, i, j, weight in rows] + silent
    return sorted(rows, key=lambda row: row[:2])


def _clutter(case: Case, count: int) -> dict[str, list]:
    """Columns that a database keeps beside the ties."""
    choices = {
        "interviewer": ["JK", "LM", "RS"],
        "language": ["EN"],
        "comment": [None, None, None, "checked twice", "hard to read, see scan"],
        "met_at": ["school", "sports club", "street", "family"],
        "first_met": [f"{day}/{month}/21" for day in range(1, 29) for month in range(1, 13)],
        "distance_km": [n / 10 for n in range(1, 90)],
    }
    columns = {name: case.rng.choices(cells, k=count) for name, cells in choices.items()}
    return {"record": list(range(5001, 5001 + count))} | columns


def layer_column(case: Case) -> tuple[str, list]:
    """The name of the column of layers, and its values."""
    if case.asks("year"):
        return case.pick("year", "Year"), [2019, 2020, 2021]
    name = "wave" if case.truth.waves else case.pick("layer", "relation", "type")
    return name, case.truth.layers


def disorder(case: Case, rows: list) -> list:
    """Rows that begin with their layer's number, mixed so that the last wave appears first."""
    if "waves_mixed" not in case:
        return rows
    rows = case.shuffled(rows)
    rows.insert(0, rows.pop(max(range(len(rows)), key=lambda n: rows[n][0])))
    return rows


def edges(case: Case, container: str, wide: bool = False) -> None:
    t = case.truth
    case.mix(
        age_code=not t.two_mode,
        captions=container in ("csv", "xlsx"),
        flag_column=not t.two_mode,
        nobody_code=t.directed,
        odd_header=wide and t.directed,
        one_reversed=not t.directed and not t.two_mode,
        one_way=t.directed and not wide,
        shared_ids=not t.unique,
        spelling=case.can_misspell(container),
        unsurveyed=t.waves and t.classes,
        waves_mixed=t.waves,
        weight_code=t.weighted,
        year=t.waves,
    )
    ends = ["send_col", "receive_col"] if case.asks("odd_header") else _ends(case)
    case.has_by_nature("odd_header", wide and t.two_mode)
    case.asks("unsurveyed")
    case.unsurveyed()
    layers, senders, receivers, weights = zip(*disorder(case, _ties(case, container)), strict=True)
    columns = {"class": [t.class_of(node) for node in senders]} if t.classes else {}
    columns |= {ends[0]: [t.ids[node] for node in senders], ends[1]: receivers}
    if t.kind != "one":
        name, values = layer_column(case)
        columns[name] = [values[layer] for layer in layers]
    if t.weighted:
        columns[case.pick("weight", "strength")] = weights
    if case.asks("flag_column"):
        name = case.pick("same_sex", "kin", "lives_nearby", "met_online")
        columns[name] = case.rng.choices([0, 1], k=len(senders))
    if wide:
        others, cut = list(_clutter(case, len(senders)).items()), case.pick(0, 1, 3)
        columns = dict(others[:cut]) | columns | dict(others[cut:])
    header, rows = list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
    head = [header]
    if "captions" in case and case.pick(True, False):
        groups = {ends[0]: "Pair", header[-1]: "Details"}
        head.insert(0, [groups.get(name) for name in header])
    elif case.asks("captions"):
        texts = dict(zip(ends, CAPTIONS, strict=True))
        head.append([texts.get(name, f"The {name} of this tie") for name in header])
    case.ties = save(case, "ties", head + rows, container)
    case.flag_groups()
    node_table(case, "frame" if container == "frame" else "")


def adjacency_list(case: Case, container: str) -> None:
    """In a text table, nothing but the lines' lengths says that it is no edge list."""
    t = case.truth
    case.needs(t.kind == "one", not t.groups.any(), t.directed or container == "adjlist")
    case.needs(t.style != "names" or container == "csv")
    case.mix(age_code=True, spelling=True, even_lines=container == "csv")
    t.drop_weights()
    if "even_lines" in case:
        for node in range(t.size):
            others = case.shuffled(set(range(t.size)) - {node})
            kept = list(dict.fromkeys([*case.shuffled(t.named(0, node)), *others]))[:3]
            t.ties[0, node] = np.isin(range(t.size), kept)
    rows = [[t.ids[node], *map(case.spell, t.named(0, node))] for node in range(t.size)]
    if container == "csv":
        case.has_by_nature("no_edge_list")
        case.ties = save(case, "ties", rows)
    else:
        case.ties = "ties.adjlist"
        case.files[case.ties] = "".join(" ".join(map(str, r)) + "\n" for r in rows).encode()
    node_table(case)
