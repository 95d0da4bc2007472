"""Those of SciPy's options that have a counterpart here, and its callbacks."""

import inspect
import math
import sys
from collections.abc import Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from optlib._scipy._tables import MINIMIZE, sift
from optlib.core import Status, Stop
from optlib.core._arrays import Vector
from optlib.core._checks import as_count, as_lengths
from optlib.core._counted import Function
from optlib.core._differences import FORWARD_STEP, Step
from optlib.linesearch import wolfe

# SciPy's own steps, which ask for nothing.
DEFAULT_EPS = (1e-8, FORWARD_STEP)
# Its Wolfe constants, for a call that gives only one of the two.
DEFAULT_C1, DEFAULT_C2, DEFAULT_C2_OF_CG = 1e-4, 0.9, 0.4


class Budget:
    """`fun`, with a `limit` on its calls. The first step is taken whatever it costs."""

    def __init__(self, fun: Function) -> None:
        self._fun, self._begun, self.calls, self.limit = fun, False, 0, math.inf

    def __call__(self, x: Vector) -> Any:
        if self._begun and self.calls >= self.limit:
            message = f"Not converged after {self.calls} calls. Raise maxfev or maxfun."
            raise Stop(Status.MAX_ITERATIONS, message)
        self.calls += 1
        return self._fun(x)

    def watching(self, callback: Any) -> Any:
        """`callback`, made to note the first step if there is a limit."""

        def note(x: Vector) -> None:
            self._begun = True
            if callback is not None:
                callback(x)

        return note if self.limit < math.inf else callback


def respelled(
    given: dict[str, Any], own: Any, budget: Budget, n: int
) -> dict[str, Any]:
    """The options of `minimize`, in the terms of a method that takes `own`."""
    ours = {name: value for name, value in given.items() if name in own}
    theirs = {k: v for k, v in given.items() if k not in own and v is not None}
    if ours.get("maxiter") == math.inf:
        ours["maxiter"] = sys.maxsize
    for name in theirs.keys() & {"maxfev", "maxfun"}:
        if (limit := theirs.pop(name)) != math.inf:
            budget.limit = min(budget.limit, as_count(name, limit, least=1))
    if "maxcor" in theirs and "memory" in own:
        ours.setdefault("memory", as_count("maxcor", theirs.pop("maxcor"), least=1))
    if "initial_trust_radius" in theirs and "radius" in own:
        ours.setdefault("radius", theirs.pop("initial_trust_radius"))
    if theirs.keys() & {"c1", "c2"} and "search" in own - ours.keys():
        c1 = theirs.pop("c1", DEFAULT_C1)
        c2 = theirs.pop("c2", DEFAULT_C2_OF_CG if "beta" in own else DEFAULT_C2)
        if not 0 < c1 < c2 < 1:
            raise ValueError(f"c1 is {c1!r} and c2 is {c2!r}; expected 0 < c1 < c2 < 1")
        ours["search"] = partial(wolfe, decrease=c1, curvature=c2)
    if "eps" in theirs and "xatol" not in own:
        steps = as_lengths("eps", theirs.pop("eps"), n)
        if not np.isin(steps, DEFAULT_EPS).all():
            ours.setdefault("jac", Step(steps))
    return ours | sift(theirs, MINIMIZE)


def as_options(options: Any) -> dict[str, Any]:
    """A copy of the argument `options`."""
    if options is not None and not isinstance(options, Mapping):
        raise TypeError(f"options is {options!r:.60}; expected a dict")
    return dict(options or {})


def as_arguments(args: Any, fun: Function, kwargs: Any = None) -> tuple[Any, ...]:
    """The `args` of a fit or a constraint, which SciPy unpacks whatever their type.

    An array is passed whole if `fun` has no room for its entries.
    """
    if isinstance(args, Mapping | str) or not np.iterable(args):
        return (args,)
    each = tuple(args)
    fits = isinstance(args, tuple | list) or _takes(fun, None, *each, **(kwargs or {}))
    return each if fits else (args,)


def _takes(function: Function, /, *args: Any, **kwargs: Any) -> bool:
    try:
        return bool(inspect.signature(function).bind(*args, **kwargs))
    except (TypeError, ValueError):
        return False


def told_the_value(callback: Any, fun: Function, *, state: bool = False) -> Any:
    """`callback`, as a function of x alone.

    SciPy's newer form has one parameter, named `intermediate_result`. Under
    trust-constr the older one takes x and a `state`, and either returns True to stop.
    """
    try:
        parameters = inspect.signature(callback).parameters
    except (TypeError, ValueError):  # None, or a built-in function with no signature.
        return callback
    newer, nit = list(parameters) == ["intermediate_result"], 0

    def call(x: Vector) -> None:
        nonlocal nit
        nit, value = nit + 1, fun(x.copy())
        news = SimpleNamespace(x=x, fun=value, cost=value, nit=nit)
        answer = callback(intermediate_result=news) if newer else callback(x, news)
        if state and answer:
            raise StopIteration

    return call if newer or (state and _takes(callback, None, None)) else callback
