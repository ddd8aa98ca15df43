"""Pajek networks and projects: sections that each start with a starred keyword."""

import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_layers, check_room
from lpjmm._readers.content.source import Source, as_number, content_lines, unescape, whole
from lpjmm._readers.graphs.graph import Attributes, Graph
from lpjmm._readers.options import Options
from lpjmm._readers.tables.cells import is_number, is_value

OPENING = r"([%#].*\n\s*)*+\*[ \t]*(network|vertices)\b"
COLUMN_OPENING = r"([%#].*\n\s*)*+\*[ \t]*(partition|vector|vertices)\b"

_KEYWORD = re.compile(r"\*\s*([a-z]*)(.*)", re.I)
_RELATION = re.compile(r":\s*(\d+)(.*)")
_ROW_RELATION = re.compile(r"(\d+)\s*:(.*)")
_LINKS = {"arcs", "edges", "arcslist", "edgeslist", "matrix"}
_COLUMNS = {"partition", "vector"}
_SKIPPED = {"permutation", "cluster", "hierarchy", "description", "end"}
_UNDEFINED = {9999998, 999999998}  # in partitions and vectors, by version
_TOKEN = re.compile(r'"([^"]*(?:"(?!\s|$)[^"]*)*)"|(\[[-\d\s,.*()]*\])|(%.*)|(\S+)')
_SHAPES = {"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"}
_KEYWORDS = {"ic", "bc", "bw", "lc", "la", "lr", "lphi", "fos", "font", "phi", "r", "q"}
_KEYWORDS |= {"x_fact", "y_fact", "s_size", "sh", "url", *_SHAPES}


@dataclass
class _Section:
    file: Source
    line: int
    keyword: str
    title: str
    rows: list[tuple[int, str]] = field(default_factory=list)

    def refuse(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.file.name}, line {line or self.line}: {problem}")

    def words(self) -> list[str]:
        """Equal words share one object, since a matrix has millions."""
        return [sys.intern(word) for _, row in self.rows for word in row.split()]


