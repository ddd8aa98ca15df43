"""KONECT's out.* files, whose first comments give the kind of network and its size."""

import re

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._network.limits import check_room
from lpjmm._readers.content.source import whole
from lpjmm._readers.formats.edges import listed
from lpjmm._readers.options import Options, two_mode
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.table import Table

_KIND = re.compile(r"(sym|asym|bip)(?:[\s,;]+(\w+)|[\s,;]*$)", re.I)


def fits(table: Table, options: Options) -> bool:
    return bool(table.comments and _KIND.match(table.comments[0])) and not options.header


def read(table: Table, options: Options) -> list[RawLayer]:
    """Rows of source, target, and perhaps a weight and a time."""
    if not (kind := _KIND.match(table.comments[0] if table.comments else "")):
        raise InputError(
            f"{table.name} does not start with '% sym' or '% asym', as KONECT files do. Set the "
            f"option {option('format')} to 'edges'."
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
    if width > 3:
        table.source.skip("times, so a tie at any time is a tie")
    valued = width > 2 and (weights == "positive" or set(table.column(2)) != {"1"})
    ids = [[], []] if options.known_ids else _announced_ids(table, bool(options.two_mode))
    layer = listed(table, {2: "weight"} if valued else {}, (0, 1), options, ids)
    layer.directed, layer.contacts = structure == "asym", weights == "positive"
    return [layer]


def _announced_ids(table: Table, two_sides: bool) -> list[list[str]]:
    """The second comment counts ties and nodes, and so shows the nodes without ties."""
    counts = [whole(word) for word in re.findall(r"[^\s,;]+", " ".join(table.comments[1:2]))]
    if len(counts) != 3 or counts[0] is None or counts[1] is None:
        return [[], []]
    if counts[0] > len(table.rows) and table.width == 2:
        table.source.skip(f"its header's count of {counts[0]} ties, which is too high")
    sizes = counts[1], (counts[2] or 0) if two_sides else counts[1]
    check_room(max(sizes))
    ids = [[str(number + 1) for number in range(size)] for size in sizes]
    return ids if all({*table.column(n)} <= {*ids[n]} for n in (0, 1)) else [[], []]
