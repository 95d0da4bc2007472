"""Fit a model to data, and estimate the covariance of its parameters."""

import contextlib
import inspect
import re
import warnings
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from optlib.core import Result
from optlib.core._arrays import Matrix, Vector, is_definite, norm
from optlib.core._checks import (
    as_derivative,
    as_lengths,
    as_matrix,
    as_real,
    as_symmetric,
    as_vector,
    check_callable,
    check_finite,
    choose,
    not_definite,
)
from optlib.core._counted import Function
from optlib.fitting._least_squares import as_sides, least_squares
from optlib.fitting._uncertainty import uncertainty

# A parameter has no effect if doubling it moves the model by this part of the misfit.
NO_EFFECT = 1e-10
HOW_TO_START = (
    "Choose p0 so that the model, plotted over the data, looks roughly like them: read "
    "a height, a position, a width or a time scale off the plot."
)
NOT_NUMBERS = (
    "xdata does not hold numbers; expected them, unless f converts it. For dates, pass "
    "the days (t - t.min()) / np.timedelta64(1, 'D'), where t = "
    "np.asarray(xdata, 'datetime64[ns]')"
)


def curve_fit(
    f: Function,
    xdata: Any,
    ydata: Any,
    p0: Any = None,
    sigma: Any = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = None,
    method: str | None = None,
    jac: Function | str | None = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **options: Any,
) -> tuple[Any, ...]:
    """Find the parameters p for which ``f(xdata, *p)`` is nearest to `ydata`.

    Parameters
    ----------
    f : callable
        The model, which takes each parameter as an argument of its own.
    xdata, ydata : array_like
        Lists, arrays or pandas columns. `xdata` may be anything else that `f` takes,
        and `ydata` one number for every point.
    p0 : array_like, optional
        The start. By default each parameter is 1, or halfway between its bounds, or 1
        inside its only bound. That often fails, for a rate or the position of a peak.
    sigma : number, vector or matrix, optional
        The standard deviation of each of `ydata`, or their covariance matrix.
    absolute_sigma : bool
        Take `sigma` as it is. By default only its proportions count, and its size is
        estimated from the residuals.
    check_finite, nan_policy : optional
        A NaN in the data is refused by its place, unless ``nan_policy="omit"`` drops
        that point. ``check_finite=False`` leaves `xdata` unchecked.
    bounds, method, jac, **options
        As in `least_squares`, such as `loss`. `jac` is called like `f`, and `maxfev`
        stands for `max_nfev`.
    full_output : bool
        Also return a dict with "nfev" and the residuals "fvec", the message, and 1.

    Returns
    -------
    popt, pcov : array
        The parameters and their covariance, in which one that a bound holds counts as
        known. It is infinite for those that the data do not determine. A warning names
        both kinds, but not a parameter that equal bounds fix.

    Raises
    ------
    RuntimeError
        If no minimizer was found and checked, or if a parameter has no effect there.

    Examples
    --------
    >>> def decay(t, height, rate):
    ...     return height * np.exp(-rate * t)
    >>> popt, pcov = curve_fit(decay, [0, 1, 2, 3], [2.0, 1.2, 0.75, 0.45])
    >>> popt.round(3), np.sqrt(pcov.diagonal()).round(3)
    (array([1.996, 0.497]), array([0.013, 0.007]))
    """
    check_callable("f", f)
    if "args" in options or "kwargs" in options:
        raise TypeError("f takes no further args; expected them bound by a lambda")
    x, y, sigma = _data(xdata, ydata, sigma, check_finite is not False, nan_policy)
    names, start = _parameters(f, p0, bounds)
    weighing, given = cache(partial(_weighing, sigma)), as_derivative("jac", jac)
    m = y.size if y.size > 1 else None  # The model may tell it.

    def residuals(p: Vector) -> Vector:
        model = _model(f, x, p)
        size = m if model.size > 1 else 1
        r = as_vector("f(xdata, *p)", model, size, finite=False) - y
        return weighing(r.size)(r)

    def jacobian(p: Vector) -> Matrix:
        J = as_matrix("jac(xdata, *p)", given(x, *p), m, p.size, finite=False)
        return weighing(len(J))(J)

    if limit := options.pop("maxfev", None):
        options["max_nfev"] = limit
    options |= {"bounds": bounds, "method": method or "lm"}
    fit = least_squares(residuals, start, given and jacobian, **options)
    if not fit.success or _idle(fit).any():
        unmoved = least_squares(residuals, start, given and jacobian, bounds, maxiter=0)
        raise _no_fit(names, unmoved, fit)
    answer = fit.x, _covariance(fit, names, bool(absolute_sigma), bounds)
    info = {"nfev": fit.nfev, "fvec": fit.details["residuals"]}
    return (*answer, info, fit.message, 1) if full_output else answer


def _model(f: Function, x: Any, p: Vector) -> Vector:
    try:
        return as_real("f(xdata, *p)", f(x, *p))
    except TypeError as error:
        try:
            as_real("xdata", x)
        except (TypeError, ValueError):
            raise TypeError(f"{error}. {NOT_NUMBERS}") from error
        raise


