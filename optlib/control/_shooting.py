"""Minimize a control problem's cost over its inputs alone."""

import dataclasses
from typing import Any

import numpy as np

from optlib.constrained._sqp import sqp
from optlib.control._adjoint import ControlProblem
from optlib.control._systems import input_limits
from optlib.core._checks import as_real, as_vector
from optlib.core._constraints import Constraints
from optlib.core._result import Result, Status
from optlib.unconstrained._quasi_newton import bfgs

# The condition number of the cost is about the square of this.
MAX_GROWTH = 1e6


def shooting(
    problem: ControlProblem,
    u0: Any = 0.0,
    *,
    lower: Any = None,
    upper: Any = None,
    **options: Any,
) -> Result:
    """Solve a `ControlProblem` with adjoint gradients: by BFGS, or SQP under limits.

    Parameters
    ----------
    problem : ControlProblem
        The dynamics and the costs.
    u0 : array_like
        The first guess: N rows, or one number for all the inputs.
    lower, upper : array_like, optional
        Limits on the input at every step: a number, or one for each input.
    **options
        Handed to the minimizer: `tol`, `maxiter`, `history`, `callback`.

    Returns
    -------
    Result
        The minimizer's own, so a success is a local minimizer. `x` holds the inputs
        end to end. `details` has ``"inputs"`` (N rows), ``"states"`` and
        ``"costates"`` (N + 1 rows). If the dynamics magnify a change in the state
        more than a million times, no success can be verified and none is reported.

    Examples
    --------
    >>> problem = ControlProblem(
    ...     lambda x, u: x + u, lambda x, u: u @ u, lambda x: x @ x, x0=3, horizon=2
    ... )
    >>> shooting(problem).x.round(5)
    array([-1., -1.])
    """
    if not isinstance(problem, ControlProblem):
        raise TypeError(f"problem is {problem!r:.60}; expected a ControlProblem")
    N, m = problem.horizon, problem.inputs
    guess = as_real("u0", u0)
    if guess.size == 1 or guess.shape == (N, m):
        guess = np.resize(guess, N * m)
    u = as_vector("u0", guess, N * m)
    low, high = input_limits(lower, upper, m, N)
    if np.isinf(low).all() and np.isinf(high).all():
        result = bfgs(problem.cost, u, jac=problem.gradient, **options)
    else:
        limits = Constraints(lower=low, upper=high)
        result = sqp(problem.cost, u, limits, jac=problem.gradient, **options)
    with np.errstate(all="ignore"):
        details = {
            "inputs": result.x.reshape(N, m).copy(),
            "states": problem.simulate(result.x),
            "costates": problem.adjoint(result.x)[0],
        }
        growth = problem._growth(result.x)
    if growth > MAX_GROWTH and result.status in (
        Status.CONVERGED,
        Status.NOT_A_MINIMUM,
    ):
        message = (
            f"The dynamics magnify a change in the state {growth:.0e} times, so "
            "rounding hides whether x is a minimizer. Shorten the horizon, or give "
            "the problem to constrained.sqp with the states as further unknowns."
        )
        result = dataclasses.replace(result, status=Status.STALLED, message=message)
    return dataclasses.replace(result, details=result.details | details)
