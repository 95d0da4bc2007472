"""Nonlinear control: the cost and its gradient by the inputs, and their minimizer."""

import dataclasses
from functools import partial
from typing import Any

import numpy as np

from optlib._verdict import CHECK_DERIVATIVES
from optlib.algorithms.optimal_control import adjoint_gradient
from optlib.calculus import jacobian
from optlib.constrained import projected_lbfgs, sqp
from optlib.control._systems import input_limits
from optlib.core import Result, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import (
    as_count,
    as_matrix,
    as_number,
    as_real,
    as_vector,
    check_callable,
    check_dense,
)
from optlib.core._constraints import MAX_VARIABLES, Constraints
from optlib.core._counted import Function
from optlib.core._differences import differentiate, slopes
from optlib.unconstrained import bfgs, lbfgs

# The condition number of the cost is about the square of this.
MAX_GROWTH = 1e6
# After this many steps with no gain, a method only follows the noise of differences.
PATIENCE = 5


class ControlProblem:
    """Minimize Σ ℓ(x_k, u_k) + ℓ_N(x_N) over the inputs of x_{k+1} = F(x_k, u_k).

    The methods take the inputs as N rows, or end to end in one vector. So `cost`
    and `gradient` can go to any minimizer as `fun` and `jac`.

    Parameters
    ----------
    dynamics, stage_cost : callable
        F(x, u) and ℓ(x, u).
    terminal_cost : callable
        ℓ_N(x).
    x0 : array_like
        The first state.
    horizon : int
        The number of steps N.
    inputs : int
        The length of each u_k.
    dynamics_jac, stage_jac : callable, optional
        Each takes (x, u) and returns a pair: the derivative by x and that by u.
    terminal_jac : callable, optional
        The gradient of ℓ_N. A missing derivative comes from finite differences of
        that one step, so a gradient still costs O(N).

    Examples
    --------
    >>> problem = ControlProblem(
    ...     lambda x, u: x + u, lambda x, u: u @ u, lambda x: x @ x, x0=1, horizon=2
    ... )
    >>> problem.cost([1, 0]), problem.gradient([1, 0]).round(6)
    (5.0, array([6., 4.]))
    """

    def __init__(
        self,
        dynamics: Function,
        stage_cost: Function,
        terminal_cost: Function,
        x0: Any,
        horizon: int,
        *,
        inputs: int = 1,
        dynamics_jac: Function | None = None,
        stage_jac: Function | None = None,
        terminal_jac: Function | None = None,
    ) -> None:
        self.x0 = as_vector("x0", x0)
        self.horizon = as_count("horizon", horizon, 1)
        self.inputs = as_count("inputs", inputs, 1)
        check_dense("the trajectory", self.horizon, self.x0.size + self.inputs)
        self._dynamics = _Piece("dynamics", dynamics, dynamics_jac, self.x0.shape)
        self._stage = _Piece("stage_cost", stage_cost, stage_jac)
        self._terminal = _Piece("terminal_cost", terminal_cost, terminal_jac)
        self._exact = None not in (dynamics_jac, stage_jac, terminal_jac)

    def simulate(self, u: Any) -> Matrix:
        """The states x_0 to x_N that the inputs produce, one in each row."""
        states = [self.x0]
        for u_k in self._rows(u):
            states.append(self._dynamics(states[-1], u_k))
        return np.array(states)

    def cost(self, u: Any) -> float:
        """The total cost of the inputs."""
        x = self.simulate(u)
        return sum(map(self._stage, x[:-1], self._rows(u))) + self._terminal(x[-1])

    def gradient(self, u: Any) -> Vector:
        """The gradient of `cost`, end to end, from one sweep each way."""
        return self.adjoint(u)[1].ravel()

    def adjoint(self, u: Any) -> tuple[Matrix, Matrix]:
        """The costates λ_0 to λ_N, and the gradient of the cost by each u_k."""
        F, rows = self._dynamics, self._rows(u)
        quick = () if self._exact else (_travels(self.simulate(u)), _travels(rows))
        pieces = F, self._stage, self._terminal
        dF, dl, dl_N = (partial(piece.derivatives, quick) for piece in pieces)
        return adjoint_gradient(F, dF, dl, lambda x: dl_N(x)[0], self.x0, rows)

    def _growth(self, u: Any) -> float:
        """The most that the dynamics magnify a nudge to a state, whatever its units."""
        x, product, growth = self.simulate(u), np.eye(self.x0.size), 1.0
        for point in zip(x[:-1], self._rows(u), strict=True):
            product = self._dynamics.derivatives((False, True), *point)[0] @ product
            if not np.isfinite(product).all():
                return np.inf
            growth = max(growth, np.abs(np.linalg.eigvals(product)).max())
        return growth

    def _rows(self, u: Any) -> Matrix:
        rows, shape = as_real("u", u), (self.horizon, self.inputs)
        if rows.shape == shape:
            return rows
        return as_vector("u", rows, shape[0] * shape[1], finite=False).reshape(shape)


