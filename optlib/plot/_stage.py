"""A figure whose axes hold still while a drawing function changes what is on them.

The axes, their labels and the background are rendered once. Each frame renders only
the artists that the drawing function adds, on a transparent canvas. That is about
ten times quicker than a whole figure, and twenty times smaller.
"""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from optlib.plot._colors import COLORS
from optlib.plot._display import DPI, SHOWN_DPI, encode
from optlib.plot._knobs import Controls, Position
from optlib.plot._pens import Pens
from optlib.plot._pieces import pieces
from optlib.plot._readout import typeset
from optlib.plot._style import STYLE

RING: dict[str, Any] = {
    "marker": "o",
    "markersize": 14,
    "markerfacecolor": "none",
    "markeredgecolor": COLORS["black"],
    "markeredgewidth": 1.6,
    "clip_on": False,
    "scalex": False,
    "scaley": False,
}


class Stage:
    """Draws frames. The axes take their limits from the first one."""

    def __init__(
        self,
        draw: Callable[..., Any],
        first: dict[str, Any],
        background: Callable[[Any], Any] | None,
        panels: int,
        figsize: tuple[float, float],
    ) -> None:
        self._draw = draw
        with mpl.rc_context(STYLE):
            self._figure = Figure(figsize=figsize, dpi=DPI)
            self._canvas = FigureCanvasAgg(self._figure)
            self._target = self._figure.subplots(1, panels)
            if background is not None:
                background(self._target)
            self._axes = list(self._figure.axes)
            self._fixed = set(self._artists())
            self._titles = [ax.get_title() for ax in self._axes]
            self._legends = [ax.get_legend() for ax in self._axes]
            draw(self._target, **first)
            for _ in range(2):  # Axes of equal aspect settle on the second pass.
                self._figure.draw_without_rendering()
            self._figure.set_layout_engine("none")
            self._limits = [(ax.get_xlim(), ax.get_ylim()) for ax in self._axes]
            self._hold_still()
            self.pieces = pieces(self._figure)
            self._clear()
            self._canvas.draw()
        self._height = self._canvas.get_width_height()[1]
        self.background = encode(self._canvas)

    def render(
        self, values: dict[str, Any], point: list[float], steps: int | None
    ) -> str:
        """Draw one frame, with a ring at `point`, and return its line of results."""
        with self._drawn(values) as (line, artists):
            for artist in artists:
                if steps is not None and isinstance(artist, Line2D):
                    artist.set_data(np.asarray(artist.get_xydata())[: steps + 1].T)
            ring = self._axes[0].plot(*point, **RING) if point else []
            renderer = self._canvas.get_renderer()
            renderer.clear()
            for artist in [*artists, *ring]:
                artist.draw(renderer)
        return line

    def trace(self, values: dict[str, Any], pens: Pens) -> tuple[str, list[Any]]:
        """The line of results of one frame, and its lines as numbers."""
        with self._drawn(values) as (line, artists):
            return line, [pens.encode(artist, self._height) for artist in artists]

    def pixels(self, xs: list[float], ys: list[float]) -> list[list[int]]:
        """Where the lines of a grid in the first panel lie, from the top left."""
        place = self._axes[0].transData.transform
        across = [round(place((x, ys[0]))[0]) for x in xs]
        return [across, [round(self._height - place((xs[0], y))[1]) for y in ys]]

    def legends(self) -> list[list[int]]:
        """The left, top, right and bottom of each legend, in the same pixels."""
        legends = filter(None, [*self._legends, *self._figure.legends])
        boxes = [legend.get_window_extent() for legend in legends]
        edges = [[b.x0, self._height - b.y1, b.x1, self._height - b.y0] for b in boxes]
        return [[round(edge) for edge in box] for box in edges]

    def frame(self) -> bytes:
        """The frame last rendered, as an image to lay over the background."""
        return encode(self._canvas)

    @contextmanager
    def _drawn(self, values: dict[str, Any]) -> Iterator[tuple[str, list[Artist]]]:
        """A frame's line of results and artists, which last as long as the block."""
        try:
            with mpl.rc_context(STYLE):
                line = self._draw(self._target, **values)
                if not isinstance(line, str):
                    raise TypeError(
                        f"draw returned {line!r}; expected a line of results"
                    )
                self._hold_still()
                yield typeset(line), sorted(self._added(), key=Artist.get_zorder)
        finally:
            self._clear()

    def _artists(self) -> list[Artist]:
        children = [child for ax in self._axes for child in ax.get_children()]
        return [*children, *self._figure.legends, *self._figure.texts]

    def _added(self) -> list[Artist]:
        titles = zip(self._axes, self._titles, strict=True)
        changed: list[Artist] = [ax.title for ax, t in titles if ax.get_title() != t]
        return [a for a in self._artists() if a not in self._fixed] + changed

    def _hold_still(self) -> None:
        if self._figure.axes != self._axes:
            raise ValueError("draw added axes; make color bars and twins in background")
        for ax, (xlim, ylim) in zip(self._axes, self._limits, strict=True):
            ax.set_xlim(xlim)
            ax.set_ylim(ylim)

    def _clear(self) -> None:
        for artist in self._artists():
            if artist not in self._fixed:
                artist.remove()
        for ax, title, legend in zip(
            self._axes, self._titles, self._legends, strict=True
        ):
            ax.title.set_text(title)
            ax.legend_ = legend
            ax.containers.clear()
            ax.set_prop_cycle(STYLE["axes.prop_cycle"])


class Stages:
    """A slider's stages: one for each value of the knobs that `background` requires."""

    def __init__(
        self,
        draw: Callable[..., Any],
        controls: Controls,
        background: Callable[..., Any] | None,
        panels: int,
        figsize: tuple[float, float],
    ) -> None:
        self._draw, self._background, self._panels = draw, background, panels
        self._stages: dict[Position, Stage] = {}
        self.controls, self.figsize, self.pens = controls, figsize, Pens()
        self.width = round(figsize[0] * SHOWN_DPI)
        needed = _required(background)[1:]
        #: The indices of those knobs.
        self.scenery = [i for i, name in enumerate(controls.names) if name in needed]
        if any(controls.knobs[i] in controls.dragged for i in self.scenery):
            raise TypeError("background requires the Point; expected only Knobs")
        self.at(controls.start)

    def at(self, position: Position) -> Stage:
        """The stage for a position. Its first frame has the other knobs at start."""
        key = tuple(position[i] for i in self.scenery)
        if key not in self._stages:
            values = self.controls.values(position)
            names = [self.controls.names[i] for i in self.scenery]
            chosen = {name: values[name] for name in names}
            first = self.controls.values(self.controls.start) | chosen
            background = self._background and partial(self._background, **chosen)
            self._stages[key] = Stage(
                self._draw, first, background, self._panels, self.figsize
            )
        return self._stages[key]

    def all(self) -> list[Stage]:
        """Those made so far, with the last knob changing fastest."""
        return [self._stages[key] for key in sorted(self._stages)]

    def render(self, position: Position, steps: int | None = None) -> str:
        point = self.controls.coordinates(position)
        return self.at(position).render(self.controls.values(position), point, steps)

    def trace(self, position: Position) -> tuple[str, list[Any]]:
        return self.at(position).trace(self.controls.values(position), self.pens)


def _required(function: Callable[..., Any] | None) -> list[str]:
    """The names of the parameters that have no default."""
    parameters = inspect.signature(function).parameters if function else {}
    return [name for name, p in parameters.items() if p.default is p.empty]
