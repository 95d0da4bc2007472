"""`minimize`: the library's methods behind SciPy's call."""

import dataclasses
import functools
import inspect
import warnings
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from optlib import constrained, unconstrained
from optlib._scipy._constraints import translate
from optlib._scipy._options import Budget, as_options, respelled, told_the_value
from optlib._scipy._tables import NEAREST, our_name
from optlib._verdict._minimizer import hess_or_products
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
from optlib.core._constraints import MAX_VARIABLES, Constraints
from optlib.core._counted import Function
from optlib.core._method import Solver

METHODS: dict[str, Callable[..., Result]] = {
    "steepest-descent": unconstrained.steepest_descent,
    "newton": unconstrained.newton,
    "newton-cg": unconstrained.newton_cg,
    **{
        name: functools.partial(unconstrained.trust_region, step=step)
        for name, step in [
            ("trust-exact", unconstrained.exact_step),
            ("trust-ncg", unconstrained.steihaug_step),
            ("dogleg", unconstrained.dogleg_step),
        ]
    },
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
WITHIN_BOUNDS = {
    unconstrained.lbfgs: constrained.projected_lbfgs,
    unconstrained.nelder_mead: unconstrained.nelder_mead,
}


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
    *,
    hessp: Function | None = None,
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
        By default "bfgs", or "sqp" once there are bounds or constraints, or "l-bfgs"
        for bounds alone on more than 1,000 variables. "augmented-lagrangian" takes
        constraints too, and "nelder-mead" bounds. The other names are
        "steepest-descent", "cg", "partan", "dfp" and "coordinate-descent"; "newton",
        "trust-exact" and "dogleg", which form the Hessian; and "newton-cg" and
        "trust-ncg", which use only its products.
        Case is ignored. SciPy's "SLSQP" and "trust-constr" stand for "sqp", and
        "L-BFGS-B" for "l-bfgs"; `result.method` says what ran. A method may also be
        given as a function, such as one made with `optlib.core.minimizer`.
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
        of f. Zero asks for the default.
    callback : callable, optional
        Called with each new x, or with an object that holds `x` and `fun` if its
        parameter is named `intermediate_result`. It may raise `StopIteration`.
    options : dict, optional
        `maxiter`; ``max_restarts=0`` to leave every step to the method;
        ``history=False`` for large problems; ``disp=True`` to print the result; and
        any keyword of the method's own function. SciPy's `gtol`, `ftol`, `xatol`,
        `fatol`, `maxfev`, `maxfun`, `maxcor`, `eps`, `c1` and `c2` are honored. Its
        others are accepted if they cannot change the answer, and otherwise refused.
    hessp : callable, optional
        ``hessp(x, v, *args)`` is the Hessian times v. It stands in for `hess`.

    Returns
    -------
    Result
        With constraints, `multipliers.eq` belongs to c(x) − limit = 0, and
        `multipliers.ineq` is non-negative. Both are in the order given. A row with
        two different finite limits has two entries, the lower one first. Indexed,
        `multipliers` is SLSQP's array. After "trust-constr", as in SciPy, `jac` lists
        the constraints' Jacobians, and the gradient is `grad`.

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
    translation = translate(constraints, bounds, x0)
    limits = translation.limits
    solver = _solver(method, limits, x0.size)
    given = {
        "jac": None if jac is False else as_derivative("jac", jac, args),
        "hess": hess_or_products(as_derivative("hess", hess, args), hessp, args),
        "tol": tol,
        "callback": callback,
    }
    if limits is not None and solver is unconstrained.nelder_mead:
        given["bounds"] = SimpleNamespace(lb=limits.lower, ub=limits.upper)
    keywords, own, budget = _keywords(given, options), _parameters(solver), Budget(fun)
    display = keywords.pop("disp", False)
    if "max_restarts" in own:  # A function that is not of our making gets all as given.
        display = ("verbose" not in own and keywords.pop("verbose", 0)) or display
        if solver is unconstrained.newton_cg and "xtol" in keywords:
            keywords.setdefault("tol", keywords.pop("xtol"))
        if np.array_equal(keywords.get("tol", 1), 0):
            del keywords["tol"]
        keywords = respelled(keywords, own, budget, x0.size)
    if solver is unconstrained.nelder_mead:
        _warn_of_unused_derivatives(keywords)

    def value(x: Vector) -> float:
        answer = budget(x)
        return as_number("fun(x)", answer[0] if jac is True else answer, finite=False)

    state = isinstance(method, str) and method.lower() == "trust-constr"
    watcher = budget.watching(told_the_value(callback, value, state=state))
    if watcher is not callback:
        fun, keywords["callback"] = budget, watcher
    problem = (fun, x0, limits) if "constraints" in own else (fun, x0)
    result = solver(*problem, **keywords)
    if budget.calls:
        result = dataclasses.replace(result, nfev=budget.calls)
    if translation.places or state:
        result = translation.restated(result, trust_constr=state)
    if display:
        print(result)
    return result


def _solver(method: Any, limits: Constraints | None, n: int) -> Solver:
    """The function that runs `method`, provided that it can honor the `limits`."""
    only_bounds = limits is not None and not (limits.h or limits.g)
    if not method:
        large = only_bounds and n > MAX_VARIABLES
        method = "l-bfgs" if large else "sqp" if limits else "bfgs"
    solver = method
    if not callable(method):
        if nearest := NEAREST.get(str(method).lower()):
            raise ValueError(f"there is no method {method!r}; the nearest is {nearest}")
        solver = METHODS[choose("method", our_name(method, METHODS), METHODS)]
    if limits is None or "constraints" in _parameters(solver):
        return solver
    if only_bounds and solver in WITHIN_BOUNDS:
        return WITHIN_BOUNDS[solver]
    kind = "bounds" if only_bounds else "constraints"
    able = "'l-bfgs', 'nelder-mead', " * only_bounds + "'sqp' or 'augmented-lagrangian'"
    name = getattr(method, "__name__", method)
    raise ValueError(f"method {name!r} cannot honor {kind}; expected {able}")


def _keywords(given: dict[str, Any], options: Any) -> dict[str, Any]:
    """The arguments that were given, joined with the options."""
    keywords = {name: value for name, value in given.items() if value is not None}
    for name in keywords.keys() & (options := as_options(options)):
        raise ValueError(f"{name} is both an argument and an option; expected it once")
    return keywords | options


@functools.lru_cache(maxsize=32)
def _parameters(solver: Solver) -> frozenset[str]:
    return frozenset(inspect.signature(solver).parameters)


def _warn_of_unused_derivatives(keywords: dict[str, Any]) -> None:
    """As SciPy does. A `gtol` is the one use that Nelder–Mead has for a gradient."""
    for name in ["hess"] if "gtol" in keywords else ["jac", "hess"]:
        if callable(keywords.get(name)):
            message = f"nelder-mead does not use {name}; 'bfgs' and 'newton' do"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
