"""A nonlinear control problem, with its cost and gradient as functions of the input."""

from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import (
    as_count,
    as_matrix,
    as_number,
    as_real,
    as_vector,
    check_callable,
    check_dense,
)
from optlib.core._differences import differentiate, slopes
from optlib.core._functions import Function
from optlib.core._scale import Scale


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
        n, m = self.x0.size, self.inputs
        self._dynamics = _Piece("dynamics", dynamics, dynamics_jac, n, [n, m])
        self._stage = _Piece("stage_cost", stage_cost, stage_jac, None, [n, m])
        self._terminal = _Piece("terminal_cost", terminal_cost, terminal_jac, None, [n])
        self._size = Scale(self.x0).floor, np.ones(m)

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
        u, x = self._rows(u), self.simulate(u)
        costates, gradient = np.empty_like(x), np.empty_like(u)
        (costates[-1],) = self._terminal.derivatives([x[-1]], self._size)
        for k in reversed(range(self.horizon)):
            A, B = self._dynamics.derivatives([x[k], u[k]], self._size)
            l_x, l_u = self._stage.derivatives([x[k], u[k]], self._size)
            gradient[k] = l_u + B.T @ costates[k + 1]
            costates[k] = l_x + A.T @ costates[k + 1]
        return costates, gradient

    def _growth(self, u: Any) -> float:
        """The most that the dynamics magnify a nudge to a state, whatever its units."""
        x, product, growth = self.simulate(u), np.eye(self.x0.size), 1.0
        for point in zip(x[:-1], self._rows(u), strict=True):
            product = self._dynamics.derivatives(list(point), self._size)[0] @ product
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

    def __init__(
        self,
        name: str,
        fun: Function,
        jac: Function | None,
        length: int | None,
        sizes: list[int],
    ) -> None:
        self.name, self.jac_name = name, name.removesuffix("_cost") + "_jac"
        check_callable(name, fun)
        if jac is not None:
            check_callable(self.jac_name, jac)
        self.fun, self.jac, self.length = fun, jac, length
        self.shapes = [(size,) if length is None else (length, size) for size in sizes]

    def __call__(self, *point: Vector) -> Any:
        value = self.fun(*[part.copy() for part in point])
        if self.length is not None:
            return _shaped(self.name, value, (self.length,))
        if isinstance(value, float):
            return float(value)
        return as_number(f"the value of {self.name}", value, finite=False)

    def derivatives(self, point: list[Vector], size: tuple[Vector, ...]) -> list[Any]:
        """The derivative by each argument."""
        if self.jac is None:
            return [self._differences(point, i, size[i]) for i in range(len(point))]
        parts = self.jac(*[part.copy() for part in point])
        if len(point) == 1:
            parts = [parts]
        elif not (isinstance(parts, tuple | list) and len(parts) == 2):
            raise TypeError(
                f"{self.jac_name}(x, u) is {parts!r:.60}; "
                "expected the pair (derivative by x, derivative by u)"
            )
        pairs = zip(parts, self.shapes, strict=True)
        return [_shaped(self.jac_name, part, shape) for part, shape in pairs]

    def _differences(self, point: list[Vector], i: int, size: Vector) -> Any:
        def varied(part: Vector) -> Any:
            return self(*point[:i], part, *point[i + 1 :])

        return slopes(differentiate(varied, point[i], self(*point), size))


def _shaped(name: str, value: Any, shape: tuple[int, ...]) -> Any:
    """A copy of `value` with this shape, at little cost if it already has it."""
    if type(value) is np.ndarray and value.dtype == float and value.shape == shape:
        return value.copy()
    if len(shape) == 1:
        return as_vector(f"the value of {name}", value, shape[0], finite=False)
    return as_matrix(f"the value of {name}", value, *shape, finite=False)
