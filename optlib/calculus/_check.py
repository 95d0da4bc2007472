"""Hold a hand-written derivative against the function that it belongs to.

A solver takes the first step that looks good. A check must not be fooled, so it takes
the same differences at every step, from a tenth of the variable down to its rounding.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.calculus._differences import Guarded, derivatives_at
from optlib.core import Objective
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import (
    as_bounds,
    as_count,
    as_matrix,
    as_pair,
    as_positive,
    as_vector,
    check_callable,
    check_dense,
    check_size,
    with_args,
)
from optlib.core._counted import Function
from optlib.core._hessian import Measured

MAX_VARIABLES = 2000
SHOWN = 5  # The message lists this many wrong entries.


@dataclass(frozen=True, repr=False)
class DerivativeCheck:
    """The findings of `check_derivatives`. It is true if the check passed.

    Attributes
    ----------
    ok : bool
        Whether every entry agrees with its measured value.
    wrong : tuple of str
        The entries that disagree, such as ``"jac[1]"``.
    message : str
        The findings in words, with the likely mistake if it is a common one.

    Examples
    --------
    >>> check = check_derivatives(lambda x: x @ x, [1, 2], jac=lambda x: [2, 5])
    >>> check.ok, check.wrong
    (False, ('jac[1]',))
    """

    ok: bool
    wrong: tuple[str, ...]
    message: str

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self.message


def check_derivatives(
    fun: Function,
    x: Any,
    jac: Function | bool | None = None,
    *,
    hess: Function | None = None,
    args: Any = (),
    bounds: Any = None,
    variables: Iterable[int] | None = None,
    tol: float = 1e-6,
) -> DerivativeCheck:
    """Compare a gradient, a Jacobian or a Hessian with finite differences at x.

    Each entry is measured at many steps, which gives it an error bar of its own.
    So the units of f and of x do not matter, and a small entry is tested as
    strictly as a large one. Choose an x with no zeros, ones or equal entries: they
    hide mistakes.

    Parameters
    ----------
    fun : callable
        Returns a number, or a vector of residuals or constraints.
    x : array_like
        Where to check.
    jac : callable or True, optional
        The gradient, or the Jacobian with a row for each entry of `fun`. True says
        that `fun` returns the pair (value, derivative).
    hess : callable, optional
        The Hessian. It is compared with differences of `jac` if that is right, and
        otherwise with second differences of `fun`, for up to 100 variables.
    args : tuple
        Further arguments of all three functions.
    bounds : sequence of pairs, optional
        The functions are never called outside these.
    variables : sequence of int, optional
        Check only these variables. Each costs about 50 calls, and at most 2,000 are
        checked at once.
    tol : float
        The relative error to forgive, beyond that of the differences.

    Examples
    --------
    >>> def f(x):
    ...     return x[0] ** 2 * x[1]
    >>> check_derivatives(f, [3, 2], lambda x: [2 * x[0] * x[1], x[0] ** 2])
    jac agrees with finite differences.
    >>> check_derivatives(f, [3, 2], lambda x: [x[0] * x[1], x[0] ** 2])
    jac is wrong in 1 of 2 entries:
      jac[0] is 6, but differences give 12
    A factor is missing: multiply by 2.
    """
    x, tol = as_vector("x", x), as_positive("tol", tol)
    chosen = _as_variables(variables, x.size)
    limits = as_bounds(bounds, x.size)
    if ((x < limits[0]) | (x > limits[1])).any():
        raise ValueError(f"x is {x}; expected a point within the bounds")
    value, first, second = _with_arguments(fun, jac, hess, args)
    f = Guarded("fun", value, x, limits)
    m, findings = f.value.size, []
    if second and m > 1:
        raise ValueError(f"fun(x) has length {m}; with hess expected a single number")
    if first:
        check_dense("the Jacobian", m, x.size)
        given = _as_derivative(first(x.copy()), m, x.size)
        findings.append(_compare("jac", given, _partials(f, chosen), chosen, tol))
    if second:
        given = as_matrix("hess(x)", second(x.copy()), x.size, x.size, finite=False)
        if first and findings[0].ok:
            measured = _partials(Guarded("jac", first, x, limits), chosen)
        else:
            plain = Objective(f, x, lower=limits[0], upper=limits[1])
            with np.errstate(all="ignore"):
                whole = derivatives_at(plain, x).hessian(precise=True)
            measured = Measured(*(part[:, chosen] for part in whole))
        findings.append(_compare("hess", given, measured, chosen, tol))
    wrong = tuple(name for finding in findings for name in finding.wrong)
    message = "\n".join(finding.message for finding in findings)
    return DerivativeCheck(all(findings), wrong, message)


def _with_arguments(fun: Any, jac: Any, hess: Any, args: Any) -> list[Any]:
    """The three functions as functions of x alone, or None for one not given."""
    if jac is None and hess is None:
        raise ValueError("jac and hess are both None; expected a derivative to check")
    for name, function in {"fun": fun, "jac": jac, "hess": hess}.items():
        if name == "fun" or not (function is None or function is jac is True):
            check_callable(name, function)
    fun, jac, hess = (with_args(function, args) for function in (fun, jac, hess))
    if jac is True:
        return [lambda x: as_pair(fun(x))[0], lambda x: as_pair(fun(x))[1], hess]
    return [fun, jac, hess]


def _as_variables(variables: Iterable[int] | None, n: int) -> list[int]:
    chosen = range(n) if variables is None else list(variables)
    instead = f"check a sample, such as variables=range(0, {n}, {n // 20 + 1})"
    check_size("the number of variables to check", len(chosen), MAX_VARIABLES, instead)
    indices = [as_count("an entry of variables", i) for i in chosen]
    if not indices or max(indices) >= n:
        raise ValueError(f"variables is {indices}; expected indices from 0 to {n - 1}")
    return indices


def _as_derivative(answer: Any, m: int, n: int) -> Matrix:
    if m == 1:
        return as_vector("the gradient jac(x)", answer, n, finite=False)[None]
    return as_matrix("the Jacobian jac(x)", answer, m, n, finite=False)


def _partials(f: Guarded, chosen: list[int]) -> Measured:
    return Measured(*np.stack([f.partial(i)[:2] for i in chosen], axis=-1))


def _compare(
    name: str, given: Matrix, measured: Measured, chosen: list[int], tol: float
) -> DerivativeCheck:
    given, (true, error) = given[:, chosen], measured
    unknown = ~np.isfinite(error)
    allowed = 10 * error + tol * np.abs(true)

    def agrees(candidate: Matrix) -> Matrix:
        return (np.abs(candidate - true) <= allowed) | unknown

    def label(i: int, j: int) -> str:
        row = "" if name == "jac" and len(given) == 1 else f"{i}, "
        return f"{name}[{row}{chosen[j]}]"

    bad = np.argwhere(~agrees(given))
    if not bad.size:
        # An error bar as wide as a nonzero entry would pass anything.
        size = np.abs(given).max(axis=0)
        blurred = unknown | ((size > 0) & (10 * error > np.abs(given).max()))
        if not blurred.any():
            return DerivativeCheck(True, (), f"{name} agrees with finite differences.")
        message = (
            f"{label(*np.argwhere(blurred)[0])} could not be checked: near x the "
            "function is undefined, too flat or too noisy. Try another point."
        )
        return DerivativeCheck(False, (), message)
    lines = [f"{name} is wrong in {len(bad)} of {given.size} entries:"]
    for i, j in bad[:SHOWN]:
        lines.append(
            f"  {label(i, j)} is {given[i, j] + 0.0:.7g}, "
            f"but differences give {true[i, j] + 0.0:.7g}"
        )
    if len(bad) > SHOWN:
        lines.append(f"  and {len(bad) - SHOWN} more")
    if given.shape == given.T.shape and agrees(given.T).all():
        lines.append("It is transposed: row i should be the gradient of entry i.")
    else:
        lines += _common_factor(given[tuple(bad.T)], true[tuple(bad.T)])
    return DerivativeCheck(False, tuple(label(*at) for at in bad), "\n".join(lines))


def _common_factor(given: Vector, true: Vector) -> list[str]:
    """Name the mistake, if one simple factor would mend every wrong entry."""
    for factor in (-1, 2, -2, 0.5, -0.5):
        if np.allclose(factor * given, true, rtol=1e-5, atol=0):
            if factor == -1:
                return ["The sign is turned."]
            return [f"A factor is missing: multiply by {factor}."]
    return []
