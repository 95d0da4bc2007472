"""Matplotlib's lines as numbers, from which the browser draws them again.

A line is a list: the index of its pen, and then each point's move from the last, in
whole pixels. Two nulls are a gap. A pen is all that a line has besides its points.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from optlib.plot._display import DPI

POINT = DPI / 72
# A point beyond this many pixels is pulled in, which turns its line by 1e-3 at most.
FAR = 1e6
# Matplotlib's default patterns, in line widths.
DASHES = {"--": [3.7, 1.6], ":": [1, 1.65], "-.": [6.4, 1.6, 1, 1.6]}
COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


class Pens:
    """Encodes lines, and collects in `table` the pens that they use."""

    def __init__(self) -> None:
        self.table: list[dict[str, Any]] = []
        self._index: dict[str, int] = {}

    def encode(self, line: Artist, height: int) -> list[int | None]:
        """`line` in an image of that height, whose pixels count from the top left."""
        if not (
            isinstance(line, Line2D)
            and line.get_markevery() is None
            and line.get_drawstyle() == "default"
        ):
            raise TypeError(
                f"draw added {line}; expected only plain lines and markers from "
                "ax.plot, as there is a Point. Draw the rest in background"
            )
        with np.errstate(all="ignore"):
            xy = line.get_transform().transform(np.asarray(line.get_xydata()))
            xy = xy * np.minimum(1, FAR / abs(xy).max(axis=1, keepdims=True, initial=1))
        drawn = np.isfinite(xy).all(axis=1)
        pixels = np.rint(xy[drawn] * [1, -1] + [0, height]).astype(int)
        moves = np.full(xy.shape, None)
        moves[drawn] = np.diff(pixels, axis=0, prepend=0)
        numbers = moves.ravel().tolist()
        while len(numbers) > 2 and numbers[-2:] == [0, 0]:  # A run that has arrived.
            del numbers[-2:]
        return [self._pen(line, height), *numbers]

    def _pen(self, line: Line2D, height: int) -> int:
        assert line.axes is not None
        left, bottom, across, up = np.rint(line.axes.bbox.bounds).tolist()
        face, edge = line.get_markerfacecolor(), line.get_markeredgecolor()
        width, style = line.get_linewidth() * POINT, str(line.get_linestyle())
        marker = line.get_marker(), line.get_markersize() * POINT
        pen = {
            "clip": [left, height - bottom - up, across, up],
            "color": _css(line.get_color(), line),
            "width": 0 if style == "None" else round(width, 2),
            "dashes": [round(width * length, 2) for length in DASHES.get(style, [])],
            "marker": marker,
            "face": _css(face, line),
            "edge": _css(edge, line),
            "edgeWidth": round(line.get_markeredgewidth() * POINT, 2),
        }
        key = repr(pen)
        if key not in self._index:
            self._index[key] = len(self.table)
            self.table.append(pen | {"marker": _outline(*marker)})
        return self._index[key]


def _css(color: Any, line: Line2D) -> str:
    return to_hex(to_rgba(color, line.get_alpha()), keep_alpha=True)


def _outline(marker: Any, size: float) -> str:
    """A marker about the origin, as the data of an SVG path."""
    style = MarkerStyle(marker)
    segments = style.get_path().iter_segments(
        style.get_transform() + Affine2D().scale(size, -size)
    )
    return "".join(
        COMMANDS[code] + " ".join(f"{v:.2f}" for v in xy) if code in COMMANDS else "Z"
        for xy, code in segments
    )
