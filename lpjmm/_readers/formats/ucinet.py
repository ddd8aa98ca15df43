"""UCINET's DL: matrices, their halves, and lists of edges or neighbours."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd

from lpjmm._base.errors import InputError
from lpjmm._network.adjacency import unique_names
from lpjmm._network.limits import check_layers, check_room
from lpjmm._readers.content.source import Source, whole
from lpjmm._readers.options import Options, two_mode
from lpjmm._readers.raw import Cells, RawLayer
from lpjmm._readers.tables.grids import incidence_layer, square_layer, text_grid
from lpjmm._readers.tables.table import clean

OPENING = r"dl[\s,]+(n[rcm]?[=\s]++\d+\b(?s:.*?)\b(data|format|labels)\b|format\s*=)"

_MATRICES = {"fullmatrix", "upperhalf", "lowerhalf"}
_LISTS = {"edgelist1", "edgearray1", "nodelist1", "nodelist1b", "edgelist2", "nodelist2"}
_BREAKS = {"!", "|"}  # between the lists of two matrices
_UNKNOWN = r"1(\.0*)?[eE]\+?0*38"  # how UCINET stores a missing value

_Lines = Iterator[tuple[int, list[str]]]
_PHRASE = re.compile(
    r'"[^"\n]*"'  # a quoted label is no keyword
    r"|\b(?P<data>data\s*:|(?<![^\n])data[ \t]*(?=\n))"
    r"|\b(?:(?P<of>row|col|column|matrix|level)\s+)?labels?\s*(?P<how>(?:=\s*)?embedded\s*:?|:)"
    r"|\b(?P<count>n[rcml]?)[=\s]++(?P<number>\d{1,12})\b"
    r"|\b(?P<setting>format|diagonal|datafile)[=:\s]++(?P<choice>\w+)",
    re.I,
)
_WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "edgelist": "edgelist1"}
_SHORT |= {"el1": "edgelist1", "el2": "edgelist2", "ea1": "edgearray1", "nodelist": "nodelist1"}
_SHORT |= {"nl1": "nodelist1", "nl2": "nodelist2", "nl1b": "nodelist1b"}
_AXES = {"": ("row", "column"), "row": ("row",), "col": ("column",), "column": ("column",)}
_AXES |= {"matrix": ("matrix",), "level": ("matrix",)}
_COUNTED = {"n": _AXES[""], "nr": ("row",), "nc": ("column",), "nm": ("matrix",), "nl": ("matrix",)}


@dataclass
class Header:
    """Sizes and labels are by axis: row, column or matrix."""

    origin: str
    layout: str = "fullmatrix"
    diagonal: bool = True
    sizes: dict[str, int] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)


def _words(line: str) -> list[str]:
    if '"' not in line and line.isascii():
        return line.replace(",", " ").split()
    return [clean(bare or quoted) for quoted, bare in _WORD.findall(line)]


def _parse_header(file: Source) -> tuple[Header, int]:
    """The header, and where the data start."""
    text, origin = file.text, file.name
    if not (start := re.match(r"\s*dl\b", text, re.I)):
        raise InputError(f"{origin} does not start with DL, as UCINET files do. Check its format.")
    header, position, lists = Header(origin), start.end(), dict[str, str]()
    listing: tuple[str, ...] = ()
    for match in _PHRASE.finditer(text, position):
        # Among labels, "N 5" and "Format X" are labels unless they have an equals sign.
        if match[0][0] == '"' or (listing and not re.search(r"(?i)[=:]|^data|embedded", match[0])):
            continue
        passed, position = text[position : match.start()], match.end()
        lists |= dict.fromkeys(listing, passed)
        if not listing and (odd := _words(passed)):
            file.skip(f"{' '.join(odd)[:40]!r} in its header")
        listing = ()
        if match["data"]:
            for axis, written in lists.items():
                if labels := _labels(written, header, axis):
                    header.labels[axis] = labels
            return header, position
        if match["how"]:
            axes = _AXES[(match["of"] or "").lower()]
            listing = axes if match["how"].endswith(":") else ()
            header.embedded |= set(axes) if match["how"] != ":" else set()
        elif match["count"]:
            header.sizes |= dict.fromkeys(_COUNTED[match["count"].lower()], int(match["number"]))
        else:
            _set(header, match["setting"].lower(), match["choice"].lower())
    raise InputError(f"{origin} has no 'data:' after its header. Add it above the values.")


def _set(header: Header, setting: str, choice: str) -> None:
    if setting == "format":
        header.layout = _SHORT.get(choice, choice)
    elif setting == "diagonal" and choice in {"present", "absent", "yes", "no"}:
        header.diagonal = choice in {"present", "yes"}
    else:
        raise InputError(
            f"{header.origin} has {setting} {choice!r}, which lpjmm does not read. Export it from "
            "UCINET as a full matrix in one file."
        )


def _labels(written: str, header: Header, axis: str) -> list[str]:
    words = _words(written)
    size = header.sizes.get(axis, 1 if axis == "matrix" else len(words))
    # Labels with spaces should be quoted, but often are not.
    for labels in (words, written.split("\n"), re.split(r"[,\n]", written)):
        labels = [label for part in labels if (label := clean(part.strip(' \t,"')))]
        if len(labels) == size or not words:
            return labels
    raise InputError(
        f"{header.origin} has {len(words)} {axis} labels where {size} are expected. Fix them or "
        "the count, and quote labels that hold spaces."
    )


def read(file: Source, options: Options) -> list[RawLayer]:
    header, lines = _open(file)
    n_rows, n_columns = header.sizes.get("row"), header.sizes.get("column")
    two_sides = header.layout.endswith("2") or (n_rows and n_columns and n_rows != n_columns)
    if two_sides and not options.two_mode:
        raise two_mode(file.name, f"a {header.layout} of {n_rows} by {n_columns}")
    check_room(n_rows or n_columns or 0)
    check_layers(header.sizes.get("matrix", 1), file.name)
    if header.layout not in _MATRICES | _LISTS:
        raise InputError(
            f"{file.name} has the DL format {header.layout!r}, which lpjmm does not read. Export "
            "it from UCINET as a full matrix or an edge list."
        )
    is_list = header.layout in _LISTS
    layers = _lists(file, header, lines) if is_list else _matrices(header, lines, options)
    for layer, name in zip(layers, header.labels.get("matrix", []), strict=False):
        layer.name = name
    return layers


def node_frame(file: Source) -> pd.DataFrame:
    """A matrix of nodes by attributes."""
    header, lines = _open(file)
    if header.layout != "fullmatrix" or header.sizes.get("matrix", 1) > 1 or not header.diagonal:
        raise InputError(f"{file.name} must be one full matrix to serve as a node table.")
    ((cells, rows, columns),) = _blocks(header, lines)
    shape = header.sizes["row"], header.sizes["column"]
    names = columns or [f"column {number + 1}" for number in range(shape[1])]
    return pd.DataFrame(np.array(cells, dtype=object).reshape(shape), rows, names)


def _open(file: Source) -> tuple[Header, _Lines]:
    header, start = _parse_header(file)
    data = re.sub(rf"(?<![^\s,]){_UNKNOWN}(?![^\s,])", "NA", file.text[start:])
    lines = enumerate(map(_words, data.split("\n")), file.text.count("\n", 0, start) + 1)
    return header, ((number, words) for number, words in lines if words)


def _blocks(
    header: Header, lines: _Lines
) -> Iterator[tuple[list[str], list[str] | None, list[str] | None]]:
    """Each matrix's cells, row labels and column labels. Line breaks mean nothing."""
    if not header.sizes.get("row") or not header.sizes.get("column"):
        raise InputError(f"{header.origin} does not give its size. Add N= and the number of nodes.")
    n_rows, n_columns = header.sizes["row"], header.sizes["column"]
    check_room(max(n_rows, n_columns))
    words = (w for _, line in lines if line[0] not in _BREAKS for w in map(sys.intern, line))
    refusal = InputError(
        f"{header.origin} does not hold {header.sizes.get('matrix', 1)} {header.layout} of "
        f"{n_rows} by {n_columns} values. Check the data against N, NM, DIAGONAL and the labels."
    )

    def take(count: int) -> list[str]:
        if len(found := list(islice(words, count))) < count:
            raise refusal
        return found

    for _ in range(header.sizes.get("matrix", 1)):
        columns = take(n_columns) if "column" in header.embedded else header.labels.get("column")
        rows, cells = [], []
        for row in range(n_rows):
            rows += take("row" in header.embedded)
            length = {"lowerhalf": row + 1, "upperhalf": n_rows - row}.get(header.layout, n_columns)
            cells += take(length - (not header.diagonal))
        yield cells, rows or header.labels.get("row"), columns
    if next(words, None) is not None:
        raise refusal


