"""A figure whose axes hold still while a drawing function changes what is on them.

The axes, their labels and the background are rendered once. Each frame renders only
the artists that the drawing function adds, on a transparent canvas. That is about
ten times quicker than a whole figure, and twenty times smaller.
"""

from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from optlib.plot._display import DPI, encode
from optlib.plot._style import STYLE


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
            self._clear()
            self._canvas.draw()
        self.background = encode(self._canvas)

    def render(self, values: dict[str, Any]) -> str:
        """Draw one frame, and return its line of results."""
        try:
            with mpl.rc_context(STYLE):
                line = self._draw(self._target, **values)
                self._hold_still()
                renderer = self._canvas.get_renderer()
                renderer.clear()
                for artist in sorted(self._added(), key=Artist.get_zorder):
                    artist.draw(renderer)
        finally:
            self._clear()
        if not isinstance(line, str):
            raise TypeError(f"draw returned {line!r}; expected a line of results")
        return line

    def frame(self) -> bytes:
        """The frame last rendered, as an image to lay over the background."""
        return encode(self._canvas)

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
