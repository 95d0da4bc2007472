"""Nonlinear least squares, spelled as SciPy spells it."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from optlib.core import Result
from optlib.core._checks import (
    as_count,
    as_derivative,
    as_positive,
    as_real,
    check_callable,
    choose,
    unknown,
)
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
    *,
    bounds: Any = None,
    method: str = "lm",
    xtol: float | None = None,
    ftol: float | None = None,
    gtol: float | None = None,
    maxiter: int | None = None,
    max_nfev: int | None = None,
    max_restarts: int = MAX_RESTARTS,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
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
    bounds : None
        Finite bounds are refused. `optlib.minimize` takes them.
    method : {"lm", "gauss-newton", "modified-gauss-newton"}
        "lm", or "levenberg-marquardt", is the one to use.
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
    max_restarts, history, callback
        As in `optlib.core.minimizer`. Saddles are common in fits, since two terms that
        start out equal stay equal, so every method is restarted by default.

    Returns
    -------
    Result
        `fun` is the number ½‖r‖², which SciPy calls `cost`. `details` holds the
        "residuals", the "jacobian" at `x`, and the relative "jacobian_error" of each
        column. Pass the result to `optlib.fitting.uncertainty` for standard errors.

    Examples
    --------
    >>> t, y = np.array([0, 1, 2, 3]), np.array([2.0, 1.2, 0.75, 0.45])
    >>> result = least_squares(lambda x: x[0] * np.exp(-x[1] * t) - y, [1, 1])
    >>> result.success, result.x.round(3)
    (True, array([1.996, 0.497]))
    """
    for name in unsupported:
        valid = set(inspect.signature(least_squares).parameters) - {"unsupported"}
        raise TypeError(unknown("option for least_squares:", name, valid))
    _refuse_bounds(bounds)
    spelled = method.replace("_", "-") if isinstance(method, str) else method
    chosen = _METHODS[choose("method", spelled, _METHODS)]
    derivative = as_derivative("jac", jac)
    aims = {"xtol": xtol, "ftol": ftol, "gtol": gtol}
    goal = {name: as_positive(name, v) for name, v in aims.items() if v is not None}
    if max_nfev is not None:
        goal["max_nfev"] = as_count("max_nfev", max_nfev, 1)
    extra = tuple(args) if isinstance(args, tuple | list) else (args,)

    def bind(name: str, function: Function) -> Function:
        check_callable(name, function)
        return lambda x: function(x, *extra, **(kwargs or {}))

    jac = None if derivative is None else bind("jac", derivative)
    run = set_up(inspect.unwrap(chosen), bind("fun", fun), x0, jac, Goal(**goal))
    return drive(
        run,
        chosen.__name__,
        maxiter=maxiter,
        max_restarts=max_restarts,
        history=history,
        callback=callback,
    )


def _refuse_bounds(bounds: Any) -> None:
    """Let SciPy's default of (−∞, ∞) pass, and nothing else."""
    if bounds is None:
        return
    sides = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    if hasattr(sides, "__len__") and len(sides) == 2:
        pairs = zip(sides, (-np.inf, np.inf), strict=True)
        if all(s is None or (as_real("bounds", s) == end).all() for s, end in pairs):
            return
    raise ValueError(
        "bounds is not (-inf, inf), and least_squares can honor no other; pass the sum "
        "of squares to optlib.minimize, or fit the log of a positive parameter"
    )
