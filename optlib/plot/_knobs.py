"""The parameters of a slider, and the positions that they can take together."""

import itertools
import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from optlib.core._checks import as_count, check_size
from optlib.plot._readout import typeset

# A page of 1.5 MB holds at most about this many frames: as images, and as short paths.
MAX_IMAGES = 200
MAX_TRACES = 10_000
# Playing takes about this many milliseconds in all. Within these limits for one frame,
# it neither blurs nor seems to have stopped.
PLAY_TIME, QUICKEST, SLOWEST = 6000, 120, 700
# More than these would fill over two lines of a phone.
MAX_BUTTONS = 6

Position: TypeAlias = tuple[int, ...]


class Knob:
    """One parameter of a slider.

    Parameters
    ----------
    values : iterable
        The positions, in order: numbers or words. Up to six words are shown as a row
        of buttons, unless they are played.
    label : str
        What the reader sees beside the control, in plain text.
    start : optional
        The value to begin at, or the nearest position to it. By default the first.
    format : str
        How to print a floating-point value.
    play : bool
        Add a button that runs through the positions. It never starts by itself.
    """

    def __init__(
        self,
        values: Iterable[Any],
        label: str,
        *,
        start: Any = None,
        format: str = ".3g",
        play: bool = False,
    ) -> None:
        self._values = [v.item() if isinstance(v, np.generic) else v for v in values]
        if len(self._values) < 2:
            raise ValueError(f"values is {self._values}; expected at least two")
        self._label = label
        texts = (
            f"{_without_rounding(v, self._values):{format}}"
            if isinstance(v, float)
            else str(v)
            for v in self._values
        )
        self._texts = [*map(typeset, texts)]
        if isinstance(start, numbers.Real):
            self._start = int(np.argmin([abs(v - start) for v in self._values]))
        else:
            self._start = 0 if start is None else self._values.index(start)
        pace = min(max(PLAY_TIME // len(self._values), QUICKEST), SLOWEST)
        self._pace = pace if play else 0
        words = all(isinstance(v, str) for v in self._values)
        self._is_choice = words and not play and len(self._values) <= MAX_BUTTONS


def _without_rounding(value: float, values: list[Any]) -> float:
    """Zero, for the 1e-17 that an evenly spaced range has in place of it."""
    others = [abs(v) for v in values if v != value and isinstance(v, float)]
    return 0.0 if abs(value) <= 1e-12 * min(others, default=0.0) else value


class Point:
    """A parameter of a slider that the reader drags about its first panel.

    `draw` gets it as an array of two numbers, and may add only lines and markers, by
    `ax.plot`: the page stores their coordinates for each point of the grid. In a
    notebook the point has two sliders.

    Parameters
    ----------
    xs, ys : iterable of float
        The grid, across and up.
    label : str
        What the point is, in plain text.
    start : pair of float, optional
        Begin at the nearest point of the grid. By default the first.
    format : str
        How to print a coordinate.
    steps : int, optional
        Add a slider k from 0 to `steps`, with a play button, that shows only the
        first k steps of each line.

    Examples
    --------
    >>> grid = np.linspace(-1, 1, 21)
    >>> point = Point(grid, grid, "start", start=(0.5, -0.2))
    """

    def __init__(
        self,
        xs: Iterable[float],
        ys: Iterable[float],
        label: str,
        *,
        start: Any = None,
        format: str = ".3g",
        steps: int | None = None,
    ) -> None:
        if start is not None and np.shape(start) != (2,):
            raise ValueError(f"start is {start!r}; expected a pair of numbers")
        x, y = (None, None) if start is None else start
        self._label = label
        self._knobs = [
            Knob(map(float, xs), f"{label}, across", start=x, format=format),
            Knob(map(float, ys), f"{label}, up", start=y, format=format),
        ]
        self._steps = None
        if steps is not None:
            last = as_count("steps", steps, least=1)
            self._steps = Knob(range(last + 1), "iteration k", start=last, play=True)


class Controls:
    """A slider's parameters as a row of knobs. A position has an index for each.

    A Point is two of the knobs. Its `steps` are no parameter, and are kept apart.
    """

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        given = list(parameters.values())
        points = [p for p in given if isinstance(p, Point)]
        if not given or not all(isinstance(p, Knob | Point) for p in given):
            raise TypeError(
                f"the parameters are {parameters}; expected one or more Knob or Point"
            )
        if len(points) > 1:
            raise ValueError(f"there are {len(points)} Points; expected at most one")
        self.point = points[0] if points else None
        self.dragged = self.point._knobs if self.point else []
        self.steps = self.point._steps if self.point else None
        self.names: list[str] = []
        self.knobs: list[Knob] = []
        for name, parameter in parameters.items():
            for knob in getattr(parameter, "_knobs", [parameter]):
                self.names.append(name)
                self.knobs.append(knob)
        self.start = tuple(knob._start for knob in self.knobs)

    def positions(self) -> Iterator[Position]:
        """All of them, with the last knob changing fastest."""
        counts = [len(knob._values) for knob in self.knobs]
        limit = MAX_TRACES if self.point else MAX_IMAGES
        check_size("the number of frames", math.prod(counts), limit, "use fewer values")
        return itertools.product(*map(range, counts))

    def values(self, position: Position) -> dict[str, Any]:
        """The arguments of `draw`."""
        values: dict[str, Any] = {}
        for name, knob, i in zip(self.names, self.knobs, position, strict=True):
            value = knob._values[i]
            values[name] = np.array([values[name], value]) if name in values else value
        return values

    def coordinates(self, position: Position) -> list[float]:
        """Where the Point is, if there is one."""
        pairs = zip(self.knobs, position, strict=True)
        return [knob._values[i] for knob, i in pairs if knob in self.dragged]
