"""Finding the header of an edge list, and what its names mean."""

from collections.abc import Sequence

from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._readers.layers.splitting import LAYER_NAMES, WEIGHT_NAMES
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables.column_kinds import are_moments
from lpjmm._readers.tables.numbers import is_number, is_value
from lpjmm._readers.tables.table import TITLE_ROWS, Table

_NAMES = {
    "source": {"source", "from", "sender", "ego", "src", "node1", "id1", "nodea", "tail", "i"},
    "target": {"target", "to", "receiver", "alter", "dst", "node2", "id2", "nodeb", "head", "j"},
    "layer": set(LAYER_NAMES),
    "value": {"value", "tie", "edge", "link", "y", *WEIGHT_NAMES},
}
_KINDS_OF_NODE = {"person", "name", "actor", "member", "author", "user", "student", "director"}
_KINDS_OF_NODE |= {"event", "club", "group", "paper", "item", "company", "board", "film"}
# Alone, these words may well describe a tie.
_PAIRED_NAMES = (
    ("speaker", "listener"),
    ("caller", "callee"),
    ("sender", "recipient"),
    ("nominator", "nominee"),
    ("origin", "destination"),
    ("u", "v"),
    ("vertex1", "vertex2"),
)


def roles_of(header: Sequence[str]) -> list[str | None]:
    names = [plain(cell) for cell in header]
    stems = [name.removesuffix("id").removesuffix("node") for name in names]
    roles = [
        next((role for role, known in _NAMES.items() if name in known or stem in known), None)
        for name, stem in zip(names, stems, strict=True)
    ]
    for source, target in _PAIRED_NAMES:
        if "target" not in roles and source in stems and target in stems:
            roles[stems.index(source)], roles[stems.index(target)] = "source", "target"
    return roles


def named_header(table: Table, options: Options) -> int | None:
    """The row that names the source and target columns, if there is one."""
    if options.header is False:
        return None
    given = [column for column in options.asked_columns if not str(column).lstrip("#").isdecimal()]
    for number, row in enumerate(table.rows[:TITLE_ROWS]):
        if given:
            found = {plain(str(column)) for column in given} <= set(map(plain, row))
        else:
            # Further down or in a wide table, "i" and "j" are likelier to be nodes.
            lettered = number == 0 and (len(row) < 5 or plain(row[0]) in {"t", "time"})
            names = row if lettered else [cell for cell in row if len(cell) > 1]
            found = {"source", "target"} <= set(roles_of(names))
            found &= number == 0 or not {"u", "v"} <= set(row)
        # A title can use the same words, but is seldom as wide as the row below.
        below = table.rows[number + 1 : number + 2] or [row]
        if found and (len(below[0]) == len(row) or (number == 0 and _is_uneven(table))):
            return number
    return None


def with_uncommented_header(table: Table, options: Options) -> Table:
    """SNAP and Netzschleuder name their columns in a comment."""
    commented = table.with_commented_header()
    if commented is None or options.header is False or named_header(table, options) is not None:
        return table
    if _has_words_over_numbers(table, options):
        return table
    announced = options.header and any(map(is_number, table.rows[0][:2]))
    return commented if announced or named_header(commented, options) == 0 else table


def split_header(table: Table, options: Options, notes: Notes) -> tuple[list[str] | None, Table]:
    """The header, if there is one, and the rows below it."""
    start = named_header(table, options)
    table = table.skip_title(table.title_length() if start is None else start, notes)
    if start is None and not _has_header(table, options):
        return None, table
    header = [""] * _lacks_corner(table) + table.rows[0]
    if start is None:
        notes.say(f"{table.name}: the first row ({some(header)}) is the header.")
    return header, table.after(1)


def _is_uneven(table: Table) -> bool:
    """Whether the first row may be a header although the next has another length."""
    return _lacks_corner(table) or plain(table.rows[0][-1]) in WEIGHT_NAMES


def _lacks_corner(table: Table) -> bool:
    """R's write.table numbers the rows and gives that column no name."""
    if len(table.rows[0]) != table.width - 1:
        return False
    return table.column(0)[1:] == [str(number) for number in range(1, len(table.rows))]


def _is_node(cell: str, options: Options) -> bool:
    return match_ids([cell], options.known_ids or [])[0] != [None]


def _has_words_over_numbers(table: Table, options: Options) -> bool:
    for index, cell in enumerate(table.rows[0]):
        if not is_value(cell, options.codes):
            cells = set(table.column(index)[1:])
            numeric = all(is_value(c, options.codes) for c in cells) and any(map(is_number, cells))
            dated = bool(cells) and are_moments(cells) and not are_moments([cell])
            if (numeric or dated) and not _is_node(cell, options):
                return True
    return False


def _has_header(table: Table, options: Options) -> bool:
    if options.header is not None or len(table.rows) == 1:
        return bool(options.header)
    if _has_words_over_numbers(table, options):
        return True
    first, later = table.rows[0], {cell for row in table.rows[1:] for cell in row}
    if any(cell in later or is_number(cell) for cell in first[:2]):
        return False
    kinds = {cell.casefold().removesuffix("id").strip(" _.") for cell in first[:2]}
    if options.two_mode and kinds & _KINDS_OF_NODE:
        return True
    if options.known_ids is not None:
        return not any(_is_node(cell, options) for cell in first[:2])
    raise InputError(
        f"{table.where(0)}: {some(first)} could be a header or a tie. Set the option header, or "
        "name the columns source and target."
    )
