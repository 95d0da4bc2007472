"""Mechanical examples: a hanging chain, a pushed mass and a pendulum."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optlib.control import ControlProblem
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_count, as_number, as_positive, check_size
from optlib.core._constraints import MAX_VARIABLES, Constraints


@dataclass(frozen=True, kw_only=True, eq=False)
class HangingChain:
    """The problem that `hanging_chain` returns.

    The variables are the horizontal positions of the free joints, then their heights.

    Attributes
    ----------
    fun, jac : callable
        The potential energy, for a weight of 1 per unit of length, and its gradient.
    constraints : Constraints
        One equality for each link, scaled so that its multiplier is the link's tension.
    x0 : array
        A start with the joints on a shallow parabola, which is not feasible.
    joints : callable
        ``joints(x)`` has a row (across, up) for every joint, the hooks included.

    Examples
    --------
    >>> chain = hanging_chain(2)
    >>> chain.joints(chain.x0)[[0, -1]]
    array([[0., 0.],
           [1., 0.]])
    """

    fun: Callable[[Vector], float]
    jac: Callable[[Vector], Vector]
    constraints: Constraints
    x0: Vector
    joints: Callable[[Vector], Matrix]


def hanging_chain(
    links: int = 10, *, length: float = 1.5, floor: float | None = None
) -> HangingChain:
    """A chain of equal links between hooks at (0, 0) and (1, 0).

    Parameters
    ----------
    links : int
        How many links, at least 2.
    length : float
        Their total length. Below 1 the chain cannot reach, and no point is feasible.
    floor : float, optional
        A height below which no joint may go.

    Examples
    --------
    >>> from optlib.constrained import sqp
    >>> chain = hanging_chain(2, length=2**0.5)
    >>> sqp(chain.fun, chain.x0, chain.constraints, jac=chain.jac).x.round(6)
    array([ 0.5, -0.5])
    """
    n = as_count("links", links, 2) - 1
    check_size("the number of variables", 2 * n, MAX_VARIABLES, "use fewer links")
    link = as_positive("length", length) / (n + 1)
    lowest = -np.inf if floor is None else as_number("floor", floor)
    ends = np.diff(np.eye(n + 2), axis=0)[:, 1:-1]

    def joints(x: Vector) -> Matrix:
        return np.vstack([[0.0, 0.0], np.reshape(x, (2, n)).T, [1.0, 0.0]])

    def h(x: Vector) -> Vector:
        squares = (np.diff(joints(x), axis=0) ** 2).sum(axis=1)
        return (squares - link**2) / (2 * link)

    def h_jac(x: Vector) -> Matrix:
        across, up = np.diff(joints(x), axis=0).T / link
        return np.hstack([across[:, None] * ends, up[:, None] * ends])

    t = np.linspace(0, 1, n + 2)[1:-1]
    return HangingChain(
        fun=lambda x: link * float(np.sum(x[n:])),
        jac=lambda x: np.repeat([0.0, link], n),
        constraints=Constraints(
            h=h, h_jac=h_jac, lower=np.repeat([-np.inf, lowest], n)
        ),
        x0=np.concatenate([t, t * (t - 1)]),
        joints=joints,
    )


def double_integrator(dt: float = 0.25) -> tuple[Matrix, Matrix]:
    """A and B for a unit mass, whose state is (position, velocity) and input a force.

    Examples
    --------
    >>> A, B = double_integrator(1.0)
    >>> A @ [0, 0] + B @ [2]
    array([1., 2.])
    """
    dt = as_positive("dt", dt)
    return np.array([[1.0, dt], [0.0, 1.0]]), np.array([[dt**2 / 2], [dt]])


def pendulum(*, horizon: int = 40, dt: float = 0.25) -> ControlProblem:
    """Swing θ″ = −sin θ + u from hanging at rest to upright at rest.

    The state is (θ, ω). A step updates ω first and then θ, which keeps a free swing
    from gaining energy. It costs ½ dt u², and the end costs 10 ((θ − π)² + ω²).
    A torque of 1 holds the pendulum level.

    Examples
    --------
    >>> round(pendulum().cost(np.zeros(40)), 3)
    98.696
    """
    dt = as_positive("dt", dt)
    upright, B = np.array([math.pi, 0.0]), np.array([[dt**2], [dt]])

    def dynamics(x: Vector, u: Vector) -> Vector:
        omega = x[1] + dt * (u[0] - np.sin(x[0]))
        return np.array([x[0] + dt * omega, omega])

    def dynamics_jac(x: Vector, u: Vector) -> tuple[Matrix, Matrix]:
        pull = -dt * np.cos(x[0])
        return np.array([[1 + dt * pull, dt], [pull, 1.0]]), B

    return ControlProblem(
        dynamics,
        lambda x, u: dt * u[0] ** 2 / 2,
        lambda x: 10 * (x - upright) @ (x - upright),
        x0=np.zeros(2),
        horizon=horizon,
        dynamics_jac=dynamics_jac,
        stage_jac=lambda x, u: (np.zeros(2), dt * u),
        terminal_jac=lambda x: 20 * (x - upright),
    )
