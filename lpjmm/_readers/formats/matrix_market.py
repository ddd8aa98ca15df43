"""Matrix Market files."""

import re

import numpy as np

from lpjmm._base.errors import InputError
from lpjmm._base.notes import Notes
from lpjmm._readers.content.text import all_words, content_lines, decode, whole
from lpjmm._readers.content.unpacking import InputFile
from lpjmm._readers.content.unsupported import two_mode
from lpjmm._readers.layers.layer import RawLayer
from lpjmm._readers.layers.sides import incidence_layer
from lpjmm._readers.layers.tie_values import is_valued, listed_values, tie_values
from lpjmm._readers.limits import check_room
from lpjmm._readers.options import Options

OPENING = r"%+\s*matrixmarket\b"

_BANNER = re.compile(
    OPENING + r"\s+matrix\s+(coordinate|array)\s+(real|double|integer|unsigned-integer|pattern)"
    r"\s+(general|symmetric)\b",
    re.I,
)
_COMMENT = re.compile(r"^[ \t]*[%#].*", re.M)


def read(file: InputFile, options: Options, notes: Notes) -> list[RawLayer]:
    text = decode(file, options.encoding, notes)
    if not (banner := _BANNER.match(text.lstrip())):
        raise InputError(
            f"{file.name} must start as a real, integer or pattern matrix that is general or "
            "symmetric: '%%MatrixMarket matrix coordinate real general'. Other kinds hold no ties."
        )
    layout, field, symmetry = map(str.lower, banner.groups())
    first, _, rest = _COMMENT.sub("", text).lstrip().partition("\n")
    sizes = [size for size in map(whole, first.split()) if size is not None]
    if not len(sizes) == len(first.split()) == 2 + (layout == "coordinate"):
        raise InputError(f"{file.name} has {first[:40]!r} where its size belongs. Fix that line.")
    two_sides = options.two_mode and symmetry == "general"
    if sizes[0] != sizes[1] and not two_sides:
        raise two_mode(file.name, f"{sizes[0]} rows by {sizes[1]} columns")
    check_room(max(sizes[:2]))
    ids = [str(number + 1) for number in range(sizes[0])]
    layer = RawLayer(file.name, None, ids, anonymous=True, numbered=True)
    layer.directed, layer.arcs = (None, True) if symmetry == "general" else (False, False)
    if layout == "coordinate":
        _add_entries(layer, text, sizes, options)
    else:
        _add_array(layer, all_words(rest), sizes, options)
    if two_sides:
        table = np.zeros(sizes[:2]) if layer.matrix is None else layer.matrix
        if layer.matrix is None:
            np.add.at(table, tuple(layer.rows.T), np.asarray(layer.values))
        layer = incidence_layer(table, None, None, file.name)
    numbers = layer.values if layer.matrix is None else layer.matrix
    layer.weighted = numbers is not None and is_valued(numbers)
    if field == "pattern" and layer.weighted:
        notes.warn(f"{file.name} calls itself a pattern but has values, which were used.")
    return [layer]


def _add_entries(layer: RawLayer, text: str, sizes: list[int], options: Options) -> None:
    count = sizes[2]
    lines = list(content_lines(text, ("%", "#")))[1:]
    if len(lines) != count:
        raise InputError(
            f"{layer.origin} announces {count:,} entries but has {len(lines):,}. Fetch it again, "
            "or fix its size line."
        )
    ends, cells = [], []
    for number, line in lines:
        words = line.split()
        pair = [whole(word) or 0 for word in words[:2]]
        if len(words) not in (2, 3) or min(pair) < 1 or pair[0] > sizes[0] or pair[1] > sizes[1]:
            raise InputError(
                f"{layer.origin}, line {number} must hold a row from 1 to {sizes[0]}, a column "
                f"from 1 to {sizes[1]}, and at most one value. Fix it."
            )
        ends.append(pair)
        cells.append("".join(words[2:]))
    layer.ends = np.array(ends, dtype=int).reshape(-1, 2) - 1
    layer.values = np.ones(count)
    if any(cells):
        layer.values = listed_values(
            cells, options, lambda n: f"{layer.origin}, line {lines[n][0]}"
        )


def _add_array(layer: RawLayer, cells: list[str], sizes: list[int], options: Options) -> None:
    """Column by column; of a symmetric matrix, only the lower triangle."""
    size = len(layer.ids)
    expected = size * sizes[1] if layer.arcs else size * (size + 1) // 2
    if len(cells) != expected:
        raise InputError(
            f"{layer.origin} has {len(cells):,} values where {expected:,} are expected. Fetch it "
            "again, or fix its size line."
        )
    values = tie_values(cells, options, lambda _: layer.origin)
    if layer.arcs:
        layer.matrix = values.reshape(-1, size).T
    else:
        layer.matrix, upper = np.empty((size, size)), np.tri(size, dtype=bool).T
        layer.matrix[upper] = layer.matrix.T[upper] = values
