from functools import partial

import numpy as np
import pytest

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.line_search import backtracking, wolfe
from optlib.algorithms.newton import (
    newton_direction,
    newton_method,
    replaced_direction,
    shifted_direction,
)


def errors(f, x, **options):
    """The distances from the origin, until they are below 1e-12."""
    path = run(newton_method(f, x, **options), lambda x: x, tol=1e-12, maxiter=12)
    return np.array([point.optimality for point in path])


def cubic(rng, signs):
    """A function that is stationary at 0, with eigenvalues of these signs there."""
    n = len(signs)
    V, A = (np.linalg.qr(rng.normal(size=(n, n)))[0] for _ in range(2))
    Q = V * (signs * rng.uniform(1, 5, n)) @ V.T
    return Smooth(
        lambda x: x @ Q @ x / 2 + np.sum((A @ x) ** 3) / 3,
        lambda x: Q @ x + A.T @ (A @ x) ** 2,
        lambda x: Q + 2 * A.T * (A @ x) @ A,
    )


def power(p, square):
    """|x|ᵖ plus a multiple of x², in one variable."""
    return Smooth(
        lambda x: abs(x[0]) ** p + square * x[0] ** 2,
        lambda x: p * np.sign(x) * abs(x) ** (p - 1) + 2 * square * x,
        lambda x: [p * (p - 1) * abs(x) ** (p - 2) + 2 * square],
    )


def test_local_convergence():
    """thm-newton-local, at minimizers, saddles and maxima. Here β < 2 and M = 1."""
    rng = np.random.default_rng(0)
    for _ in range(100):
        signs = rng.choice([-1, 1], rng.integers(1, 5))
        e = errors(cubic(rng, signs), rng.uniform(-0.1, 0.1, signs.size))
        assert e[-1] <= 1e-12 and np.all(e[1:] <= 2 * e[:-1] ** 2 + 1e-15)


@pytest.mark.parametrize("f", [power(4, 0), power(2.2, 1)], ids=["singular", "rough"])
def test_local_convergence_needs_each_hypothesis(f):
    """thm-newton-local: no C will do if the Hessian is singular, or is rough."""
    e = errors(f, np.array([0.01]))
    assert np.max(e[1:] / e[:-1] ** 2) > 1e3


@pytest.mark.parametrize("c1", [1e-4, 0.45, 0.55])
def test_the_unit_step_needs_a_share_below_a_half(c1):
    """The remark after thm-modified-newton."""
    rng = np.random.default_rng(0)
    for _ in range(20):
        f, x = cubic(rng, np.ones(3)), rng.uniform(-0.01, 0.01, 3)
        e = errors(f, x, search=partial(backtracking, c1=c1))
        assert np.all(e[1:] <= 2 * e[:-1] ** 2 + 1e-15) == (c1 < 0.5)


def last_gradients(direction, search):
    """How runs end on sums of waves, whose Hessians may be singular or indefinite."""
    rng, ends = np.random.default_rng(0), []
    for _ in range(20):
        n = rng.integers(1, 4)
        A = np.linalg.qr(rng.normal(size=(n, n)))[0][: rng.integers(1, n + 1)]
        w = rng.uniform(0.5, 3, len(A))
        f = Smooth(
            lambda x, A=A, w=w: w @ np.cos(A @ x),
            lambda x, A=A, w=w: -A.T @ (w * np.sin(A @ x)),
            lambda x, A=A, w=w: -A.T * (w * np.cos(A @ x)) @ A,
        )
        x = 3 * rng.normal(size=n)
        iterates = newton_method(f, x, direction=direction, search=search)
        ends.append(run(iterates, f.gradient, tol=1e-5, maxiter=60)[-1].optimality)
    return np.array(ends)


@pytest.mark.parametrize("mend", [shifted_direction, replaced_direction])
def test_global_convergence(mend):
    """thm-modified-newton. It fails with no lower bound, or with no line search."""
    direction = partial(mend, delta=0.1)
    assert last_gradients(direction, wolfe).max() <= 1e-5
    ramp = Smooth(lambda x: x[0], np.ones_like, lambda x: [[0]])
    hyperbola = Smooth(lambda x: np.sqrt(1 + x @ x))
    for f, search in [(ramp, wolfe), (hyperbola, None)]:
        iterates = newton_method(f, np.array([2.0]), direction=direction, search=search)
        assert run(iterates, f.gradient, maxiter=30)[-1].optimality > 0.5


def test_global_convergence_needs_the_modification():
    """thm-modified-newton: where cos is concave, Newton's own direction is uphill."""
    f = Smooth(lambda x: np.cos(x[0]), lambda x: -np.sin(x), lambda x: [-np.cos(x)])
    iterates = newton_method(f, np.ones(1), direction=newton_direction, search=wolfe)
    assert run(iterates, f.gradient, maxiter=5)[-1].optimality > 0.5