def _matrices(header: Header, lines: _Lines, options: Options) -> list[RawLayer]:
    layers = []
    for cells, rows, columns in _blocks(header, lines):
        shape, full = (header.sizes["row"], header.sizes["column"]), header.layout == "fullmatrix"
        two_sides = options.two_mode and full and header.diagonal and (not rows or rows != columns)
        if shape[0] != shape[1] and not two_sides:
            raise InputError(f"{header.origin} has two modes, so it must be a full matrix. Fix it.")
        given = np.ones(shape, bool) if full else np.tri(shape[0], dtype=bool)
        given = given.T if header.layout == "upperhalf" else given
        np.fill_diagonal(given, header.diagonal)
        matrix = np.full(shape, "0", dtype=object)
        matrix[given] = cells
        table = (matrix if full else np.where(given, matrix, matrix.T)).tolist()
        grid = text_grid(header.origin, table, options, lambda _: header.origin)
        if two_sides:
            layers.append(incidence_layer(grid, shape, rows, columns))
        else:
            layers.append(square_layer(grid, shape[0], rows or columns, columns, options))
        layers[-1].arcs = layers[-1].weighted = True
    return layers


class _Nodes:
    """A list refers to nodes by number, or by embedded labels in any case."""

    def __init__(self, header: Header, axes: tuple[str, str] = ("row", "column")) -> None:
        self.origin, self.embedded = header.origin, bool(header.embedded - {"matrix"})
        self.labels = list(header.labels.get(axes[0]) or header.labels.get(axes[1]) or [])
        unique_names(self.origin, self.labels, len(self.labels))
        self.size = header.sizes.get(axes[0]) or header.sizes.get(axes[1]) or len(self.labels)
        self.places = {label.casefold(): place for place, label in enumerate(self.labels)}
        self.highest = 0

    def place(self, word: str, line: int) -> int:
        if self.embedded or (whole(word) is None and word.casefold() in self.places):
            number = self.places.setdefault(word.casefold(), len(self.labels)) + 1
            self.labels += [word] * (number > len(self.labels))
        else:
            number = whole(word) or 0
        if not 1 <= number <= (self.size or number):
            raise InputError(
                f"{self.origin}, line {line}: {word[:30]!r} is not one of its {self.size} nodes. "
                "Fix the line or N; if nodes go by name, add 'labels embedded' to the header."
            )
        check_room(number)
        self.highest = max(self.highest, number)
        return number - 1

    def ids(self, file: Source) -> list[str]:
        if self.labels and len(self.labels) < self.size:
            file.skip(f"{self.size - len(self.labels)} node(s) that it counts but does not name")
        return self.labels or [str(number + 1) for number in range(self.size or self.highest)]


