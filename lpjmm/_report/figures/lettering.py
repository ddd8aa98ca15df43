"""Users' names in figures: literal, in a font that has them, and not overlapping."""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from lpjmm._base.labels import some
from lpjmm._base.notes import warn
from lpjmm._base.types import Floats
from lpjmm._claims.wording import shorten

Arguments = ParamSpec("Arguments")
_LITERAL: dict[Any, bool] = {"text.parse_math": False, "text.usetex": False}
_REACHES = (5, 12, 22, 34, 48)  # from a node to its label, in points
_DIRECTIONS = np.exp(1j * np.pi / 4 * np.array([1, 3, 7, 5, 0, 4, 2, 6]))
_MARKER_RADIUS = 3  # points


def literal_text(plot: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Names are users' text: "$x$" is not mathematics, and any script may occur."""

    @functools.wraps(plot)
    def wrapped(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        # Not rc_context. It would also undo the interactive mode that a notebook's first figure
        # turns on, and later figures would not show.
        before = {name: matplotlib.rcParams[name] for name in _LITERAL}
        matplotlib.rcParams.update(_LITERAL)
        try:
            figure = plot(*arguments, **options)
            _add_fonts(figure)
        finally:
            matplotlib.rcParams.update(before)
        return figure

    return wrapped


def _add_fonts(figure: Figure) -> None:
    """Give each text an installed font for the characters that its own lacks."""
    lost: set[str] = set()
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        families = [*text.get_fontfamily()]
        for letter in dict.fromkeys(text.get_text().replace("\n", "")):
            if own.get_char_index(ord(letter)):
                continue
            if (family := _family_with(letter)) is None:
                lost.add(letter)
            elif family not in families:
                families.append(family)
        text.set_fontfamily(families)
    if lost:
        warn(
            f"No installed font has {some(sorted(lost))}, so figures show boxes in their place. "
            "Install one that does, such as Noto Sans for that script.",
            UserWarning,
        )


@functools.cache
def _family_with(letter: str) -> str | None:
    for path, font in _installed_fonts():
        if font.get_char_index(ord(letter)):
            # Matplotlib's own list is cached, and misses fonts that were installed later.
            if all(known.fname != path for known in font_manager.fontManager.ttflist):
                font_manager.fontManager.addfont(path)
            return font.family_name
    return None


@functools.cache
def _installed_fonts() -> list[tuple[str, FT2Font]]:
    """One face of each family that can be drawn at any size, plain sans-serif ones first."""
    faces: dict[str, tuple[str, FT2Font]] = {}
    for path in sorted(font_manager.findSystemFonts(), key=_plainness):
        with suppress(OSError, RuntimeError):  # a font that FreeType cannot read
            font = FT2Font(path)
            if font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):
                faces.setdefault(font.family_name, (path, font))
    return [*faces.values()]


def _plainness(path: str) -> tuple[bool, bool, bool, str]:
    name = Path(path).stem.lower()
    styled = any(style in name for style in ("bold", "italic", "oblique", "light", "thin", "black"))
    return styled, "sans" not in name, "regular" not in name, path


class NodeLabels(Artist):
    """Names beside their points. Each time the figure is drawn they move to free places; those
    that find none are left out, and a line in the corner counts them."""

    def __init__(self, ax: Axes, points: Floats, names: Sequence[object]) -> None:
        super().__init__()
        self._ax, self._points = ax, points
        style: dict[str, Any] = {"fontsize": 7, "zorder": 4, "in_layout": False}
        line = {"arrowstyle": "-", "lw": 0.4, "color": "0.3", "shrinkA": 0, "shrinkB": 3}
        self._labels = [
            ax.annotate(
                shorten(name),
                point,
                (0, 0),
                textcoords="offset points",
                arrowprops=line | {"patchA": None},
                ha="center",
                va="center",
                **style,
            )
            for name, point in zip(names, points, strict=True)
        ]
        self._note = ax.text(0.01, 0.01, "", transform=ax.transAxes, color="0.35", **style)
        self.set(zorder=3.9, in_layout=False)  # just before the labels

    def draw(self, renderer: Any) -> None:
        unit = renderer.points_to_pixels(1)
        centres = self._ax.transData.transform(self._points) / unit
        frame = self._ax.bbox.get_points() / unit
        taken = np.hstack([centres - _MARKER_RADIUS, centres + _MARKER_RADIUS])
        steps = np.column_stack([_DIRECTIONS.real, _DIRECTIONS.imag])
        for label, centre in zip(self._labels, centres, strict=True):
            label.set_visible(True)
            half = Text.get_window_extent(label, renderer).size / unit / 2 + 0.5
            offsets = np.vstack([r * steps + np.sign(steps.round(6)) * half for r in _REACHES])
            boxes = np.hstack([centre + offsets - half, centre + offsets + half])
            inside = (boxes[:, :2] >= frame[0]).all(axis=1) & (boxes[:, 2:] <= frame[1]).all(axis=1)
            clash = (boxes[:, None, :2] < taken[:, 2:]) & (boxes[:, None, 2:] > taken[:, :2])
            free = np.flatnonzero(inside & ~np.any(clash.all(axis=2), axis=1))
            label.set_visible(len(free) > 0)
            if len(free) and label.arrow_patch is not None:
                label.xyann, taken = tuple(offsets[free[0]]), np.vstack([taken, boxes[free[0]]])
                label.arrowprops["relpos"] = (1 - np.sign(steps[free[0] % 8].round(6))) / 2  # type: ignore[index]
                label.arrow_patch.set_visible(free[0] >= len(steps))
        hidden = sum(not label.get_visible() for label in self._labels)
        self._note.set_text(f"No room for {hidden} name(s)" if hidden else "")
