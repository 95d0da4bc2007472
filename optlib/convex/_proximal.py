"""First-order methods for a smooth function plus one with kinks.

These are the bare iterations, for any such sum. They never end, and judge nothing.
``prox(v, a)`` is the x that minimizes a ψ(x) + ½‖x − v‖², for the kinked part ψ.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from optlib.core import Iterate
from optlib.core._arrays import Matrix, Vector
from optlib.core._counted import Function


def soft_threshold(v: Any, a: Any) -> Vector:
    """Move each entry toward zero by a, and no farther: the prox of the 1-norm.

    Examples
    --------
    >>> soft_threshold(np.array([-3, 0.5, 2]), 1)
    array([-2.,  0.,  1.])
    """
    return v - np.clip(v, -a, a)


def subgradient_steps(
    subgradient: Function, x: Vector, rate: float
) -> Iterator[Vector]:
    """Step against a subgradient, with steps that shrink as 1/√k.

    Examples
    --------
    >>> [*itertools.islice(subgradient_steps(np.sign, np.array([2.0]), 1.5), 2)]
    [array([2.]), array([0.5])]
    """
    for k in itertools.count(1):
        yield x
        x = x - rate / np.sqrt(k) * subgradient(x)


def proximal_steps(
    gradient: Function, prox: Function, x: Vector, rate: float, *, fast: bool = False
) -> Iterator[Vector]:
    """Take a gradient step and then the prox: ISTA, or FISTA if it is `fast`.

    The `rate` is at most 1 / L, where the smooth part is L-smooth.

    Examples
    --------
    >>> steps = proximal_steps(lambda x: x - 3, soft_threshold, np.zeros(1), 1.0)
    >>> [*itertools.islice(steps, 2)]
    [array([0.]), array([2.])]
    """
    x_old = x
    for k in itertools.count():
        yield x
        y = x + max(k - 1, 0) / (k + 2) * (x - x_old) if fast else x  # 1. Coast.
        v = y - rate * gradient(y)  # 2. The gradient step.
        x, x_old = prox(v, rate), x  # 3. The prox.


def admm_steps(
    A: Matrix, b: Vector, D: Matrix, prox: Function, c: float
) -> Iterator[Iterate]:
    """Minimize ½‖Ax − b‖² + ψ(z) subject to Dx = z, by x and by z in turn.

    `c` is the weight of the penalty. Each iterate notes `z` and the `multipliers`.

    Examples
    --------
    >>> steps = admm_steps(np.eye(1), np.array([3]), np.eye(1), soft_threshold, 1.0)
    >>> next(itertools.islice(steps, 30, None)).x.round(6)
    array([2.])
    """
    inverse = np.linalg.inv(A.T @ A + c * D.T @ D)
    pull, z, lam = A.T @ b, np.zeros(len(D)), np.zeros(len(D))
    while True:
        x = inverse @ (pull + D.T @ (c * z - lam))  # 1. Minimize over x.
        z = prox(D @ x + lam / c, 1 / c)  # 2. Minimize over z.
        lam = lam + c * (D @ x - z)  # 3. The multipliers.
        yield Iterate(x, z=z, multipliers=lam)