def _data(x: Any, y: Any, sigma: Any, check: bool, nan_policy: Any) -> tuple[Any, ...]:
    y, numbers = as_vector("ydata", y, finite=False), np.zeros(1)
    sigma = np.ones(1) if sigma is None else as_real("sigma", sigma)
    with contextlib.suppress(TypeError, ValueError):  # Then only f knows what x is.
        numbers = np.atleast_1d(as_real("xdata", x))
        x = numbers if isinstance(x, list | tuple | range | np.ndarray) else x
    if choose("nan_policy", nan_policy or "raise", ("raise", "omit")) == "omit":
        y = np.resize(y, numbers.shape[-1]) if y.size == 1 else y
        if numbers.shape[-1] != y.size:
            raise ValueError(f"to omit points, expected xdata as {y.size} real columns")
        keep = ~np.isnan(np.vstack([numbers.reshape(-1, y.size), y])).any(axis=0)
        x = numbers = numbers[..., keep]
        y = as_vector("ydata without its NaNs", y[keep], finite=False)
        if sigma.shape in ((keep.size,), (keep.size,) * 2):
            sigma = sigma[np.ix_(*[keep] * sigma.ndim)]
    try:
        check_finite("ydata", y)
        check_finite("xdata", numbers if check else y)
    except ValueError as error:
        advice = "nan_policy='omit' drops points with a NaN"
        raise ValueError(f"{error}. {advice}") from None
    return x, y, sigma


def _parameters(f: Function, p0: Any, bounds: Any) -> tuple[list[str], Vector]:
    """Their names, from the signature of f as far as it tells, and their start."""
    names = []
    with contextlib.suppress(ValueError):  # Some built-in functions have no signature.
        parameters = [*inspect.signature(f).parameters.values()][1:]
        names = [p.name for p in parameters if p.kind < p.VAR_POSITIONAL]
    if p0 is None and not names:
        raise ValueError("f does not name its parameters; expected p0, to count them")
    if p0 is None:
        lower, upper = as_sides(bounds, len(names))
        p0 = [*map(_inside, lower.tolist(), upper.tolist())]
    start = as_vector("p0", p0)
    return [*names, *(f"p[{i}]" for i in range(len(names), start.size))], start


def _inside(lower: float, upper: float) -> float:
    if lower == -np.inf:
        return 1.0 if upper == np.inf else upper - 1
    return lower + 1 if upper == np.inf else (lower + upper) / 2


def _weighing(sigma: Vector, m: int) -> Function:
    """The map that leaves errors independent, each with variance 1."""
    if sigma.ndim == 2 and min(sigma.shape) >= min(m, 2):
        if not is_definite(C := as_symmetric("sigma", sigma, m)):
            raise not_definite("sigma", C)
        L = np.linalg.cholesky(C)
        return lambda r: solve_triangular(L, r, lower=True, check_finite=False)
    sigma = as_lengths("sigma", sigma, m)
    return lambda r: (r.T / sigma).T


def _idle(fit: Result) -> Vector:
    """Marks the parameters that have no effect where this run has ended."""
    J = fit.details.get("jacobian", np.full((1, fit.x.size), np.nan))
    effect = np.abs(J).max(axis=0) * np.maximum(np.abs(fit.x), 1.0)
    # A parameter that presses on a bound has an effect, however small its unit is.
    free = fit["active_mask"] == 0
    return free & (effect <= NO_EFFECT * norm(fit.details["residuals"]))


def _no_fit(names: list[str], unmoved: Result, fit: Result) -> RuntimeError:
    reason = re.sub(r"x\[(\d+)\]", lambda found: names[int(found[1])], fit.message)
    for place, run in [("the end", fit), ("the start", unmoved)]:
        if (idle := _idle(run)).any():
            values = ", ".join(map("{} = {:.4g}".format, names, run.x))
            reason = f"At {place} ({values}) the model does not respond to "
            reason += _listed(names, idle) + "."
    return RuntimeError(f"Optimal parameters not found. {reason} {HOW_TO_START}")


def _covariance(fit: Result, names: list[str], absolute: bool, bounds: Any) -> Matrix:
    held = fit["active_mask"] != 0
    C = np.where(held | held[:, None], 0.0, np.nan)
    with contextlib.suppress(ValueError):  # No Jacobian, or no residual to spare.
        C = uncertainty(fit, sigma=1.0 if absolute else None).covariance
    if (pressed := held & np.less(*as_sides(bounds, held.size))).any():
        message = f"A bound holds {_listed(names, pressed)}; pcov takes that as known"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    if (unknown := np.isnan(C.diagonal())).any():
        message = f"The data give no covariance for {_listed(names, unknown)}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return np.where(np.isnan(C), np.inf, C)


def _listed(names: list[str], marked: Vector) -> str:
    return ", ".join(names[i] for i in np.flatnonzero(marked))
