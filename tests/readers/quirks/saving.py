"""Rows as a file of text, Excel, Stata or SPSS, or as a DataFrame; and the node table."""

import csv
import io
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pandas as pd
import pyreadstat

from tests.readers.quirks.case import Case, Code


def _text(case: Case, rows: list[list]) -> bytes:
    stream, mark = io.StringIO(), case.pick(",", ",", ",", ";", "\t")
    csv.writer(stream, delimiter=mark, lineterminator=case.pick("\n", "\r\n")).writerows(rows)
    return stream.getvalue().encode(case.pick("utf-8", "utf-8", "utf-8-sig"))


def _workbook(rows: list[list]) -> bytes:
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _labelled(rows: list[list], container: str) -> bytes:
    columns, labels, declared = {}, {}, {}
    for name, *cells in zip(*rows, strict=True):
        codes = {cell for cell in cells if isinstance(cell, Code)}
        # Stata declares no numbers missing: it has .a to .z instead.
        letters = zip((code for code in codes if code.declared), "abc", strict=False)
        stored = {code: code.value for code in codes} | dict(letters if container == "dta" else ())
        is_text = any(isinstance(cell, str) for cell in cells)
        columns[name] = [
            ("" if c is None else str(c)) if is_text else stored.get(c, c) for c in cells
        ]
        if codes:
            labels[name] = {stored[code]: code.label for code in codes}
        if missing := [stored[code] for code in codes if code.declared]:
            declared[name] = missing
    write, option = {
        "dta": (pyreadstat.write_dta, "missing_user_values"),
        "sav": (pyreadstat.write_sav, "missing_ranges"),
    }[container]
    with TemporaryDirectory() as folder:
        path = Path(folder, "table")
        write(pd.DataFrame(columns), str(path), variable_value_labels=labels, **{option: declared})
        return path.read_bytes()


def save(case: Case, stem: str, rows: list[list], container: str = "csv") -> str | pd.DataFrame:
    """Returns what the user would pass. An empty cell is None."""
    if container == "frame":
        case.objects = True
        return pd.DataFrame(rows[1:], columns=rows[0])
    if container == "csv":
        data = _text(case, rows)
    else:
        data = _workbook(rows) if container == "xlsx" else _labelled(rows, container)
    case.files[name := f"{stem}.{container}"] = data
    return name


def node_table(case: Case, container: str = "", needed: bool = False) -> None:
    """Half of the cases have one. It lists the nodes in any order if the ties have ids."""
    t = case.truth
    if t.two_mode or not (needed or "age_code" in case or case.pick(True, False)):
        return
    container = container or case.pick("csv", "csv", "csv", "xlsx", "dta", "sav")
    ages, order = case.ages(container), range(t.size)
    rows = [["id", "age", "sex", "class"]] + [
        [t.ids[node], ages[node], case.pick("f", "m"), t.class_of(node)]
        for node in (order if case.by_position else case.pick(order, case.shuffled(order)))
    ]
    rows = [row[: 3 + t.classes] for row in rows]
    case.options |= {"nodes": save(case, "people", rows, container), "attribute": "age"}
