"""A matrix with a number for each pair, such as distances between desks."""

from pathlib import Path

import numpy as np

from lpjmm._base.doubt import Doubt
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats, Ints
from lpjmm._network.network import Network
from lpjmm._readers.content.unpacking import open_file
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options
from lpjmm._readers.tables.numbers import parse_numbers
from lpjmm._readers.tables.table import read_tables


def read_pair_values(path: Path, network: Network, notes: Notes) -> Floats:
    """In the order of the network's nodes, with NaN for an empty cell."""
    try:
        return _matrix(path, network, notes)
    except Doubt as doubt:  # the options that would settle it are those of the ties
        raise InputError(f"{doubt.cause} Save the matrix by itself, with decimal points.") from None


def _matrix(path: Path, network: Network, notes: Notes) -> Floats:
    (table,) = read_tables(open_file(path), (), Options()).values()
    table = table.skip_title(table.title_length())
    nodes, body = [str(node) for node in network.nodes], table.after(1)
    width = max(map(len, body.rows), default=0)
    body.require_width(width, advice=" The matrix needs every node's id along both sides.")
    header = [""] * (width - len(table.rows[0])) + list(table.rows[0])  # R writes no corner
    named = match_ids(header, nodes)[0]
    unnamed = [number for number, place in enumerate(named) if place is None] or [0]
    id_column = min(
        unnamed, key=lambda number: match_ids(body.column(number), nodes)[0].count(None)
    )
    if unused := [header[number] for number in unnamed if number != id_column]:
        notes.warn(f"{path.name}: the column(s) {some(unused)} name no node, and were left out.")
    columns = [number for number in range(width) if number not in unnamed]
    orders = [
        _order(ids, nodes, path, unused)
        for ids in (body.column(id_column), [header[number] for number in columns])
    ]
    values = parse_numbers(
        [row[number] for row in body.rows for number in columns],
        codes=(),
        decimal=None,
        separator=table.separator,
        where=lambda cell: body.where(cell // len(nodes)),
        advice="Leave an unknown value empty.",
    )
    return values.reshape(len(nodes), -1)[np.ix_(*orders)]


def _order(ids: list[str], nodes: list[str], path: Path, unused: list[str]) -> Ints:
    places = match_ids(ids, nodes)[0]
    if len(places) != len(nodes) or set(places) != set(range(len(nodes))):
        odd = [id_ for id_, place in zip(ids, places, strict=True) if place is None] + unused
        odd += [node for place, node in enumerate(nodes) if place not in places]
        raise InputError(
            f"{path} must name each node once in its first row and once in its first column, "
            f"but differs at {some(odd or ids)}. Fix the ids."
        )
    return np.argsort(np.array(places))
