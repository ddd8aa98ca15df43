"""Survey sheets as researchers type them: name generators and rosters."""

from tests.readers.quirks.case import LABELLED, Case, Code
from tests.readers.quirks.edge_lists import disorder, layer_column
from tests.readers.quirks.saving import node_table, save
from tests.readers.quirks.truth import AWAY, MISSING, NO_TIE


def absentees(case: Case, quirk: str = "absent") -> list[int]:
    """Those who answered in no layer."""
    found = case.people() if quirk in case else []
    case.truth.hide(slice(None), found)
    return found


def choices(case: Case, container: str, width: int = 0) -> list[list[list]]:
    """By layer and respondent, the cells that name people, all of one length."""
    t, filler = case.truth, None
    rows = [
        [[case.spell(other) for other in case.shuffled(t.named(layer, n))] for n in range(t.size)]
        for layer in range(len(t.layers))
    ]
    width = max(width, *(len(row) for layer in rows for row in layer))
    numbers = t.style == "numbers"
    if "nobody_code" in case:
        codes = (999, -9, 0, 999 if max(t.ids) > 99 else 99) if numbers else ("none", "-", "nobody")
        filler = case.pick(*codes)
        case.ambiguous |= filler in (99, 999)
        if numbers and container in LABELLED:
            filler = Code(filler, "nobody", case.pick(True, False))
    if "answer_as_person" in case:
        spare = [
            (at, n)
            for at, layer in enumerate(rows)
            for n, row in enumerate(layer)
            if 0 < len(row) < width
        ]
        cell = case.no_answer(container, (888, -8) if numbers and container in LABELLED else ())
        for layer, node in case.shuffled(spare)[:3]:
            rows[layer][node].append(cell)
            # Whoever cannot recall a name may have more ties than they gave.
            unnamed = (t.ties[layer, node] == 0) & (t.states[layer, node] == 0)
            t.states[layer, node, unnamed] = NO_TIE | MISSING
    return [[(row + [filler if row else None] * width)[:width] for row in layer] for layer in rows]


def ticks(case: Case, container: str, yes, no) -> list[list[list]]:
    """By layer and respondent, a roster's cell for each person."""
    t = case.truth
    grid = [[[yes if tie else no for tie in row] for row in layer] for layer in t.ties]
    if "tie_code" in case:
        code = case.no_answer(container, (9, 99, -9) if yes == 1 else (), words=False)
        for layer, i, j in case.pairs(5):
            grid[layer][i][j] = code
            t.hide(layer, i, j)
    return grid


def _begin(case: Case, container: str, **fits: bool) -> None:
    t = case.truth
    case.needs(t.directed)
    t.drop_weights()
    usual = {"absent": True, "age_code": True, "answer_as_person": True, "nobody_code": True}
    usual |= {"shared_ids": not t.unique, "spelling": case.can_misspell(container)}
    case.mix(**usual | {"unsurveyed": t.waves and t.classes, "waves_mixed": t.waves} | fits)


def _finish(case: Case, container: str, header: list, rows: list, listed: bool) -> None:
    """Each row is a respondent and their answers. If `listed`, a node table has the ages."""
    t = case.truth
    if listed:
        node_table(case, "frame" if container == "frame" else "", needed=True)
    else:
        ages = case.ages(container, {node for node, _ in rows})
        header, rows = ["age", *header], [(node, [ages[node], *cells]) for node, cells in rows]
        case.options["attribute"] = "age"
    name = case.pick("name", "respondent") if t.style == "names" else case.pick("id", "ID", "pupil")
    table = [["class", name, *header]]
    table += [[t.class_of(node), t.ids[node], *cells] for node, cells in rows]
    case.ties = save(case, "survey", [row[not t.classes :] for row in table], container)
    case.flag_groups()


def name_generator(case: Case, container: str, ten: bool = False) -> None:
    """One row a respondent. With `ten`, friend110 is the tenth friend of the first wave."""
    t, width = case.truth, case.pick(10, 12) * ten
    case.needs(t.waves or not ten)
    _begin(case, container, na_rows=container == "csv")
    case.has_by_nature("ten_choices", ten)
    for layer in range(len(t.layers) * ten):
        for node in case.rng.sample(range(t.size), 3):
            others = [n for n in case.shuffled(t.members(t.groups[node])) if n != node]
            t.ties[layer, node, list(dict.fromkeys(t.named(layer, node) + others))[:width]] = 1
    listed, absent, blank = case.pick(True, False), absentees(case), absentees(case, "na_rows")
    case.ambiguous |= bool(blank or (absent and not listed))
    case.asks("unsurveyed")
    case.unsurveyed()
    cells = choices(case, container, width)
    patterns = ("friend{k}_w{w}", "w{w}_friend{k}") if t.waves else ("{q}{k}", "{q}_{k}")
    pattern = "friend{w}{k}" if ten else case.pick(*patterns)
    order = range(len(t.layers))[:: -1 if "waves_mixed" in case else 1]
    ranks = range(1, len(cells[0][0]) + 1)
    header = [pattern.format(q=t.layers[layer], w=layer + 1, k=k) for layer in order for k in ranks]
    rows = [
        (node, ["NA" if node in blank else cell for layer in order for cell in cells[layer][node]])
        for node in range(t.size)
        if node not in absent
    ]
    _finish(case, container, header, rows, listed)


def long_name_generator(case: Case, container: str) -> None:
    """One row for each respondent and wave."""
    t = case.truth
    case.needs(t.waves)
    _begin(case, container, leaver=True, year=True)
    absent = case.people() if "absent" in case else []
    gone = case.leavers(NO_TIE | AWAY)
    t.hide(1, absent, states=AWAY)
    skipped, cells = case.unsurveyed(), choices(case, container)
    name, values = layer_column(case)
    responses = [
        (layer, node)
        for layer in range(len(t.layers))
        for node in range(t.size)
        if node not in (*gone.get(layer, ()), *skipped.get(layer, ()), *absent * (layer == 1))
    ]
    listed = len({node for _, node in responses}) < t.size or case.pick(True, False)
    header = [name, *(f"friend{k + 1}" for k in range(len(cells[0][0])))]
    rows = [(n, [values[layer], *cells[layer][n]]) for layer, n in disorder(case, responses)]
    _finish(case, container, header, rows, listed)


def roster(case: Case, container: str) -> None:
    t, labelled = case.truth, container in LABELLED
    case.needs(t.directed, not t.classes, not t.waves, t.style != "names" or not labelled)
    t.drop_weights()
    yes, no = (1, 0) if labelled else case.pick((1, 0), ("Yes", "No"), ("Y", "N"), ("x", None))
    spelling = t.style != "numbers" and not labelled
    case.mix(
        absent=True,
        age_code=True,
        na_rows=no is not None,
        spelling=spelling,
        tie_code=no is not None,
    )
    absent, blank = absentees(case), absentees(case, "na_rows")
    grid, gap = ticks(case, container, yes, no), None if labelled else case.pick(None, "NA")
    pattern = "{}_{}" if labelled or t.style == "numbers" or t.kind != "one" else "{1}"
    header = [pattern.format(q, case.spell(n, True)) for q in t.layers for n in range(t.size)]
    rows = [
        (node, [gap if node in blank else cell for layer in grid for cell in layer[node]])
        for node in case.pick(range(t.size), case.shuffled(range(t.size)))
        if node not in absent
    ]
    _finish(case, container, header, rows, case.pick(True, False))
