"""The systems that the chapter on optimal control steers."""

import math

import numpy as np

from optlib.control._adjoint import ControlProblem
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_positive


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