class _Network:
    """One set of vertices, with a graph for each relation."""

    def __init__(self, section: _Section, name: str) -> None:
        self.name, self.line = name, section.line
        counts = [whole(word) for word in section.title.partition("%")[0].split()[:2]]
        size = counts[0] if counts else len(section.rows)
        if size is None:
            raise section.refuse("*Vertices needs the number of vertices. Add it.")
        check_room(size)
        self.first_mode = counts[1] if len(counts) > 1 and 0 < (counts[1] or 0) < size else None
        listed = {}
        for line, row in section.rows:
            first, *rest = _tokens(row, section.file) or [""]
            if (number := whole(first)) is None:
                raise section.refuse("a vertex needs a number of its own first. Fix it.", line)
            if number in listed:
                raise section.refuse(f"vertex number {number} is used twice. Renumber it.", line)
            listed[number] = _vertex_attributes(rest)
        numbers = list(range(1, size + 1))
        if not listed.keys() <= set(numbers):
            if len(listed) != size:
                raise section.refuse(f"the vertices must be numbered from 1 to {size}. Fix them.")
            numbers = list(listed)  # some programs count from 0
        vertices = [listed.get(number, {}) for number in numbers]
        for place, vertex in enumerate(vertices if self.first_mode else ()):
            vertex["type"] = place >= (self.first_mode or 0)
        self.blank = Graph(section.file.name, vertices=vertices, numbers=list(map(str, numbers)))
        self.blank.default_weight = "1"
        self.labels = [vertex.get("name") for vertex in vertices]
        self.places = {str(number): place for place, number in enumerate(numbers)}
        counts_of = Counter(self.labels)
        for place, label in enumerate(self.labels):  # NetworkX lets ties name their vertices
            if label and counts_of[label] == 1 and whole(label) is None:
                self.places[label] = place
        self.relations: dict[int | None, Graph] = {}

    def relation(self, number: int | None) -> Graph:
        if number not in self.relations:
            check_layers(len(self.relations) + 1, self.blank.origin)
            name = None if number is None else str(number)
            empty = replace(self.blank, directed=False, ends=[], edges=[], one_way=[])
            self.relations[number] = replace(empty, name=name)
        return self.relations[number]

    def place(self, word: str, section: _Section, line: int) -> int:
        if (place := self.places.get(word, self.places.get(as_number(word)))) is not None:
            return place
        raise section.refuse(
            f"{word[:30]!r} is not one of the {len(self.labels)} vertices, which Pajek numbers "
            "from 1. Fix the line, or the count after *Vertices.",
            line,
        )

    def add(self, section: _Section) -> None:
        number = None
        if match := _RELATION.match(section.title):
            number = whole(match[1])
            graph = self.relation(number)
            graph.name = match[2].strip().strip('"').strip() or graph.name
        if section.keyword == "matrix":
            self._add_matrix(section, self.relation(number))
            return
        one_way = section.keyword.startswith("arcs")
        for line, row in section.rows:
            own = _ROW_RELATION.match(row)
            graph = self.relation(whole(own[1]) if own else number)
            words = _tokens(own[2] if own else row, section.file)
            if len(words) < 1 + (not section.keyword.endswith("list")):
                raise section.refuse("a tie needs two vertices. Complete the line.", line)
            source = self.place(words[0], section, line)
            if not section.keyword.endswith("list"):
                target = self.place(words[1], section, line)
                graph.connect(source, target, _link_attributes(words[2:]), one_way)
                continue
            for word in words[1:]:
                target = self.place(word.removeprefix("-"), section, line)
                graph.connect(source, target, {"weight": -1} if word[:1] == "-" else {}, one_way)

    def _add_matrix(self, section: _Section, graph: Graph) -> None:
        size, offset = len(self.labels), self.first_mode or 0
        n_rows, n_columns, cells = offset or size, size - offset, section.words()
        if len(cells) != n_rows * n_columns:
            raise section.refuse(
                f"*Matrix has {len(cells):,} cells where {n_rows} x {n_columns} are expected. Fix "
                "it, or the count after *Vertices."
            )
        zeros = {cell for cell in set(cells) if re.fullmatch(r"-?0*\.?0*", cell) and "0" in cell}
        binary = all(whole(cell) == 1 for cell in set(cells) - zeros)
        filled = np.flatnonzero([cell not in zeros for cell in cells]).tolist()
        found = {divmod(index, n_columns): as_number(cells[index]) for index in filled}
        mutual = not offset and all(found.get((j, i)) == cell for (i, j), cell in found.items())
        graph.directed = not (offset or mutual)
        for (row, column), cell in found.items():
            if row <= column or not mutual:
                graph.connect(row, column + offset, {} if binary else {"weight": cell})

    def graphs(self, named: bool) -> list[Graph]:
        found = sorted(self.relations.items(), key=lambda item: item[0] or 0)
        graphs = [graph for _, graph in found] or [self.relation(None)]
        for graph in graphs if named else ():
            parts = [self.name, graph.name] if len(graphs) > 1 else [self.name or graph.name]
            graph.name = ":".join(filter(None, parts)) or None
        return graphs


def read(file: Source, options: Options) -> list[Graph]:
    networks: list[_Network] = []
    columns: list[tuple[_Section, _Section]] = []
    heading = None  # the section that the next *Vertices belongs to
    for section in _sections(file):
        if section.keyword == "vertices":
            if heading is None or heading.keyword == "network":
                networks.append(_Network(section, heading.title if heading else ""))
                check_room(len(networks[-1].labels), len(networks))
            elif heading.keyword in _COLUMNS:
                columns.append((heading, section))
            heading = None
        elif section.keyword in _LINKS:
            if not networks or (heading and heading.keyword == "network"):
                raise section.refuse("ties come before any *Vertices line. Add one above.")
            networks[-1].add(section)
        elif section.keyword in {"network", *_COLUMNS, *_SKIPPED}:
            if section.keyword in _SKIPPED or section.rows:
                file.skip(f"the text under *{section.keyword.title()}")
            has_vertices = section.keyword not in {"cluster", "hierarchy", "description", "end"}
            heading = section if has_vertices else heading
        else:
            raise section.refuse(
                f"Pajek's section *{section.keyword.title()} is not supported. Save the network "
                "with its ties under *Arcs or *Edges."
            )
    if not networks:
        raise InputError(
            f"{file.name} holds no Pajek network. A partition or vector belongs in the option "
            f"{option('nodes')}; for another format, set the option {option('format')}."
        )
    if not any(network.relations for network in networks) and file.suffix in {".clu", ".vec"}:
        raise InputError(f"{file.name} holds no ties. Give it as the node table instead.")
    for heading, section in columns:
        _attach(heading, section, networks)
    return [graph for network in networks for graph in network.graphs(len(networks) > 1)]


