"""First-order methods for a smooth function plus one with kinks (Chapter 30).

``prox(v, a)`` is the x that minimizes a ψ(x) + ½‖x − v‖², for the kinked part ψ.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from .basics import Function, Iterate, Matrix, Vector


def subgradient_method(
    subgradient: Function, x: Vector, rate: float
) -> Iterator[Vector]:
    """Step against a subgradient, with steps that shrink as 1/√k."""
    for k in itertools.count(1):
        yield x
        x = x - rate / np.sqrt(k) * subgradient(x)


def soft_threshold(v: Any, a: Any) -> Vector:
    """Move each entry toward zero by a, and no farther: the prox of the 1-norm."""
    return v - np.clip(v, -a, a)


def proximal_gradient(
    gradient: Function, prox: Function, x: Vector, rate: float, *, fast: bool = False
) -> Iterator[Vector]:
    """Take a gradient step and then the prox: ISTA, or FISTA if it is `fast`.

    The `rate` is at most 1 / L, where the smooth part is L-smooth.
    """
    x_old = x
    for k in itertools.count():
        yield x
        y = x + max(k - 1, 0) / (k + 2) * (x - x_old) if fast else x  # 1. Coast.
        v = y - rate * gradient(y)  # 2. The gradient step.
        x, x_old = prox(v, rate), x  # 3. The prox.


def lasso_gap(
    A: Matrix, weight: float, x: Vector, r: Vector, nu: Vector, *, rounding: Any = 0.0
) -> float:
    """F(x) less the value of the dual at ν, where r = b − Ax."""
    pull = A.T @ nu
    by = max(1, (np.abs(pull) - rounding).max() / weight)  # Shrink ν to be feasible.
    nu, pull = nu / by, np.clip(pull / by, -weight, weight)
    return (r - nu) @ (r - nu) / 2 + np.sum(weight * np.abs(x) - pull * x)


def admm(
    A: Matrix, b: Vector, D: Matrix, prox: Function, c: float
) -> Iterator[Iterate]:
    """Minimize ½‖Ax − b‖² + ψ(z) subject to Dx = z, by x and by z in turn.

    `c` is the weight of the penalty. Each iterate notes `z` and the `multipliers`.
    """
    inverse = np.linalg.inv(A.T @ A + c * D.T @ D)
    pull, z, lam = A.T @ b, np.zeros(len(D)), np.zeros(len(D))
    while True:
        x = inverse @ (pull + D.T @ (c * z - lam))  # 1. Minimize over x.
        z = prox(D @ x + lam / c, 1 / c)  # 2. Minimize over z.
        lam = lam + c * (D @ x - z)  # 3. The multipliers.
        yield Iterate(x, z=z, multipliers=lam)
