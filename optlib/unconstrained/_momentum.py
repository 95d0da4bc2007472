"""Methods with no line search: momentum, and gradients from a sample of the data."""

import itertools
from typing import Any

import numpy as np

from optlib._verdict import minimizer
from optlib.algorithms import momentum as plain
from optlib.core import Objective
from optlib.core._arrays import Vector
from optlib.core._checks import (
    as_count,
    as_number,
    as_positive,
    as_vector,
    check_callable,
)
from optlib.core._counted import Function
from optlib.core._driver import Iterates


@minimizer
def heavy_ball(
    f: Objective, x: Vector, *, rate: float, momentum: float = 0.9
) -> Iterates:
    """Polyak's method. With ``momentum=0`` it is gradient descent with a fixed step.

    Parameters
    ----------
    rate : float
        The step size. It must be below 2 (1 + momentum) / L, for an L-smooth f.
    momentum : float
        The share of the last step that is repeated: at least 0, and below 1.

    Examples
    --------
    >>> heavy_ball(lambda x: (x[0] - 3) ** 2, 0.0, rate=0.1, momentum=0.5).x.round(5)
    array([3.])
    """
    rate, momentum = as_positive("rate", rate), _as_share("momentum", momentum)
    return plain.heavy_ball(f, x, rate=rate, momentum=momentum)


@minimizer
def nesterov(
    f: Objective, x: Vector, *, rate: float, momentum: float | None = None
) -> Iterates:
    """Nesterov's accelerated gradient method.

    Parameters
    ----------
    rate : float
        The step size: 1 / L for an L-smooth f.
    momentum : float, optional
        (√κ − 1) / (√κ + 1) suits the condition number κ. By default it grows toward 1,
        as (k − 1) / (k + 2), which suits any convex f.

    Examples
    --------
    >>> nesterov(lambda x: (x[0] - 3) ** 2, 0.0, rate=0.25).x.round(5)
    array([3.])
    """
    momentum = None if momentum is None else _as_share("momentum", momentum)
    return plain.nesterov(f, x, rate=as_positive("rate", rate), momentum=momentum)


@minimizer
def stochastic_gradient(
    f: Objective,
    x: Vector,
    *,
    batch_jac: Function,
    terms: int,
    rate: float | Function,
    batch: int = 1,
    seed: int = 0,
) -> Iterates:
    """Minimize a mean of many terms, from the gradients of a few at a time.

    Each iterate ends an epoch of ``ceil(terms / batch)`` steps, and `maxiter` counts
    epochs. `fun` and `jac` are those of the whole mean. They serve only the history
    and the verdict, so a run succeeds only as any other does. With a constant `rate`
    that is rare, and with a falling one it takes a loose `tol`.

    Parameters
    ----------
    batch_jac : callable
        ``batch_jac(x, rows)`` is the mean gradient of the terms with those numbers.
    terms : int
        How many there are.
    rate : float or callable
        The step size, or ``rate(k)`` for step k = 0, 1, ….
    batch : int
        How many terms to draw for each step, with replacement.
    seed : int
        The same seed gives the same run.

    Examples
    --------
    >>> y = np.arange(11.0)
    >>> result = stochastic_gradient(
    ...     lambda x: np.mean((x - y) ** 2) / 2, 0.0, terms=11, rate=0.1, maxiter=20,
    ...     batch_jac=lambda x, rows: x - y[rows].mean(),
    ... )
    >>> result.status.name, bool(abs(result.x[0] - 5) < 1)
    ('MAX_ITERATIONS', True)
    """
    return _by_epochs(plain.stochastic_gradient, x, batch_jac, terms, rate, batch, seed)


@minimizer
def adam(
    f: Objective,
    x: Vector,
    *,
    batch_jac: Function,
    terms: int,
    rate: float | Function,
    batch: int = 1,
    seed: int = 0,
) -> Iterates:
    """Kingma and Ba's method, with the arguments of `stochastic_gradient`.

    Here `rate` is about the distance that each variable moves in a step.

    Examples
    --------
    >>> y = np.arange(11.0)
    >>> result = adam(
    ...     lambda x: np.mean((x - y) ** 2) / 2, 0.0, terms=11, rate=0.1, maxiter=20,
    ...     batch_jac=lambda x, rows: x - y[rows].mean(),
    ... )
    >>> bool(abs(result.x[0] - 5) < 1)
    True
    """
    return _by_epochs(plain.adam, x, batch_jac, terms, rate, batch, seed)


def _by_epochs(
    steps: Function,
    x: Vector,
    jac: Function,
    terms: int,
    rate: Any,
    batch: int,
    seed: int,
) -> Iterates:
    check_callable("batch_jac", jac)
    terms, batch = as_count("terms", terms, 1), as_count("batch", batch, 1)
    rng = np.random.default_rng(as_count("seed", seed))
    epoch = -(-terms // batch), batch
    batches = itertools.chain.from_iterable(
        rng.integers(terms, size=epoch) for _ in itertools.count()
    )

    def gradient(z: Vector, rows: Vector) -> Vector:
        answer = jac(z.copy(), rows)
        return as_vector("batch_jac(x, rows)", answer, z.size, finite=False)

    def size(k: int) -> float:
        return as_positive("rate", rate(k) if callable(rate) else rate)

    return itertools.islice(steps(gradient, x, batches, size), 0, None, epoch[0])


def _as_share(name: str, value: float) -> float:
    if not 0 <= (share := as_number(name, value)) < 1:
        raise ValueError(f"{name} is {value!r}; expected at least 0, and below 1")
    return share
