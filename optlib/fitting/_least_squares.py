"""Nonlinear least squares, spelled as SciPy spells it."""

import inspect
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from optlib._scipy._options import as_arguments, told_the_value
from optlib._scipy._tables import LEAST_SQUARES, our_name, sift
from optlib.core import Result
from optlib.core._arrays import Vector
from optlib.core._checks import (
    as_bounds,
    as_count,
    as_derivative,
    as_lengths,
    as_limits,
    as_positive,
    as_vector,
    check_callable,
    choose,
    unknown,
)
from optlib.core._constraints import Constraints
from optlib.core._counted import Function
from optlib.core._driver import Callback, drive
from optlib.core._method import MAX_RESTARTS
from optlib.fitting._gauss_newton import (
    gauss_newton,
    levenberg_marquardt,
    modified_gauss_newton,
    set_up,
)
from optlib.fitting._judge import Goal
from optlib.fitting._robust import RobustFit

_METHODS = {
    "lm": levenberg_marquardt,
    "levenberg-marquardt": levenberg_marquardt,
    "gauss-newton": gauss_newton,
    "modified-gauss-newton": modified_gauss_newton,
}


def least_squares(
    fun: Function,
    x0: Any,
    jac: Function | str | None = None,
    bounds: Any = None,
    method: str = "lm",
    *,
    loss: str | Function = "linear",
    f_scale: float = 1.0,
    x_scale: Any = None,
    xtol: float | None = None,
    ftol: float | None = None,
    gtol: float | None = None,
    maxiter: int | None = None,
    max_nfev: int | None = None,
    max_restarts: int = MAX_RESTARTS,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    verbose: int = 0,
    history: bool = True,
    callback: Callback | None = None,
    **unsupported: Any,
) -> Result:
    """Minimize ½‖fun(x)‖², the sum of squares of a vector of residuals.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args, **kwargs)`` returns the residuals. There may be fewer of them
        than parameters.
    x0 : array_like
        The start, with at most 2,000 entries, or 500 without `jac`.
    jac : callable, optional
        The Jacobian, with a row for each residual. By default, and for SciPy's
        "2-point", "3-point" and "cs", it comes from fourth-order differences.
    bounds : (lower, upper), or Bounds
        Each side is a number, or has one for every parameter. The start is moved inside
        them, no function is called outside them, and the result has `multipliers`.
    method : {"lm", "gauss-newton", "modified-gauss-newton"}
        "lm", or "levenberg-marquardt", is the one to use, and the one that takes
        bounds. SciPy's "trf" and "dogbox" stand for it.
    loss : {"linear", "soft_l1", "huber", "cauchy", "arctan"} or callable
        The function ρ in the cost ½C² Σ ρ(rᵢ²/C²). Any but the first lessens the pull
        of outliers. A callable takes z, and returns the rows ρ(z), ρ′(z) and ρ″(z).
    f_scale : float
        C, the size of residual at which an outlier begins.
    x_scale : array_like, optional
        The size of each parameter, which shapes the trust region of "lm". By default,
        and for "jac" or a single number, the Jacobian shapes it.
    xtol : float, optional
        The distance to the minimizer to aim at, relative to each parameter: by
        default 1e-9. A run that can get no closer settles for 1e-6, or for 1e-3 if
        noise in `fun` hides the rest. The message gives the distance.
    ftol, gtol : float, optional
        Further aims: that the next step promise to lower the sum of squares by less
        than this fraction, and that no entry of the gradient exceed this. Unlike in
        SciPy, neither can end a run by itself.
    maxiter, max_nfev : int, optional
        Limits on iterations (by default 1000, or 200 n if that is more) and on calls
        of `fun`, checked between iterations. As in SciPy, `max_nfev` leaves out the
        calls for finite differences, though the result's `nfev` includes them.
    args, kwargs : tuple and dict
        Further arguments of `fun` and `jac`.
    verbose : int
        Any but 0 prints the result. SciPy's options for speed, such as `workers`, are
        accepted too.
    max_restarts, history, callback
        As in `optlib.minimize`. Saddles are common in fits, since two terms that
        start out equal stay equal, so every method is restarted by default.

    Returns
    -------
    Result
        `fun` and `cost` are the number ½‖r‖², or the robust cost. `jac`, `grad` and
        `active_mask` are SciPy's. `details` holds the "residuals", which SciPy calls
        `fun`, and the relative "jacobian_error" of each column of the "jacobian". Pass
        the result to `optlib.fitting.uncertainty` for standard errors.

    Examples
    --------
    >>> t, y = np.array([0, 1, 2, 3]), np.array([2.0, 1.2, 0.75, 0.45])
    >>> result = least_squares(lambda x: x[0] * np.exp(-x[1] * t) - y, [1, 1])
    >>> result.success, result.x.round(3)
    (True, array([1.996, 0.497]))
    """
    for name in sift(unsupported, LEAST_SQUARES):
        valid = set(inspect.signature(least_squares).parameters) - {"unsupported"}
        raise TypeError(unknown("option for least_squares:", name, valid))
    chosen = _METHODS[choose("method", our_name(method, _METHODS), _METHODS)]
    aims = {"xtol": xtol, "ftol": ftol, "gtol": gtol}
    goal = {name: as_positive(name, aim) for name, aim in aims.items() if aim}
    if max_nfev is not None:
        goal["max_nfev"] = as_count("max_nfev", max_nfev, 1)
    extra = as_arguments(args, fun, kwargs)

    def bind(name: str, function: Function) -> Function:
        check_callable(name, function)
        return lambda x: function(x, *extra, **(kwargs or {}))

    given, plain = as_derivative("jac", jac), bind("fun", fun)
    fit = RobustFit(plain, given and bind("jac", given), loss, f_scale)
    lower, upper = as_sides(bounds, as_vector("x0", x0).size)
    if chosen is not levenberg_marquardt and np.isfinite([lower, upper]).any():
        raise ValueError(f"method {method!r} cannot honor bounds; expected 'lm'")
    limits = Constraints(lower=lower, upper=upper)
    steps = inspect.unwrap(chosen)
    if isinstance(x_scale, str):
        choose("x_scale", x_scale, ["jac"])
    elif x_scale is not None:
        as_lengths("x_scale", x_scale, lower.size)
    if chosen is levenberg_marquardt and np.ndim(x_scale):
        steps = partial(steps, x_scale=x_scale)
    tangent = None if fit.fun is plain else fit.tangent
    run = set_up(steps, fit.fun, x0, fit.jac, Goal(**goal), limits, tangent)
    options: Any = {"maxiter": maxiter, "max_restarts": max_restarts}
    options |= {"history": history, "callback": told_the_value(callback, fit.cost)}
    result = fit.restated(drive(run, chosen.__name__, **options))
    if verbose:
        print(result)
    return result


def as_sides(bounds: Any, size: int) -> tuple[Vector, Vector]:
    """A fit's `bounds`, which are not pairs but (all the lower, all the upper)."""
    if bounds is None or hasattr(bounds, "lb"):
        return as_bounds(bounds, size)
    if not (hasattr(bounds, "__len__") and len(bounds) == 2):
        raise ValueError(
            f"bounds is {bounds!r:.60}; expected (lower, upper), each a number or one "
            "for every parameter"
        )
    return as_limits(bounds[0], bounds[1], size)
