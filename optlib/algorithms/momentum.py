"""Methods with no line search: momentum, and gradients from a sample (Chapter 29).

``gradient(x, rows)`` is the mean gradient of the terms in a batch, and ``rate(k)`` is
the length of step k.
"""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from .basics import Function, Smooth, Vector


def heavy_ball(
    f: Smooth, x: Vector, *, rate: float, momentum: float
) -> Iterator[Vector]:
    """Gradient steps that remember the last step."""
    p = np.zeros(len(x))
    while True:
        yield x
        p = momentum * p - rate * f.gradient(x)  # 1. The step.
        x = x + p  # 2. Move.


def nesterov(
    f: Smooth, x: Vector, *, rate: float, momentum: float | None = None
) -> Iterator[Vector]:
    """Coast first, and take the gradient step from where that leads."""
    x_old = x
    for k in itertools.count():
        yield x
        beta = max(k - 1, 0) / (k + 2) if momentum is None else momentum
        y = x + beta * (x - x_old)  # 1. Coast.
        x, x_old = y - rate * f.gradient(y), x  # 2. Step.


def random_batches(terms: int, size: int, *, seed: int = 0) -> Iterator[Vector]:
    """Batches of the numbers below `terms`, drawn with replacement, for ever."""
    rng = np.random.default_rng(seed)
    while True:
        yield rng.integers(terms, size=size)


def stochastic_gradient(
    gradient: Function, x: Vector, batches: Iterable[Vector], rate: Function
) -> Iterator[Vector]:
    """Step against the mean gradient of each batch of terms."""
    yield x
    for k, rows in enumerate(batches):  # 1. Draw a batch.
        x = x - rate(k) * gradient(x, rows)  # 2. Step.
        yield x


def adam(
    gradient: Function, x: Vector, batches: Iterable[Vector], rate: Function
) -> Iterator[Vector]:
    """Divide a running mean of the gradient by its root mean square."""
    mean = square = np.zeros(len(x))
    yield x
    for k, rows in enumerate(batches):
        g = gradient(x, rows)  # 1. The gradient of a batch.
        mean = 0.9 * mean + 0.1 * g  # 2. Running means.
        square = 0.999 * square + 0.001 * g**2
        size = np.sqrt(square / (1 - 0.999 ** (k + 1))) + 1e-8
        x = x - rate(k) * mean / (1 - 0.9 ** (k + 1)) / size  # 3. Step.
        yield x