def _lists(file: Source, header: Header, lines: _Lines) -> list[RawLayer]:
    nodes = others = _Nodes(header)
    if header.layout.endswith("2"):
        nodes, others = (_Nodes(header, (axis, axis)) for axis in ("row", "column"))
    count = header.sizes.get("matrix", 1)
    entries: list[list[tuple[int, int, str]]] = [[] for _ in range(count)]
    current = row = 0
    for number, words in lines:
        if words[0] in _BREAKS:
            current, row, words = current + 1, 0, words[1:]
            if not words:
                continue
        row += 1
        if header.layout == "nodelist1b":  # the rows come in order, and start with their length
            fits, words = whole(words[0]) == len(words) - 1, [str(row), *words[1:]]
        else:
            widths = {"edgelist1": (2, 3), "edgelist2": (2, 3), "edgearray1": (2 + count,)}
            fits = len(words) in widths.get(header.layout, (len(words),))
        if not fits or current >= count:
            raise InputError(
                f"{header.origin}, line {number} does not fit {count} {header.layout}. Check it "
                "against FORMAT and NM, and quote labels that hold spaces."
            )
        source = nodes.place(words[0], number)
        if header.layout.startswith("node"):
            entries[current] += [(source, others.place(word, number), "1") for word in words[1:]]
        else:
            target = others.place(words[1], number)
            for matrix, cell in zip(entries[current:], words[2:] or ["1"], strict=False):
                matrix.append((source, target, cell))
    if header.layout != "edgearray1" and current < count - 1:
        raise InputError(
            f"{header.origin} announces {count} matrices but holds {current + 1}. Put a line with "
            "'!' between them, or fix NM."
        )
    ids, layers = nodes.ids(file), []
    seconds = [] if others is nodes else others.ids(file)
    for matrix in entries:
        ends = np.array([entry[:2] for entry in matrix], dtype=int).reshape(-1, 2)
        cells = Cells([entry[2] for entry in matrix], lambda _: header.origin)
        layer = RawLayer(header.origin, ids, ends, cells=cells, arcs=True)
        layer.weighted = not {*cells.texts} <= {"0", "1", "NA"}
        layer.numbered = layer.anonymous = not nodes.labels
        if seconds:
            layer.ids, layer.ends = [*ids, *seconds], ends + np.array([0, len(ids)])
            layer.sides = np.repeat([0, 1], [len(ids), len(seconds)])
        layers.append(layer)
    return layers
