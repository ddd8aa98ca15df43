"""KONECT's out.* files, whose first comments give the kind of network and its size."""

import re

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._readers.content.text import whole
from lpjmm._readers.content.unsupported import two_mode
from lpjmm._readers.formats.edges import listed_layers
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.limits import check_room
from lpjmm._readers.options import Options
from lpjmm._readers.tables.edge_columns import Roles, assign_roles
from lpjmm._readers.tables.table import Table

_KIND = re.compile(r"(sym|asym|bip)(?:[\s,;]+(\w+)|[\s,;]*$)", re.I)


def fits(table: Table, options: Options) -> bool:
    return bool(table.comments and _KIND.match(table.comments[0])) and not options.header


def read(table: Table, options: Options, notes: Notes) -> list[RawLayer]:
    """Rows of source, target, and perhaps a weight and a time."""
    if not (kind := _KIND.match(table.comments[0] if table.comments else "")):
        raise InputError(
            f"{table.name} does not start with '% sym' or '% asym', as KONECT files do. Set the "
            "option format to 'edges'."
        )
    structure, weights = kind[1].lower(), (kind[2] or "").lower()
    if structure == "bip" and not options.two_mode:
        raise two_mode(table.name, "its first line says bip")
    if weights == "dynamic":
        raise InputError(
            f"{table.name} logs ties that come and go, which lpjmm does not read. Export the ties "
            "at one moment."
        )
    width = max(2, *map(len, table.rows))
    table.require_width(width, shortest=2)
    if options.named("source") or options.named("layer"):
        roles = assign_roles(table, None, options, notes)
    else:
        roles = Roles(0, 1, contacts=weights == "positive")
        if (width > 2 and "value" not in (options.columns or {})) or options.named("value"):
            roles.values = {"weight": 2}
        if width > 3:
            notes.warn(f"{table.name}: times were not used; a tie at any time is a tie.")
    roles.weighted = bool(roles.values) and set(table.column(2)) != {"1"}
    ids = _announced_ids(table, options.two_mode, notes)
    firsts, seconds = ([], []) if options.known_ids else ids
    layers = listed_layers(table, roles, options, notes, more_ids=firsts, more_seconds=seconds)
    for layer in layers:
        layer.directed = structure == "asym"
    return layers


def _announced_ids(table: Table, two_sides: bool, notes: Notes) -> list[list[str]]:
    """The second comment counts ties and nodes, and so shows the nodes without ties."""
    counts = [whole(word) for word in re.findall(r"[^\s,;]+", " ".join(table.comments[1:2]))]
    if len(counts) != 3 or counts[0] is None or counts[1] is None:
        return [[], []]
    if counts[0] > len(table.rows) and table.width == 2:
        notes.warn(
            f"{table.name} announces {counts[0]} ties but lists {len(table.rows)}. Check that it "
            "is whole."
        )
    sizes = counts[1], (counts[2] or 0) if two_sides else counts[1]
    check_room(max(sizes))
    ids = [[str(number + 1) for number in range(size)] for size in sizes]
    return ids if all({*table.column(n)} <= {*ids[n]} for n in (0, 1)) else [[], []]