class _Piece:
    """One of the user's three functions, checked, and given copies to work on."""

    def __init__(self, name: str, fun: Function, jac: Any, shape: Any = ()) -> None:
        self.name, self.jac_name = name, name.removesuffix("_cost") + "_jac"
        check_callable(name, fun)
        if jac is not None:
            check_callable(self.jac_name, jac)
        self.fun, self.jac, self.shape = fun, jac, shape

    def __call__(self, *point: Vector) -> Any:
        return _shaped(self.name, self.fun(*map(np.array, point)), self.shape)

    def derivatives(self, quick: tuple[bool, ...], *point: Vector) -> list[Any]:
        """The derivative by each argument. For a `quick` one, the usual step serves."""
        if self.jac is None:
            return [self._differences(point, i, quick[i]) for i in range(len(point))]
        parts = self.jac(*map(np.array, point))
        if len(point) == 1:
            parts = [parts]
        elif not (isinstance(parts, tuple | list) and len(parts) == 2):
            raise TypeError(
                f"{self.jac_name}(x, u) is {parts!r:.60}; "
                "expected the pair (derivative by x, derivative by u)"
            )
        pairs = zip(parts, point, strict=True)
        return [_shaped(self.jac_name, part, self.shape + z.shape) for part, z in pairs]

    def _differences(self, point: tuple[Vector, ...], i: int, quick: bool) -> Any:
        def varied(part: Vector) -> Any:
            return self(*point[:i], part, *point[i + 1 :])

        if quick or not np.isfinite(z := point[i]).all():
            return slopes(differentiate(varied, point[i], self(*point), np.ones(1)))
        return jacobian(varied, z).reshape(self.shape + z.shape)


def _travels(path: Matrix) -> bool:
    """Whether each variable moves so far that the usual difference is short for it."""
    return all(100 * np.ptp(path, axis=0) >= abs(path).max(axis=0, initial=1.0))


def _shaped(name: str, value: Any, shape: tuple[int, ...]) -> Any:
    """A copy of `value` with this shape."""
    convert: Any = (as_number, as_vector, as_matrix)[len(shape)]
    return convert(f"the value of {name}", value, *shape, finite=False)


def _until_settled(cost: Function, callback: Function | None) -> Function:
    """A callback that asks the judge for a last look, when the cost has settled."""
    values = []

    def watch(u: Vector) -> None:
        values.append(value := cost(u))
        if callback is not None:
            callback(u)
        if len(values) > PATIENCE and values[-PATIENCE - 1] - value <= EPS * abs(value):
            values.clear()
            raise Stop(Status.STALLED, "The cost no longer falls. Give the Jacobians.")

    return watch


def shooting(
    problem: ControlProblem,
    u0: Any = 0.0,
    *,
    lower: Any = None,
    upper: Any = None,
    **options: Any,
) -> Result:
    """Solve a `ControlProblem` with adjoint gradients: by BFGS, or SQP under limits.

    Above 1,000 inputs in all, L-BFGS takes the place of both.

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
    if not problem._exact:
        options["callback"] = _until_settled(problem.cost, options.get("callback"))
    if np.isinf(low).all() and np.isinf(high).all():
        method = lbfgs if u.size > MAX_VARIABLES else bfgs
        result = method(problem.cost, u, jac=problem.gradient, **options)
    else:
        method = projected_lbfgs if u.size > MAX_VARIABLES else sqp
        limits = Constraints(lower=low, upper=high)
        result = method(problem.cost, u, limits, jac=problem.gradient, **options)
    with np.errstate(all="ignore"):
        details = {
            "inputs": result.x.reshape(N, m).copy(),
            "states": problem.simulate(result.x),
            "costates": problem.adjoint(result.x)[0],
        }
        growth = problem._growth(result.x)
    if not any(p.jac for p in (problem._dynamics, problem._stage, problem._terminal)):
        message = result.message.removesuffix(f" {CHECK_DERIVATIVES}")  # They are ours.
        result = dataclasses.replace(result, message=message)
    judged = result.success or result.status is Status.NOT_A_MINIMUM
    if growth > MAX_GROWTH and judged:
        message = (
            f"The dynamics magnify a change in the state {growth:.0e} times, so "
            "rounding hides whether x is a minimizer. Shorten the horizon, or give "
            "the problem to constrained.sqp with the states as further unknowns."
        )
        result = dataclasses.replace(result, status=Status.STALLED, message=message)
    return dataclasses.replace(result, details=result.details | details)
