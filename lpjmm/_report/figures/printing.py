"""Figures as files: PNG for the screen, and PDF and SVG at a journal's widths."""

import io
import warnings
from collections.abc import Collection, Iterable
from typing import Any, cast

import matplotlib
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.lines import Line2D
from matplotlib.text import Text

from lpjmm._report.figures import style

_COLUMN, _PAGE = 3.5, 7.2  # inches: 89 and 183 mm
NARROW, _ON_A_PHONE, _PHONE = ".narrow", ("effects", "flows", "distributions", "outcomes"), 4.2
_WIDE = 8  # inches on the screen, from which a figure takes the whole page
_SHRINK, _SMALLEST_TEXT = 0.7, 5.5  # points
_EDITABLE: dict[Any, object] = {
    "pdf.fonttype": 42,
    "svg.hashsalt": "lpjmm",
}  # TrueType, as journals ask


def as_files(
    figures: Iterable[tuple[str, Figure]], formats: Collection[str] = ()
) -> dict[str, dict[str, bytes]]:
    """By format and name. There is always a PNG, since the report shows it, and for the report's
    main figures a second one, NAME.narrow, that a phone shows."""
    files: dict[str, dict[str, bytes]] = {kind: {} for kind in ("png", *formats)}
    with style.off_screen(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `lettering` has said so once
        for name, figure in figures:
            for number, kind in enumerate(files):
                if number == 1:
                    _fit_to_print(figure)
                with matplotlib.rc_context(_EDITABLE):
                    figure.savefig(content := io.BytesIO(), format=kind, dpi=300 if number else 130)
                files[kind][name] = content.getvalue()
                if not number and name in _ON_A_PHONE:
                    files[kind][name + NARROW] = _for_a_phone(figure)
    return files


def _for_a_phone(figure: Figure) -> bytes:
    """With the panels in one column, and the text as large as ever."""
    size, places = figure.get_size_inches(), [ax.get_subplotspec() for ax in figure.axes]
    rows = places[0].get_geometry()[0] if places[0] else 1
    column = figure.add_gridspec(len(places), 1)
    for row, ax in enumerate(figure.axes):
        ax.set_subplotspec(column[row])
    figure.set_size_inches(_PHONE, size[1] / rows * len(places))
    figure.savefig(content := io.BytesIO(), format="png", dpi=160)
    for ax, old in zip(figure.axes, places, strict=True):
        ax.set_subplotspec(cast(SubplotSpec, old))
    figure.set_size_inches(*size)
    return content.getvalue()


def _fit_to_print(figure: Figure) -> None:
    """Text shrinks less than the figure, so that it can still be read."""
    width, height = figure.get_size_inches()
    scale = (_PAGE if width >= _WIDE else _COLUMN) / width
    has_rows = figure.axes[0].get_label() == style.ROWS  # whose height the text decides
    figure.set_size_inches(scale * width, (_SHRINK if has_rows else scale) * height)
    for text in figure.findobj(Text):
        text.set_fontsize(max(_SHRINK * float(text.get_fontsize()), _SMALLEST_TEXT))
    for ax in figure.axes:  # ticks are made anew for the new size
        ax.tick_params(
            labelsize=min([t.get_fontsize() for t in ax.get_yticklabels()] or [7]), length=2
        )
    for line in figure.findobj(Line2D):
        line.set(lw=_SHRINK * line.get_linewidth(), ms=_SHRINK * line.get_markersize())
    for points in figure.findobj(PathCollection):
        points.set_sizes(scale * _SHRINK * points.get_sizes())