def node_frame(file: Source) -> pd.DataFrame:
    """A partition or vector in a file of its own, as a column named after the file."""
    found = [s for s in _sections(file) if s.keyword == "vertices"]
    if len(found) != 1 or whole(found[0].title) != len(values := _values(found[0])):
        raise InputError(f"{file.name} needs one *Vertices line, and as many values as that says.")
    return pd.DataFrame({file.name.rpartition(".")[0]: values})


def _sections(file: Source) -> Iterator[_Section]:
    section = None
    for number, line in content_lines(file.text, ("%", "#")):
        if match := _KEYWORD.match(line):
            if section:
                yield section
            section = _Section(file, number, match[1].lower(), match[2].strip())
        elif section:
            section.rows.append((number, line))
        else:
            file.skip("the text above the first starred line", holds_data=False)
    if section:
        yield section


def _values(section: _Section) -> list[str]:
    return ["" if whole(word) in _UNDEFINED else word for word in section.words()]


def _attach(heading: _Section, section: _Section, networks: list[_Network]) -> None:
    """A column belongs to the last network of its size, and to others with the same labels."""
    values, name = _values(section), heading.title.strip('"') or heading.keyword
    fitting = [network for network in networks if len(network.labels) == len(values)]
    if not fitting or not values:
        section.file.skip(f"the {heading.keyword} {name!r}, which fits no network")
        return
    owner = ([network for network in fitting if network.line < section.line] or fitting[:1])[-1]
    if name in owner.blank.vertices[0] or name in {"name", "label", "id"}:
        name = f"{name} (line {heading.line})"
    for network in (network for network in fitting if network.labels == owner.labels):
        for vertex, value in zip(network.blank.vertices, values, strict=True):
            vertex[name] = value


class _Quoted(str):
    """A word that stood in quotes, and so is complete and no keyword."""


def _tokens(line: str, file: Source) -> list[str]:
    if not ('"' in line or "[" in line or "%" in line):
        return line.split()
    found: list[str] = []
    for match in _TOKEN.finditer(line):
        if match[1] is not None:
            found.append(_Quoted(unescape(match[1].replace("\\n", "\n"))))
        elif match[2]:
            file.skip("time marks, so a tie at any time is a tie")
        elif match[4]:
            found.append(match[4])
    return found


def _vertex_attributes(words: Sequence[str]) -> Attributes:
    """From what follows a vertex's number."""
    end = 1
    if words and not isinstance(words[0], _Quoted):  # a label of several words, left unquoted
        while end < len(words) and _continues_label(words[end]):
            end += 1
    found, rest = {"name": " ".join(words[:end])} if words else {}, list(words[end:])
    for axis in "xyz":
        if rest and is_number(rest[0]):
            found[axis] = rest.pop(0)
    if rest and (rest[0].lower() in _SHAPES or len(rest) % 2):
        found["shape"] = rest.pop(0)
    return _parameters(rest) | found


def _link_attributes(words: Sequence[str]) -> Attributes:
    """From what follows a tie's two vertices: perhaps a value, and then pairs of words."""
    if words and (is_value(words[0]) or len(words) == 1):
        return _parameters(words[1:]) | {"weight": words[0]}
    return _parameters(words)


def _continues_label(word: str) -> bool:
    return not (isinstance(word, _Quoted) or is_number(word) or word.lower() in _KEYWORDS)


def _parameters(words: Sequence[str]) -> Attributes:
    if words and is_number(words[0]):
        return {"further values": " ".join(words)}
    # Pajek's w is the width of a line, which must not pass for its weight.
    names = ["line width" if name.lower() == "w" else str(name) for name in words[::2]]
    return dict(zip(names, [*words[1::2], ""], strict=False))
