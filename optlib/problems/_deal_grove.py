"""The Deal–Grove model of the growth of oxide on silicon, with simulated data."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_count, as_number, as_vector


def _nominal() -> Vector:
    """θ for A = 3500 e^(−5.3/T) and B = 3·10¹¹ e^(−25/T), as in Tsakalis §56."""
    return np.array([np.log(3e11), 25.0, np.log(3e11 / 3500), 19.7])


@dataclass(frozen=True, kw_only=True, eq=False)
class DealGrove:
    """Measurements, and the model t = z² e^(θ₂/T − θ₁) + z e^(θ₄/T − θ₃) for them.

    Attributes
    ----------
    time, thickness, temperature : array
        t, z and T for each measurement. T is in thousands of kelvin.
    x0, truth : array
        The start (20, 20, 20, 20), and the θ from which the data were simulated.

    Examples
    --------
    >>> wafers = deal_grove()
    >>> wafers.jacobian(wafers.x0).shape
    (32, 4)
    """

    time: Vector
    thickness: Vector
    temperature: Vector
    x0: Vector = field(default_factory=lambda: np.full(4, 20.0))
    truth: Vector = field(default_factory=_nominal)

    def residuals(self, theta: Vector) -> Vector:
        """The time that the model needs to grow each thickness, less the true time."""
        return self._terms(theta).sum(axis=0) - self.time

    def jacobian(self, theta: Vector) -> Matrix:
        """The Jacobian of `residuals`."""
        (square, linear), T = self._terms(theta), self.temperature
        return np.column_stack([-square, square / T, -linear, linear / T])

    def fun(self, theta: Vector) -> float:
        """Half the sum of the squared `residuals`, for a general minimizer."""
        r = self.residuals(theta)
        return float(r @ r) / 2

    def jac(self, theta: Vector) -> Vector:
        """The gradient of `fun`."""
        return self.residuals(theta) @ self.jacobian(theta)

    def hess(self, theta: Vector) -> Matrix:
        """The Hessian of `fun`: JᵀJ + Σ rᵢ∇²rᵢ."""
        r, J, T = self.residuals(theta), self.jacobian(theta), self.temperature
        H, exponent = J.T @ J, np.array([-np.ones_like(T), 1 / T])
        for k, term in zip((0, 2), self._terms(theta), strict=True):
            H[k : k + 2, k : k + 2] += (r * term * exponent) @ exponent.T
        return H

    @staticmethod
    def predict(theta: Vector, time: Any, temperature: Any) -> Vector:
        """The thickness that the model gives: the positive root of its quadratic."""
        a, b = _coefficients(theta, temperature)
        return 2 * time / (b + np.sqrt(b * b + 4 * a * time))

    def _terms(self, theta: Vector) -> Matrix:
        a, b = _coefficients(theta, self.temperature)
        return np.array([a * self.thickness**2, b * self.thickness])


def _coefficients(theta: Vector, T: Any) -> tuple[Vector, Vector]:
    """1/B and A/B."""
    return np.exp(theta[1] / T - theta[0]), np.exp(theta[3] / T - theta[2])


def deal_grove(
    *, noise: float = 0.0, temperatures: Any = (1.1, 1.2, 1.3, 1.4), seed: int = 0
) -> DealGrove:
    """Simulated thicknesses of oxide, at eight times for each temperature.

    Parameters
    ----------
    noise : float
        The relative error of each thickness: the standard deviation of its logarithm.
    temperatures : sequence of float
        In thousands of kelvin.
    seed : int
        Chooses the random errors. Another `noise` only scales the same ones.

    Examples
    --------
    >>> from optlib import least_squares
    >>> wafers = deal_grove()
    >>> least_squares(wafers.residuals, wafers.x0).x.round(5)
    array([26.42705, 25.     , 18.26653, 19.7    ])
    """
    levels, noise = as_vector("temperatures", temperatures), as_number("noise", noise)
    if noise < 0:
        raise ValueError(f"noise is {noise}; expected zero or a positive number")
    if not ((levels >= 0.1) & (levels <= 10)).all():
        raise ValueError(
            f"temperatures is {levels}; expected thousands of kelvin, from 0.1 to 10"
        )
    t, T = (grid.ravel() for grid in np.meshgrid([0.5, 1, 2, 4, 7, 10, 15, 20], levels))
    errors = np.random.default_rng(as_count("seed", seed)).standard_normal(t.size)
    z = DealGrove.predict(_nominal(), t, T) * np.exp(noise * errors)
    return DealGrove(time=t, thickness=z, temperature=T)
