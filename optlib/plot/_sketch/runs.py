"""Whatever a reader passes for a run, as arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.algorithms.basics import Function, Matrix, Vector, as_iterate

# More iterates than this would take long to draw, and show no more.
MOST = 2000


@dataclass(frozen=True)
class Run:
    """The iterates numbered k: all of them, or of a long run a sample with its ends."""

    label: str
    k: Vector
    x: Matrix
    fun: Vector
    error: Vector
    #: What the error is, as a column's title.
    measure: str
    #: That of a point as f takes it: () for a number.
    shape: tuple[int, ...]

    @property
    def is_valued(self) -> bool:
        return not np.isnan(self.fun).all()


@np.errstate(all="ignore")
def read_runs(
    runs: Any, f: Function | None, solution: Any = None, minimum: float | None = None
) -> list[Run]:
    labeled = runs if isinstance(runs, Mapping) else {"": runs}
    found = [_read(str(k), run, f, solution, minimum) for k, run in labeled.items()]
    if len({(run.x.shape[1], run.measure) for run in found}) != 1:
        raise ValueError(
            "runs must hold one or more runs in the same number of variables, with a "
            "residual for all of them or for none"
        )
    return found


def _read(
    label: str, run: Any, f: Function | None, solution: Any, minimum: float | None
) -> Run:
    if isinstance(run, Iterator) or not np.iterable(run):
        raise TypeError(
            f"runs is a {type(run).__name__}; expected a list of iterates, such as "
            "run(...) returns"
        )
    if not (points := list(map(as_iterate, run))):
        raise ValueError("the run has no iterates. Is its start finite?")
    k = np.arange(len(points))
    if len(k) > MOST:
        sample = np.linspace(0, k[-1], MOST // 2).astype(int)
        k = np.unique(np.r_[k[: MOST // 2], sample, k[-10:]])
    everywhere = np.array([np.ravel(point.x) for point in points], dtype=float)
    x, kept = everywhere[k], [points[i] for i in k]
    values = [f(np.copy(point.x)[()]) if f else point.fun for point in kept]
    if np.size(values) != len(k):
        raise ValueError(f"f returned {np.size(values[0])} numbers; expected one")
    fun = np.ravel(values).astype(float)
    error, measure = np.array([point.optimality for point in kept]), "residual"
    if solution is not None:
        if np.size(solution) not in (1, x.shape[1]):
            raise ValueError(
                f"solution has {np.size(solution)} entries; expected {x.shape[1]}"
            )
        error, measure = _lengths(x - np.ravel(solution)), "‖x − x*‖"
    elif minimum is not None:
        error, measure = np.abs(fun - minimum), "|f − f*|"
    elif np.isnan(error).all():
        error = np.append(np.nan, _lengths(np.diff(everywhere, axis=0)))[k]
        measure = "step length"
    return Run(label, k, x, fun, error, measure, np.shape(points[0].x))


def _lengths(rows: Matrix) -> Vector:
    """Without the squares, which overflow long before a diverging run does."""
    return np.hypot.reduce(np.abs(rows), axis=1)
