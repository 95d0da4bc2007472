import numpy as np
import pytest
import scipy.optimize

from optlib import linprog
from optlib.convex import ellipsoid_method
from tests.homework.marking import accepts, rejects


def test_hw_cutting_planes_polyak():
    rng, norm = np.random.default_rng(0), np.linalg.norm
    for _ in range(30):
        A, x = rng.normal(size=(8, 4)), rng.normal(size=4)
        R, M, best = norm(x), norm(A, axis=1).max(), np.inf
        for k in range(1, 30):  # f is the largest |A x|, so x* = 0 and f* = 0.
            i = abs(A @ x).argmax()
            f, s = abs(A[i] @ x), np.sign(A[i] @ x) * A[i]
            best, x, old = min(best, f), x - f / (s @ s) * s, x
            assert best <= M * R / np.sqrt(k)
            assert x @ x <= (old @ old - f**2 / (s @ s)) + 1e-12 * old @ old


def supporting_hyperplanes(c, g, subgradient, radius, steps):
    A, b, X, Y = np.zeros((0, c.size)), [], [], []
    for _ in range(steps):
        x = linprog(c, A, b, bounds=(-radius, radius)).x
        low, high = 0, 1
        while high - low > 1e-12:
            t = (low + high) / 2
            low, high = (t, high) if g(t * x) < 0 else (low, t)
        y = low * x
        s = subgradient(y)
        A, b = np.vstack([A, s]), [*b, s @ y]
        X, Y = [*X, x], [*Y, y]
    return np.array(X), np.array(Y)


def test_hw_cutting_planes_supporting():
    def with_scipy(c, g, subgradient, radius, steps):
        A, b = [*np.eye(c.size), *-np.eye(c.size)], [radius] * 2 * c.size
        while True:
            x = scipy.optimize.linprog(c, A, b, bounds=(None, None)).x
            y = scipy.optimize.brentq(lambda t, x=x: g(t * x), 0, 1) * x
            yield x, y
            A.append(subgradient(y))
            b.append(A[-1] @ y - g(y))

    accepts(supporting_hyperplanes, with_scipy)
    c = np.array([1.0, 2, -2])  # On the unit ball the minimum is −‖c‖.
    X, Y = supporting_hyperplanes(c, lambda x: x @ x - 1, lambda x: 2 * x, 2, 8)
    assert (X @ c <= -np.linalg.norm(c)).all() and (-np.linalg.norm(c) <= Y @ c).all()


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (", bounds=(-radius, radius)", ", bounds=(0, radius)", "assumes x ≥ 0"),
        ("1e-12", "1e-3", "not on the boundary"),
        ("> 1e-12", ">= 0", "without end"),
        ("np.vstack([A, s]), [*b, s @ y]", "[s], [s @ y]", "only the newest cut"),
        (
            "(y)\n        A, b = np.vstack([A, s]), [*b, s @ y]",
            "(x)\n        A, b = np.vstack([A, s]), [*b, s @ x - g(x)]",
            "Kelley's cuts",
        ),
        ("s @ y]", "s @ x]", "does not solve the LP"),
        ("linprog(c,", "linprog(-c,", "does not solve the LP"),
        ("y = low * x", "y = x", "not on the boundary"),
    ],
)
def test_mistakes_in_supporting_hyperplanes(old, new, says):
    rejects(supporting_hyperplanes, old, new, says)


def test_hw_cutting_planes_growth():
    """Every cut is across x₁, so that axis shrinks by α and all the others grow by β.
    The volume still falls, and a digit costs about 2.3 n steps, well within 4.6 n²."""
    for n in (2, 4, 8):
        run = ellipsoid_method(
            lambda x: abs(x[0] - 0.3),
            np.zeros(n),
            jac=lambda x: np.sign(x[0] - 0.3) * np.eye(x.size)[0],
            radius=1,
            deep=False,
        )
        axes = np.linalg.svd(run.history["factor"][:41])[1]
        ratios = axes[1:] / axes[:-1]
        assert len(ratios) == 40 and np.allclose(ratios[:, -1], n / (n + 1))
        assert np.allclose(ratios[:, :-1], n / np.sqrt(n**2 - 1))
        assert (ratios.prod(axis=1) < np.exp(-1 / (2 * n))).all()
        assert (abs(run.history.x[:41, 0] - 0.3) <= axes[:, -1]).all()
