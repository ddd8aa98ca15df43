"""Edge lists: one pair a row."""

import re
from collections.abc import Mapping, Sequence

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_room
from lpjmm._readers.options import Options, plain, question
from lpjmm._readers.raw import Cells, RawLayer, TieColumns, index_ends, index_sides
from lpjmm._readers.tables import edge_header
from lpjmm._readers.tables.edge_ends import find_ends
from lpjmm._readers.tables.table import GAP, Table
from lpjmm._readers.vocabulary import WEIGHTS

_GAPS = {"NA", "-", GAP}
_WEIGHTED_SUFFIXES = {".edgelist", ".ncol"}  # whose third column is a weight by definition


def read(table: Table, options: Options) -> list[RawLayer]:
    headed = edge_header.with_uncommented_header(table, options)
    header, body = edge_header.split_header(headed, options)
    if gaps := {n for n, row in enumerate(body.rows) if {*row} <= _GAPS}:
        body.source.skip(f"{len(gaps)} row(s) of nothing but NA", holds_data=False)
        body = body.only([n for n in range(len(body.rows)) if n not in gaps] or [0])
    width = len(header) if header else body.width
    body.require_width(width, width - (width > 2 and plain((header or [""])[-1]) in WEIGHTS))
    if width < 2:
        raise InputError(
            f"{table.name} has one column, but an edge list needs a source and a target. Set the "
            f"option {option('separator')}."
        )
    layer = listed(body, header, find_ends(body, header, options), options)
    layer.weighted = width == 3 and not header and table.source.suffix in _WEIGHTED_SUFFIXES
    layer.one_graph = headed is not table  # as in Netzschleuder
    _apply_snap_header(table, layer)
    return [layer]


def listed(
    table: Table,
    header: Sequence[str] | Mapping[int, str] | None,
    ends: tuple[int, int],
    options: Options,
    loners: Sequence[Sequence[str]] = ((), ()),
) -> RawLayer:
    """`loners` are further nodes of each side. A format that fixes its columns gives the names of
    those to use, by their place."""
    sources, targets = map(table.column, ends)
    for gap in {"", GAP}.intersection(sources):
        raise InputError(f"{table.where(sources.index(gap))} has no source. Complete or remove it.")
    if "" in targets and "" not in options.missing and options.empty_rows is None:
        raise question("empty_rows", f"{table.where(targets.index(''))} has no target.")
    if options.two_mode:
        ids, pairs, sides = index_sides(sources, targets, loners)
    else:
        (ids, pairs), sides = index_ends(sources, targets, loners[0]), None
    check_room(len(ids))
    layer = RawLayer(table.name, ids, pairs, sides=sides, ordered=False)
    if isinstance(header, Mapping):
        names, rest = [header.get(n, "") for n in range(max(header, default=0) + 1)], list(header)
    else:
        names = list(header or [""] * table.width)
        numbers = bool(header) and not names[0] and len(names) > 2  # those of R's rows
        rest = [n for n in range(numbers, len(names)) if n not in ends]
        layer.sends = edge_header.speak_of_senders(*(names[n] for n in ends))
    further = {n: Cells(table.column(n), table.where, table.separator) for n in rest}
    layer.columns = TieColumns(names, further, None if isinstance(header, Mapping) else ends)
    return layer


def _apply_snap_header(table: Table, layer: RawLayer) -> None:
    comments = "\n".join(table.comments)
    if stated := re.search(r"(?im)^(un)?directed\b.{0,20}\b(graph|network)\b", comments):
        # SNAP also calls a graph directed if it lists each undirected tie both ways.
        layer.directed, layer.assumed = (False, True) if stated[1] else (None, False)
        layer.arcs = not stated[1]
    counts = re.search(r"(?i)nodes:\s*(\d{1,12})\s+edges:\s*(\d{1,12})", comments)
    if counts and (int(counts[1]) != len(layer.ids) or int(counts[2]) > len(layer.ends)):
        table.source.skip(f"its header's count of {counts[1]} nodes and {counts[2]} edges")
