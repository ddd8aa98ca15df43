"""Choosing which of a graph's vertex attributes are its ids."""

from collections.abc import Mapping, Sequence

from lpjmm._base.errors import InputError
from lpjmm._network.adjacency import unique_names
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options, plain
from lpjmm._readers.tables.table import clean, find_column

_USUAL = ("name", "label", "id")


def choose_ids(
    origin: str,
    columns: Mapping[str, Sequence[object]],
    keys: Sequence[object] | None,
    numbers: Sequence[str] | None,
    options: Options,
) -> Sequence[object] | None:
    """The first of name, label and id that tells the vertices apart and fits any node table."""
    if options.id_column is not None and options.known_ids is None:
        own = keys or numbers
        columns = {**columns, "id": own} if own and "id" not in columns else columns
        names = list(columns)
        keys = columns[names[find_column(options.id_column, names, len(names), origin)]]
        if not all(map(clean, keys)):
            raise InputError(f"{origin}: a vertex lacks {options.id_column!r}. Fill it in.")
    if keys is not None:
        unique_names(origin, map(clean, keys), len(keys))
        return keys

    names = [name for name in _USUAL if name in columns]
    names += [n for n in columns if n not in names and plain(n).removeprefix("node") in _USUAL]
    cells = {name: [clean(value) for value in columns[name]] for name in names}
    usable = [name for name in names if len({*cells[name]} - {""}) == len(cells[name])]
    if (known := options.known_ids) is not None:
        fitting = [name for name in usable if None not in match_ids(cells[name], known)[0]]
        # Labels that fit in part are misspelt, and numbers would hide that.
        by_number = usable and not fitting and numbers and set(numbers) <= set(known)
        if by_number and {*match_ids(cells[usable[0]], known)[0]} == {None}:
            return numbers
        usable = fitting or usable
    return columns[usable[0]] if usable else None
