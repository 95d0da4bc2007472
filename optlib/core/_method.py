"""Turn a generator of iterates into a complete minimizer."""

import functools
import inspect
import math
from collections.abc import Callable
from itertools import chain
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import as_vector, unknown
from optlib.core._driver import Callback, Iterates, Judge, Stop, drive
from optlib.core._functions import Function, Objective
from optlib.core._history import Iterate
from optlib.core._minimum import MinimumJudge
from optlib.core._result import Result

Solver = TypeVar("Solver", bound=Callable[..., Any])
Steps: TypeAlias = Callable[..., Iterates]
# The iterates of a run, their judge, and the default limit on their number.
Plan: TypeAlias = tuple[Iterates, Judge, int]


class Minimizer(Protocol):
    """The call that every unconstrained method answers to."""

    __name__: str
    __wrapped__: Callable[..., Iterates]

    def __call__(
        self,
        fun: Function,
        x0: Any,
        *,
        jac: Function | bool | None = None,
        hess: Function | None = None,
        tol: float | None = None,
        gtol: float | None = None,
        maxiter: int | None = None,
        history: bool = True,
        callback: Callback | None = None,
        **options: Any,
    ) -> Result: ...


def minimizer(steps: Callable[..., Iterates]) -> Minimizer:
    """Give a generator of iterates input checks, a history and a verdict.

    The generator is ``steps(f, x, *, its own options)``, where `f` is an
    `Objective`. It yields point after point, and need never stop. The function
    that comes back is called as ``method(fun, x0, ...)``, returns a `Result`, and
    takes these keywords beside the generator's own:

    jac, hess
        The gradient and the Hessian; finite differences stand in for either.
        ``jac=True`` says that `fun` returns the pair (value, gradient).
    tol
        The distance to the minimizer that is good enough, relative to the size of
        each variable. By default the run aims at 1e-7, and settles for 1e-5 if the
        method can get no closer.
    gtol
        A further demand, that ‖∇f‖₂ be at most this.
    maxiter
        The limit on iterations: by default 1000, or 200 n if that is more, up to
        100,000.
    history
        False keeps no iterates, for large problems.
    callback
        Called with each new x. It may raise `StopIteration` to end the run.

    Examples
    --------
    >>> @minimizer
    ... def small_steps(f, x, *, rate=0.1):
    ...     while True:
    ...         yield x
    ...         x = x - rate * f.gradient(x)
    >>> result = small_steps(lambda x: (x[0] - 3) ** 2, 0.0, rate=0.25)
    >>> result.success, result.x.round(5)
    (True, array([3.]))
    """
    return with_judge(steps, _by_derivatives)


def _by_derivatives(
    steps: Steps, f: Objective, x: Vector, tol: float | None, gtol: float | None
) -> Plan:
    iterates = from_start(f, x, steps(f, x.copy()))
    return iterates, MinimumJudge(f, tol, gtol), default_maxiter(x.size)


def with_judge(steps: Steps, plan: Callable[..., Plan]) -> Minimizer:
    """A minimizer whose run is set up by ``plan(steps, f, x, tol, gtol)``."""

    def run(
        fun: Function,
        x0: Any,
        *,
        jac: Function | bool | None = None,
        hess: Function | None = None,
        tol: float | None = None,
        gtol: float | None = None,
        maxiter: int | None = None,
        history: bool = True,
        callback: Callback | None = None,
        **options: Any,
    ) -> Result:
        x = as_vector("x0", x0)
        f = Objective(fun, x, jac=jac, hess=hess)
        chosen = functools.partial(steps, **options)
        iterates, judge, limit = plan(chosen, f, x, tol, gtol)
        return drive(
            iterates,
            judge,
            name=steps.__name__,
            maxiter=limit if maxiter is None else maxiter,
            history=history,
            callback=callback,
        )

    return present_as(steps, run)


def default_maxiter(n: int) -> int:
    """The limit on iterations for n variables, when the user sets none."""
    return min(max(1000, 200 * n), 100_000)


def present_as(steps: Callable[..., Any], run: Callable[..., Result]) -> Any:
    """Dress `run` in the name, documentation and options of the generator `steps`.

    `run` takes the common keywords, and hands the rest to `steps`. An option that
    neither knows is refused with the nearest valid name.
    """
    own = inspect.signature(steps).parameters.values()
    common = inspect.signature(run).parameters.values()
    parameters = [
        *(p for p in common if p.kind is p.POSITIONAL_OR_KEYWORD),
        *(p for p in own if p.kind is p.KEYWORD_ONLY),
        *(p for p in common if p.kind is p.KEYWORD_ONLY),
    ]
    valid = {p.name for p in parameters}

    @functools.wraps(steps)
    def method(*args: Any, **options: Any) -> Result:
        for name in options.keys() - valid:
            raise TypeError(unknown(f"option for {steps.__name__}:", name, valid))
        return run(*args, **options)

    method.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        parameters, return_annotation=Result
    )
    return method


def solves_with(*algorithm: Callable[..., Any]) -> Callable[[Solver], Solver]:
    """Name the functions that hold a solver's algorithm, for its listing to show.

    This is for a public function that only checks its input and calls `drive`.
    """

    def mark(solver: Solver) -> Solver:
        solver._algorithm = algorithm  # type: ignore[attr-defined]
        return solver

    return mark


def from_start(f: Objective, x0: Vector, iterates: Iterates) -> Iterates:
    """The iterates from x0, without starting the method where f is not finite."""
    # Given such a start, the judge ends the run before the method has to cope.
    hopeless = (x for x in [x0] if not math.isfinite(f(x)))
    return chain(hopeless, beginning_at(x0, iterates))


def beginning_at(x0: Vector, iterates: Iterates) -> Iterates:
    """The iterates, beginning at x0 whether or not the method yields it."""
    return chain(_opening(x0, iterates), iterates)


def _opening(x0: Vector, iterates: Iterates) -> Iterates:
    try:
        first = next(iterates, x0)
    except Stop:
        yield x0
        raise
    if not np.array_equal(first.x if isinstance(first, Iterate) else first, x0):
        yield x0
    yield first
