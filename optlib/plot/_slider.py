"""One slider, alive in a notebook and on the static page.

The variable OPTLIB_NOTEBOOK says where it is. Unset, it gives ipywidgets sliders. With
"build" every position is stored in the page, and with "test" every position is run.

A frame is laid over the background, so contours, labels and legends belong there: a
frame then costs about 5 kB and 30 ms. In a notebook, the first visit to each value of a
knob that the background requires costs more.

With a `Point`, a frame may hold only lines and markers from ``ax.plot``. The page
stores their pixels (`_pens`), and ``_static/drag.js`` draws them. A frame then costs
100 to 500 bytes and a few milliseconds, so a page holds about 2,000.
"""

from collections.abc import Callable
from typing import Any

from optlib.plot._display import mode
from optlib.plot._knobs import Controls, Knob, Point
from optlib.plot._live import live
from optlib.plot._snapshot import snapshot
from optlib.plot._stage import Stages
from optlib.plot._stored import stored


def slider(
    draw: Callable[..., str],
    *,
    alt: str,
    caption: str | Knob = "",
    background: Callable[..., Any] | None = None,
    panels: int = 1,
    figsize: tuple[float, float] = (6.4, 4.0),
    **knobs: Knob | Point,
) -> Any:
    """A figure that follows its sliders, shown when it is the last line of a cell.

    With a kernel these are ipywidgets sliders, and every move calls `draw`. When the
    book is built, every position is drawn once and stored in the page. The slider keeps
    the values that the notebook's names have now: to use new ones, run its cell again.

    Parameters
    ----------
    draw : callable
        ``draw(ax, **values)`` draws one frame and returns a line of results. The
        limits of the axes are fixed by the first frame, so set them wide enough.
    alt : str
        What the figure shows, for a reader who cannot see it.
    caption : str
        One line of plain text, to stand under it.
    background : callable, optional
        ``background(ax)`` draws, just once, what never changes. If it also requires
        some of the knobs, by name, it is drawn once for each of their values.
    panels : int
        With more than one, `ax` is an array of axes side by side.
    figsize : pair of float
        Width and height in inches.
    **knobs : Knob or Point
        One for each parameter of `draw`, by name.

    Examples
    --------
    >>> import numpy as np
    >>> def power(ax, p):
    ...     x = np.linspace(0, 1)
    ...     ax.plot(x, x**p)
    ...     return f"The area is {1 / (p + 1):.3f}."
    >>> control = slider(power, p=Knob(range(1, 6), "power p"), alt="The curve xᵖ")
    """
    if isinstance(caption, Knob):  # A parameter of `draw` may have that name too.
        knobs, caption = {**knobs, "caption": caption}, ""
    controls = Controls(knobs)
    stages = Stages(snapshot(draw), controls, snapshot(background), panels, figsize)
    if mode() == "build":
        return stored(stages, alt, caption)
    if mode() == "test":
        for position in controls.positions():
            (stages.trace if controls.point else stages.render)(position)
    return live(stages, alt, caption)
