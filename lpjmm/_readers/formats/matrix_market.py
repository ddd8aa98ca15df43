"""Matrix Market files."""

import io
import re

from lpjmm._base.errors import InputError
from lpjmm._readers.content.source import Source
from lpjmm._readers.options import Options, two_mode
from lpjmm._readers.raw import RawLayer, is_valued
from lpjmm._readers.tables.grids import incidence_layer, number_grid, square_layer

OPENING = r"%+\s*matrixmarket\b"

_BANNER = re.compile(
    OPENING
    + r"\s+matrix\s+(coordinate|array)\s+(real|double|\S*integer|pattern)\s+(general|symmetric)\b",
    re.I,
)
_NUMBERS = re.compile(r"(\s*+([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|nan)(?!\S))*+\s*")


def read(file: Source, options: Options) -> list[RawLayer]:
    from scipy.io import mmread

    if not (banner := _BANNER.match(file.text.lstrip())):
        raise InputError(
            f"{file.name} must start as a real, integer or pattern matrix that is general or "
            "symmetric: '%%MatrixMarket matrix coordinate real general'. Other kinds hold no ties."
        )
    layout, _, symmetry = map(str.lower, banner.groups())
    body = re.sub(r"(?m)^[ \t]*[%#].*", "", file.text).strip().lower()
    # SciPy would cut 1,5 and an "integer" 0.5 short, ignore a pattern's values, and trust any size.
    sizes, n_words = body.partition("\n")[0].split(), len(body.split())
    try:
        entries = int(sizes[2]) if layout == "coordinate" else int(sizes[0]) * int(sizes[1]) // 2
        if not _NUMBERS.fullmatch(body) or entries > n_words:
            raise ValueError("it must hold as many numbers as its size line says, and nothing else")
        field = "pattern" if layout == "coordinate" and n_words == 3 + 2 * entries else "real"
        text = f"%%MatrixMarket matrix {layout} {field} {symmetry}\n{body}\n"
        matrix = mmread(io.BytesIO(text.encode()), spmatrix=False)
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{file.name} cannot be read ({error}). Fetch it again.") from None
    grid = number_grid(file.name, matrix)
    grid.weighted, grid.arcs = is_valued(grid.values), True
    if options.two_mode and symmetry == "general":
        return [incidence_layer(grid, matrix.shape, None, None)]
    if matrix.shape[0] != matrix.shape[1]:
        raise two_mode(file.name, "{} rows by {} columns".format(*matrix.shape))
    layer = square_layer(grid, matrix.shape[0], None, None, options)
    layer.numbered = True
    return [layer]
