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
from optlib.core._result import Result
from optlib.core._units import in_natural_units
from optlib.core._verdict import SmoothJudge

Solver = TypeVar("Solver", bound=Callable[..., Any])
Steps: TypeAlias = Callable[..., Iterates]
Start: TypeAlias = Callable[[Vector], Iterates]
# The iterates from the start and from a restart, their judge, and the default limit
# on their number.
Plan: TypeAlias = tuple[Start, Start, Judge, int]

# A restart follows only progress or a lower point, so this bounds a rare long chase.
MAX_RESTARTS = 10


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
        max_restarts: int = ...,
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
    max_restarts
        How often the method may be begun afresh: from a lower point beside a saddle,
        or where it has stalled. ``history.restarts`` lists the places. The default is
        10 for the conjugate gradient, quasi-Newton and Nelder–Mead methods, and
        otherwise 0, which leaves every iterate to the method itself.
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


def with_restarts(steps: Steps) -> Steps:
    """Mark a method that is restarted by default, and whose options have no units."""
    steps._max_restarts = MAX_RESTARTS  # type: ignore[attr-defined]
    return steps


def default_restarts(steps: Steps) -> int:
    """The limit on restarts, when the user sets none."""
    return getattr(steps, "_max_restarts", 0)


def _by_derivatives(
    steps: "functools.partial[Iterates]",
    f: Objective,
    x0: Vector,
    tol: float | None,
    gtol: float | None,
) -> Plan:
    def start(x: Vector) -> Iterates:
        f._begin_run(thrifty=True)
        return from_start(f, x, steps(f, x.copy()))

    def restart(x: Vector) -> Iterates:
        f._begin_run(thrifty=False)  # Their error may be why the method stalled.
        if default_restarts(steps.func):
            return beginning_at(x, in_natural_units(steps, f, x.copy()))
        return beginning_at(x, steps(f, x.copy()))

    return start, restart, SmoothJudge(f, x0, tol, gtol=gtol), default_maxiter(x0.size)


def with_judge(steps: Steps, plan: Callable[..., Plan]) -> Minimizer:
    """A minimizer whose run is set up by ``plan(steps, f, x, tol, gtol)``."""

    def run(
        options: dict[str, Any],
        /,
        fun: Function,
        x0: Any,
        *,
        jac: Function | bool | None = None,
        hess: Function | None = None,
        tol: float | None = None,
        gtol: float | None = None,
        maxiter: int | None = None,
        max_restarts: int = default_restarts(steps),
        history: bool = True,
        callback: Callback | None = None,
    ) -> Result:
        x = as_vector("x0", x0)
        f = Objective(fun, x, jac=jac, hess=hess)
        chosen = functools.partial(steps, **options)
        start, restart, judge, limit = plan(chosen, f, x, tol, gtol)
        return drive(
            start(x),
            judge,
            name=steps.__name__,
            maxiter=limit if maxiter is None else maxiter,
            history=history,
            callback=callback,
            restart=restart,
            max_restarts=max_restarts,
        )

    return present_as(steps, run)


def default_maxiter(n: int) -> int:
    """The limit on iterations for n variables, when the user sets none."""
    return min(max(1000, 200 * n), 100_000)


def present_as(steps: Callable[..., Any], run: Callable[..., Result]) -> Any:
    """Dress `run` in the name, documentation and options of the generator `steps`.

    `run` takes a dict of the generator's own options, and then the common arguments.
    A name that both have is the generator's. One that neither knows is refused with
    the nearest valid name.
    """
    own = {
        name: p
        for name, p in inspect.signature(steps).parameters.items()
        if p.kind is p.KEYWORD_ONLY
    }
    common = inspect.signature(run).parameters.values()
    parameters = [
        *(p for p in common if p.kind is p.POSITIONAL_OR_KEYWORD),
        *own.values(),
        *(p for p in common if p.kind is p.KEYWORD_ONLY and p.name not in own),
    ]
    valid = {p.name for p in parameters}

    @functools.wraps(steps)
    def method(*args: Any, **given: Any) -> Result:
        for name in given.keys() - valid:
            raise TypeError(unknown(f"option for {steps.__name__}:", name, valid))
        options = {name: given.pop(name) for name in given.keys() & own}
        return run(options, *args, **given)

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


def algorithm_of(solver: Callable[..., Any]) -> tuple[Callable[..., Any], ...]:
    """The functions that `solves_with` has named, or else the solver itself."""
    return getattr(solver, "_algorithm", (solver,))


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
