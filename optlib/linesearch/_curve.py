"""A function of one variable, and the run of a method that works on plain numbers."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from optlib.core._checks import as_number, check_callable
from optlib.core._driver import Callback, Iterates, Stop, drive
from optlib.core._functions import Function, Objective
from optlib.core._result import Result, Status
from optlib.core._verdict import SmoothJudge
from optlib.linesearch._interpolation import Sample


def of_a_vector(name: str, fun: Any) -> Any:
    """A function of a number, as a function of an array that holds the number."""
    check_callable(name, fun)
    return lambda x: fun(x[0])


class Curve:
    """f(x), f.slope(x) and f.curvature(x) for a number x.

    The answers are NumPy numbers, so a division by zero gives infinity, which ends
    the run, and not an exception.
    """

    def __init__(self, objective: Objective) -> None:
        self._f = objective

    def __call__(self, x: float) -> float:
        return np.float64(self._f(np.array([x])))

    def slope(self, x: float) -> float:
        return self._f.gradient(np.array([x]))[0]

    def curvature(self, x: float) -> float:
        return self._f.hessian(np.array([x]))[0, 0]

    def sample(self, x: float) -> Sample:
        return Sample(x, self(x), self.slope(x))


def run_on_curve(
    name: str,
    steps: Callable[..., Iterator[float]],
    fun: Function,
    starts: Mapping[str, Any],
    *,
    jac: Function | None,
    hess: Function | None = None,
    tol: float | None,
    maxiter: int,
    callback: Callback | None,
) -> Result:
    """Run ``steps(f, *starts)`` under the judge of unconstrained minimization."""
    points = [as_number(label, start) for label, start in starts.items()]
    if len(set(points)) < len(points):
        raise ValueError(f"{', '.join(starts)} are {points}; expected different points")
    f = Objective(
        of_a_vector("fun", fun),
        start := np.array([max(points, key=abs)]),
        jac=None if jac is None else of_a_vector("jac", jac),
        hess=None if hess is None else of_a_vector("hess", hess),
    )
    return drive(
        _as_vectors(steps(Curve(f), *points)),
        SmoothJudge(f, start, tol),
        name=name,
        maxiter=maxiter,
        callback=callback,
    )


def _as_vectors(points: Iterator[float]) -> Iterates:
    for x in points:
        if not np.isfinite(x):
            raise Stop(
                Status.STALLED,
                "The fitted polynomial has no minimum. Start closer to a minimizer, "
                "or use golden_section.",
            )
        yield np.array([x])
