"""One slider, alive in a notebook and on the static page."""

import html
import itertools
import json
import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets
import numpy as np

from optlib.core._checks import check_size
from optlib.plot._display import SHOWN_DPI, Shown, data_uri, mode
from optlib.plot._stage import Stage

MAX_STORED_FRAMES = 200


class Knob:
    """One parameter of a slider.

    Parameters
    ----------
    values : iterable
        The positions, in order: numbers or words.
    label : str
        What the reader sees beside the control, in plain text.
    start : optional
        The value to begin at, or the nearest position to it. By default the first.
    format : str
        How to print a floating-point value.
    """

    def __init__(
        self,
        values: Iterable[Any],
        label: str,
        *,
        start: Any = None,
        format: str = ".3g",
    ) -> None:
        self._values = [v.item() if isinstance(v, np.generic) else v for v in values]
        if len(self._values) < 2:
            raise ValueError(f"values is {self._values}; expected at least two")
        self._label = label
        self._texts = [
            f"{_without_rounding(v, self._values):{format}}".replace("-", "−")
            if isinstance(v, float)
            else str(v)
            for v in self._values
        ]
        if isinstance(start, numbers.Real):
            self._start = int(np.argmin([abs(v - start) for v in self._values]))
        else:
            self._start = 0 if start is None else self._values.index(start)


def _without_rounding(value: float, values: list[Any]) -> float:
    """Zero, for the 1e-17 that an evenly spaced range has in place of it."""
    others = [abs(v) for v in values if v != value and isinstance(v, float)]
    return 0.0 if abs(value) <= 1e-12 * min(others, default=0.0) else value


def slider(
    draw: Callable[..., str],
    *,
    alt: str,
    background: Callable[[Any], Any] | None = None,
    panels: int = 1,
    figsize: tuple[float, float] = (6.4, 4.0),
    **knobs: Knob,
) -> Any:
    """A figure that follows its sliders, shown when it is the last line of a cell.

    With a kernel these are ipywidgets sliders, and every move calls `draw`. When the
    book is built, every position is drawn once and stored in the page.

    Parameters
    ----------
    draw : callable
        ``draw(ax, **values)`` draws one frame and returns a line of results. The
        limits of the axes are fixed by the first frame, so set them wide enough.
    alt : str
        What the figure shows, for a reader who cannot see it.
    background : callable, optional
        ``background(ax)`` draws, just once, what never changes.
    panels : int
        With more than one, `ax` is an array of axes side by side.
    figsize : pair of float
        Width and height in inches.
    **knobs : Knob
        One for each parameter of `draw`, by name.

    Examples
    --------
    >>> def power(ax, p):
    ...     x = np.linspace(0, 1)
    ...     ax.plot(x, x**p)
    ...     return f"The area is {1 / (p + 1):.3f}."
    >>> control = slider(power, p=Knob(range(1, 6), "power p"), alt="The curve xᵖ")
    """
    if not knobs or not all(isinstance(knob, Knob) for knob in knobs.values()):
        raise TypeError(f"the parameters are {knobs}; expected one or more Knob")
    start = tuple(knob._start for knob in knobs.values())
    stage = Stage(draw, _values(knobs, start), background, panels, figsize)
    width, height = (round(inches * SHOWN_DPI) for inches in figsize)
    if mode() == "build":
        return _stored(stage, knobs, alt, width, height)
    if mode() == "test":
        for position in _positions(knobs):
            stage.render(_values(knobs, position))
    return _live(stage, knobs, alt, width)


def _positions(knobs: dict[str, Knob]) -> list[tuple[int, ...]]:
    counts = [len(knob._values) for knob in knobs.values()]
    check_size(
        "the number of frames", math.prod(counts), MAX_STORED_FRAMES, "use fewer values"
    )
    return list(itertools.product(*map(range, counts)))


def _values(knobs: dict[str, Knob], position: Iterable[int]) -> dict[str, Any]:
    pairs = zip(knobs.items(), position, strict=True)
    return {name: knob._values[i] for (name, knob), i in pairs}


def _live(stage: Stage, knobs: dict[str, Knob], alt: str, width: int) -> Any:
    """Sliders, two stacked images and a line of text, joined by `observe`.

    `interact` and `Output` are avoided: they hide exceptions, and can stall a run.
    """
    controls = [
        widgets.SelectionSlider(
            options=[(text, i) for i, text in enumerate(knob._texts)],
            value=knob._start,
            description=knob._label,
            style={"description_width": "initial"},
            layout={"width": "98%"},
        )
        for knob in knobs.values()
    ]
    stacked = {"grid_area": "1 / 1", "width": "100%", "margin": "0"}
    back = widgets.Image(value=stage.background, format="webp", layout=stacked)
    front = widgets.Image(format="webp", layout=stacked)
    # An Image takes no text alternative, so an empty box of the same size carries it.
    described = widgets.HTML(
        f'<div role="img" aria-label="{html.escape(alt)}" style="height:100%"></div>',
        layout=stacked,
    )
    results = widgets.HTML()

    def redraw(change: Any = None) -> None:
        try:
            line = stage.render(_values(knobs, [c.value for c in controls]))
        except Exception as error:
            # JupyterLab would show this only in its log, under a stale picture.
            results.value = html.escape(f"{type(error).__name__}: {error}")
            raise
        front.value, results.value = stage.frame(), html.escape(line)

    redraw()
    for control in controls:
        control.observe(redraw, names="value")
    picture = widgets.GridBox([back, front, described])
    return widgets.VBox(
        [picture, *controls, results], layout={"max_width": f"{width}px"}
    )


def _stored(
    stage: Stage, knobs: dict[str, Knob], alt: str, width: int, height: int
) -> Shown:
    """Markup that the site's script `slider.js` brings to life."""
    positions = _positions(knobs)
    frames = [
        (stage.render(_values(knobs, position)), data_uri(stage.frame()))
        for position in positions
    ]
    start = positions.index(tuple(knob._start for knob in knobs.values()))
    controls = "".join(
        f"<label><span>{html.escape(knob._label)}</span>"
        f'<input type="range" min="0" max="{len(knob._values) - 1}" '
        f'value="{knob._start}" autocomplete="off">'
        f'<span class="optlib-value" aria-hidden="true">'
        f"{html.escape(knob._texts[knob._start])}</span></label>"
        for knob in knobs.values()
    )
    data = {"texts": [knob._texts for knob in knobs.values()], "frames": frames}
    script = json.dumps(data).replace("<", "\\u003c")
    size = f'class="dark-light" width="{width}" height="{height}"'
    return Shown(
        f'<div class="optlib-slider" style="max-width:{width}px">'
        f'<div class="optlib-picture optlib-figure">'
        f'<img {size} alt="{html.escape(alt)}" src="{data_uri(stage.background)}">'
        f'<img {size} alt="" src="{frames[start][1]}"></div>{controls}'
        f'<p class="optlib-results" aria-live="polite">{html.escape(frames[start][0])}'
        f'</p><p class="optlib-stored">{len(frames)} stored frames, computed when the '
        "book was built. In a notebook this slider recomputes.</p>"
        f'<script type="application/json">{script}</script></div>',
        alt,
    )
