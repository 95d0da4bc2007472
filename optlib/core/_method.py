"""Turn a generator of iterates into a complete solver."""

import functools
import inspect
import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, TypeAlias, TypeVar

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import as_vector, check_callable, unknown, with_args
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run, Stop, drive
from optlib.core._history import Iterate
from optlib.core._objective import Objective, Products, Rescaled
from optlib.core._result import Result
from optlib.core._verdict import SmoothJudge

Solver: TypeAlias = Callable[..., Result]
Steps: TypeAlias = Callable[..., Iterates]
Marked = TypeVar("Marked", bound=Callable[..., Any])

# A restart follows only progress or a lower point, so this bounds a rare long chase.
MAX_RESTARTS = 10
# Variables whose sizes are within this factor of one another are left as they are.
ALIKE = 100.0


def solver(set_up: Callable[..., Run], steps: Steps | None = None) -> Solver:
    """Give a function that checks a problem and sets up its `Run` the driver's options.

    One `set_up` may serve a family of methods. Its first argument is then `steps`
    with that generator's own options bound, and the solver is named for `steps`.
    A name that nobody knows is refused with the nearest valid one.
    """
    named = steps or set_up
    shared = [*inspect.signature(set_up).parameters.values()][bool(steps) :]
    own, driver = _keywords(steps) if steps else {}, _keywords(drive)
    if not steps:
        del driver["max_restarts"]
    positional = {p.name: p for p in shared if p.kind is not p.KEYWORD_ONLY}
    parameters = positional | own | _keywords(set_up) | driver | own

    @functools.wraps(named)
    def method(*args: Any, **given: Any) -> Result:
        for name in given.keys() - parameters:
            raise TypeError(unknown(f"option for {named.__name__}:", name, parameters))
        options = {name: given.pop(name) for name in given.keys() & own}
        limits = {name: given.pop(name) for name in given.keys() & driver}
        bound = [partial(steps, **options)] if steps else []
        return drive(set_up(*bound, *args, **given), named.__name__, **limits)

    method.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [*parameters.values()], return_annotation=Result
    )
    return method


def _keywords(function: Function) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(function).parameters
    return {name: p for name, p in parameters.items() if p.kind is p.KEYWORD_ONLY}


def minimizer(steps: Steps) -> Solver:
    """Give a generator of iterates input checks, a history and a verdict.

    The generator is ``steps(f, x, *, its own options)``, where `f` is an
    `Objective`. It yields point after point, and need never stop. The function
    that comes back is called as ``method(fun, x0, ...)``, returns a `Result`, and
    takes these keywords beside the generator's own:

    jac, hess
        The gradient and the Hessian; finite differences stand in for either.
        ``jac=True`` says that `fun` returns the pair (value, gradient).
    hessp
        ``hessp(x, v)`` is the Hessian times v. It stands in for `hess`.
    tol
        The distance to the minimizer that is good enough, relative to the size of
        each variable. By default the run aims at 1e-7, and settles for 1e-5 if the
        method can get no closer.
    gtol
        A further demand, that ‖∇f‖₂ be at most this.
    ftol
        A further aim, that Newton's step promise to lower f by at most this.
    maxiter
        The limit on iterations: by default 1000, or 200 n if that is more, up to
        100,000.
    max_restarts
        How often the method may be begun afresh: from a lower point beside a saddle,
        or where it has stalled. ``history.restarts`` lists the places. The default is
        10 for the conjugate gradient, quasi-Newton, trust-region and Nelder–Mead
        methods, and otherwise 0, which leaves every iterate to the method itself.
    history
        False keeps no iterates, for large problems.
    callback
        Called with each new x. It may raise `StopIteration` to end the run.

    ``method.steps(f, x, ...)`` gives the bare points, with no verdict, for use inside
    another method.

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
    method = solver(_by_derivatives, steps)

    def points(f: Objective, x: Vector, **options: Any) -> Iterator[Vector]:
        return map(_point, beginning_at(x, steps(f, x.copy(), **options)))

    method.steps = points  # type: ignore[attr-defined]
    return method


def _by_derivatives(
    steps: Steps,
    fun: Function,
    x0: Any,
    *,
    jac: Function | bool | None = None,
    hess: Function | None = None,
    hessp: Function | None = None,
    tol: float | None = None,
    gtol: float | None = None,
    ftol: float | None = None,
) -> Run:
    x = as_vector("x0", x0)
    f = Objective(fun, x, jac=jac, hess=hess_or_products(hess, hessp))
    return smooth_run(steps, SmoothJudge(f, x, tol, gtol=gtol, ftol=ftol))


def hess_or_products(hess: Any, hessp: Function | None, args: Any = ()) -> Any:
    """`hess` if there is one, as in SciPy, and otherwise what `hessp` makes of it."""
    if hess is not None or hessp is None:
        return hess
    check_callable("hessp", hessp)
    return Products(with_args(hessp, args))


def smooth_run(steps: Steps, judge: SmoothJudge) -> Run:
    """The run of ``steps(f, x)`` on the judge's problem, rescaled at each restart."""
    f, x, restarts = judge.f, judge.start, default_restarts(steps)

    def restart(x: Vector) -> Iterates:
        f._begin_run(thrifty=False)  # Their error may be why the method stalled.
        units = np.exp2(np.round(np.log2(np.maximum(np.abs(x), f.size))))
        if not restarts or units.max() <= ALIKE * units.min():
            return beginning_at(x, steps(f, x.copy()))
        scaled = steps(Rescaled(f, units), x / units)
        points = (Iterate(units * _point(y), **getattr(y, "notes", {})) for y in scaled)
        return beginning_at(x, points)

    f._begin_run(thrifty=True)
    iterates = beginning_at(x, steps(f, x.copy()))
    # Where f is not finite, the judge ends the run before the method has to cope.
    hopeless = (z for z in [x] if not math.isfinite(f(z)))
    limit = default_maxiter(x.size)
    return Run(chain(hopeless, iterates), judge, limit, restart, restarts)


def with_restarts(steps: Steps) -> Steps:
    """Mark a method that is restarted by default, and whose options have no units."""
    steps._max_restarts = MAX_RESTARTS  # type: ignore[attr-defined]
    return steps


def default_restarts(steps: Any) -> int:
    """The default limit on restarts, for a generator whose options are bound."""
    return getattr(steps.func, "_max_restarts", 0)


def default_maxiter(n: int) -> int:
    """The limit on iterations for n variables, when the user sets none."""
    return min(max(1000, 200 * n), 100_000)


def solves_with(*algorithm: Function) -> Callable[[Marked], Marked]:
    """Name the functions that hold a solver's algorithm, for its listing to show."""

    def mark(function: Marked) -> Marked:
        function._algorithm = algorithm  # type: ignore[attr-defined]
        return function

    return mark


def algorithm_of(solver: Callable[..., Any]) -> tuple[Callable[..., Any], ...]:
    """The functions that `solves_with` has named, or else the solver itself."""
    return getattr(solver, "_algorithm", (solver,))


def beginning_at(x0: Vector, iterates: Iterates) -> Iterates:
    """The iterates, beginning at x0 whether or not the method yields it."""

    def opening() -> Iterates:
        try:
            first = next(iterates, x0)
        except Stop:
            yield x0
            raise
        if not np.array_equal(_point(first), x0):
            yield x0
        yield first

    return chain(opening(), iterates)


def _point(step: Vector | Iterate) -> Vector:
    return step.x if isinstance(step, Iterate) else step
