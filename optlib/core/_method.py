"""Turn a generator of iterates into a complete solver.

A solver checks its input and runs a listing of `optlib.algorithms`. Safeguards go
around the listing, and never in it:

=========================  ============================================================
a check of the input       in the public function, or a decorator such as `_checked`
a first trial, a scaling   wrap its `search` or `update`, as `_Safeguards` does for BFGS
a restart                  begin a new generator, as `restarted` does
a faster formula           pass it in place of the plain one, and test that they agree
=========================  ============================================================

Use `minimizer` or `constrained_minimizer`. For a new kind of problem, subclass `Judge`,
return a `Run` and decorate with `solver`: `optlib.roots._newton` is a short example.
Refuse a size that will not fit with `check_size`. Keep messages to the characters of
cp1252, so that Windows can print them.
"""

import functools
import inspect
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import unknown
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run, Stop, drive
from optlib.core._history import Iterate
from optlib.core._result import Result

Solver: TypeAlias = Callable[..., Result]
Steps: TypeAlias = Callable[..., Iterates]

# A restart follows only progress or a lower point, so this bounds a rare long chase.
MAX_RESTARTS = 10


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


def beginning_at(x0: Vector, iterates: Iterates) -> Iterates:
    """The iterates, beginning at x0 whether or not the method yields it."""

    def opening() -> Iterates:
        try:
            first = next(iterates, x0)
        except Stop:
            yield x0
            raise
        if not np.array_equal(point_of(first), x0):
            yield x0
        yield first

    return chain(opening(), iterates)


def point_of(step: Vector | Iterate) -> Vector:
    return step.x if isinstance(step, Iterate) else step
