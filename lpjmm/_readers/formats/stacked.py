"""Adjacency matrices one below the other, each a layer."""

from lpjmm._base.errors import InputError
from lpjmm._network.limits import MIN_NODES, check_layers
from lpjmm._readers.formats import matrices
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.cells import is_blank, is_value
from lpjmm._readers.tables.edge_header import named_header
from lpjmm._readers.tables.table import Table

_Block = tuple[str | None, Table]  # a caption, and a matrix with its header


def fits(table: Table, options: Options) -> bool:
    """Without row names, only the blocks' diagonals tell a stack from two-mode data."""
    if options.columns or table.width < MIN_NODES or len(table.rows) < 2 * table.width - 2:
        return False
    if named_header(table, options) is not None and table.width < 6:
        return False
    size, blocks = _blocks(table, options)
    if len(blocks) < 2 or not all(matrices.looks_like_matrix(part, options) for _, part in blocks):
        return False
    rows = (enumerate(part.rows[-size:]) for _, part in blocks)
    diagonal = {"".join(row[n : n + 1]) for block in rows for n, row in block} - {*options.codes}
    empty = all(is_blank(cell) or not cell.strip("0.,") for cell in diagonal)
    return size < table.width or empty or len(diagonal) == 1


def read(table: Table, options: Options) -> list[RawLayer]:
    if not (blocks := _blocks(table, options)[1]):
        raise InputError(
            f"{table.name} has {len(table.rows)} rows of {table.width} cells, which do not divide "
            "into square matrices. Check the file."
        )
    check_layers(len(blocks), table.name)
    layers: list[RawLayer] = []
    for caption, part in blocks:
        (layer,) = matrices.read(part, options)
        layer.name, layer.one_graph, layer.part = caption, True, (0, len(layers))
        layer.layout = f"{len(blocks)} matrices one below the other"
        layers.append(layer)
    return layers


def _blocks(table: Table, options: Options) -> tuple[int, list[_Block]]:
    """The number of nodes, and the matrices; none if the rows do not divide into squares."""
    width = table.width
    first = next((row for row in table.rows if len(row) >= width - 1 and any(row[2:])), [""])
    names = first[1 - width :] if matrices.are_names(first[1 - width :], options) else None
    captions, heads, body = dict[int, str](), list[int](), list[int]()
    for number, row in enumerate(table.rows):
        short = len(row) < width - 1 or not any(row[1:])
        if short and not (names and row[0] in names) and not is_value(row[0], options.codes):
            captions[len(body)] = " ".join(filter(None, row)).rstrip(":")
        else:
            (heads if row[1 - width :] == names else body).append(number)
    side = [table.rows[number][0] for number in body]
    labelled = len(set(side)) == width - 1 == len(set(side[: width - 1])) >= MIN_NODES
    size = width - labelled
    if len(body) % size or len(heads) not in (0, 1, len(body) // size):
        return size, []
    corners = [table.rows[number][0] for number in heads] if labelled else []
    blocks = []
    for count, start in enumerate(range(0, len(body), size)):
        corner = corners[count] if corners[1:] and corners[0] != corners[1] else None
        part = table.only((heads[count : count + 1] or heads) + body[start : start + size])
        blocks.append((captions.get(start) or corner or None, part))
    return size, blocks
