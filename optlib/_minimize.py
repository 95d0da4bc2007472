"""`minimize`: the library's methods behind SciPy's call."""

import dataclasses
import functools
import inspect
import warnings
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

from optlib import constrained, unconstrained
from optlib._scipy_constraints import translate
from optlib.core import Result
from optlib.core._arrays import Vector
from optlib.core._checks import (
    as_derivative,
    as_number,
    as_vector,
    check_callable,
    choose,
    with_args,
)
from optlib.core._counted import Function

METHODS: dict[str, Callable[..., Result]] = {
    "steepest-descent": unconstrained.steepest_descent,
    "newton": unconstrained.newton,
    "cg": unconstrained.conjugate_gradient,
    "partan": unconstrained.partan,
    "dfp": unconstrained.dfp,
    "bfgs": unconstrained.bfgs,
    "l-bfgs": unconstrained.lbfgs,
    "nelder-mead": unconstrained.nelder_mead,
    "coordinate-descent": unconstrained.coordinate_descent,
    "sqp": constrained.sqp,
    "augmented-lagrangian": constrained.augmented_lagrangian,
}
# SciPy's names for its own members of the same families.
ALIASES = {"slsqp": "sqp", "l-bfgs-b": "l-bfgs"}


def minimize(
    fun: Function,
    x0: Any,
    args: Any = (),
    method: str | Callable[..., Result] | None = None,
    jac: Function | bool | str | None = None,
    hess: Function | str | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Function | None = None,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Find a local minimizer of a function, with or without constraints.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)`` returns a number.
    x0 : array_like
        The start.
    args : tuple
        Further arguments for `fun`, `jac` and `hess`.
    method : str or function, optional
        By default "bfgs", or "sqp" once there are bounds or constraints. Those are
        also taken by "augmented-lagrangian". The other names are "steepest-descent",
        "newton", "cg", "partan", "dfp", "l-bfgs", "nelder-mead" and
        "coordinate-descent". Case is ignored, and SciPy's "SLSQP" and "L-BFGS-B"
        stand for "sqp" and "l-bfgs". A method may also be given as a function, such
        as one made with `optlib.core.minimizer`.
    jac, hess : callable, optional
        The gradient and the Hessian. One that is missing, or that names any of
        SciPy's difference schemes, comes from finite differences. ``jac=True``
        says that `fun` returns the pair (value, gradient).
    bounds : sequence of pairs, or Bounds
        (lower, upper) for each variable, where None means no bound. No function is
        called outside them.
    constraints : dict, LinearConstraint, NonlinearConstraint, or a list of them
        As in SciPy, so ``{"type": "ineq", "fun": c}`` means c(x) ≥ 0. Their second
        derivatives are not used. An `optlib.constrained.Constraints` serves too.
    tol : float, optional
        The relative accuracy that is good enough. It does not depend on the units
        of f.
    callback : callable, optional
        Called with each new x, or with an object that holds `x` and `fun` if its
        parameter is named `intermediate_result`. It may raise `StopIteration`.
    options : dict, optional
        `maxiter`; ``max_restarts=0`` to leave every step to the method;
        ``history=False`` for large problems; ``disp=True`` to print the result; and
        any keyword of the method's own function.

    Returns
    -------
    Result
        With constraints, `multipliers.eq` belongs to c(x) − limit = 0, and
        `multipliers.ineq` is non-negative. Both are in the order given. A row with
        two different finite limits has two entries, the lower one first.

    Examples
    --------
    >>> def f(x):
    ...     return (x[0] - 1) ** 2 + (x[1] - 2) ** 2
    >>> minimize(f, [0, 0]).x.round(5)
    array([1., 2.])
    >>> budget = {"type": "ineq", "fun": lambda x: 2 - x[0] - x[1]}
    >>> result = minimize(f, [0, 0], constraints=budget)
    >>> result.success, result.x.round(5), result.multipliers.ineq.round(5)
    (True, array([0.5, 1.5]), array([1.]))
    """
    check_callable("fun", fun)
    fun, x0 = with_args(fun, args), as_vector("x0", x0)
    limits = translate(constraints, bounds, x0)
    solver = _solver(method or ("bfgs" if limits is None else "sqp"))
    given = {
        "jac": None if jac is False else as_derivative("jac", jac, args),
        "hess": as_derivative("hess", hess, args),
        "tol": tol,
        "callback": callback,
    }
    keywords = _keywords(given, options)
    display = keywords.pop("disp", False)
    if solver is unconstrained.nelder_mead:
        _warn_of_unused_derivatives(keywords)
    watcher = _Watcher(fun, jac is True, callback)
    if watcher.wants_value:
        keywords["callback"] = watcher

    if _takes_constraints(solver):
        result = solver(fun, x0, limits, **keywords)
    elif limits is None:
        result = solver(fun, x0, **keywords)
    else:
        raise ValueError(
            f"method {getattr(method, '__name__', method)!r} cannot honor bounds or "
            "constraints; expected 'sqp' or 'augmented-lagrangian'"
        )
    if watcher.calls:
        result = dataclasses.replace(result, nfev=result.nfev + watcher.calls)
    if display:
        print(result)
    return result


def _solver(method: Any) -> Callable[..., Result]:
    if callable(method):
        return method
    if isinstance(method, str):
        spelled = method.lower().replace("_", "-")
        if solver := METHODS.get(ALIASES.get(spelled, spelled)):
            return solver
    return METHODS[choose("method", method, METHODS)]


@functools.lru_cache(maxsize=32)
def _takes_constraints(solver: Callable[..., Result]) -> bool:
    return "constraints" in inspect.signature(solver).parameters


def _keywords(given: dict[str, Any], options: Any) -> dict[str, Any]:
    """The arguments that were given, joined with the options."""
    if options is not None and not isinstance(options, Mapping):
        raise TypeError(f"options is {options!r:.60}; expected a dict")
    keywords = {name: value for name, value in given.items() if value is not None}
    for name in keywords.keys() & (options or {}):
        raise ValueError(f"{name} is both an argument and an option; expected it once")
    return {**keywords, **(options or {})}


def _warn_of_unused_derivatives(keywords: dict[str, Any]) -> None:
    """As SciPy does. A `gtol` is the one use that Nelder–Mead has for a gradient."""
    for name in ["hess"] if "gtol" in keywords else ["jac", "hess"]:
        if callable(keywords.get(name)):
            message = f"nelder-mead does not use {name}; 'bfgs' and 'newton' do"
            warnings.warn(message, RuntimeWarning, stacklevel=3)


class _Watcher:
    """Serves a callback of SciPy's newer form, which is told f(x) as well as x."""

    def __init__(self, fun: Function, paired: bool, callback: Any) -> None:
        self._fun, self._paired, self._callback = fun, paired, callback
        self.calls = 0
        try:
            names = list(inspect.signature(callback).parameters) if callback else []
        except (TypeError, ValueError):  # Some built-in functions have no signature.
            names = []
        self.wants_value = names == ["intermediate_result"]

    def __call__(self, x: Vector) -> None:
        self.calls += 1
        answer = self._fun(x.copy())
        value = as_number("fun(x)", answer[0] if self._paired else answer, finite=False)
        self._callback(intermediate_result=SimpleNamespace(x=x, fun=value))
