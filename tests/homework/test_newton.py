import numpy as np
import pytest
from autograd import grad, hessian
from scipy.linalg import cho_factor, cho_solve

from optlib.algorithms.basics import Iterate
from tests.homework.marking import accepts, rejects


@pytest.mark.parametrize("p", [1.2, 1.5, 1.75, 2, 4])
def test_hw_newton_power(p):
    """A step multiplies x by (p - 2)/(p - 1), which is below 1 in size if p > 3/2."""
    x = np.random.default_rng(0).normal(size=4)

    def f(x):
        return (x * x).sum() ** (p / 2)

    H = hessian(f)(x)
    d = -np.linalg.solve(H, grad(f)(x))
    assert np.linalg.eigvalsh(H)[0] > 0 and np.allclose(d, -x / (p - 1))
    assert (np.linalg.norm(x + d) < 0.999 * np.linalg.norm(x)) == (p > 1.5)


def shamanskii(jac, hess, x, m, steps):
    X = [x]
    for k in range(steps):
        if k % m == 0:
            H = hess(x)
        g = jac(x)
        x = x - np.linalg.solve(H, g)
        X.append(x)
    return np.array(X)


def by_rounds(jac, hess, x, m, steps):
    yield Iterate(x)
    while True:
        factors = cho_factor(hess(x))
        for _ in range(m):
            x = x + cho_solve(factors, -jac(x))
            yield Iterate(x)


def test_hw_newton_shamanskii():
    accepts(shamanskii, by_rounds)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("k % m == 0", "k == 0", "uses that at iterate 0"),
        ("k % m == 0", "k % (m + 1) == 0", "should use the Hessian"),
        ("k % m == 0", "True", "too often"),
        ("        g = jac(x)", "            g = jac(x)", "old gradient"),
        ("x - np", "x + np", "uphill"),
        ("np.linalg.solve(H, g)", "g / H.diagonal()", "does not solve"),
        ("k % m == 0", "k in (0, m)", "should use the Hessian"),
        ("k % m == 0", "k % 2 == 0", "hess"),
        ("range(steps)", "range(steps // m * m)", "has shape"),
    ],
)
def test_mistakes_in_shamanskii(old, new, says):
    rejects(shamanskii, old, new, says)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_hw_newton_stale(m):
    """The factor is 2^(m + 1). The stale Hessian is wrong by O(x₀), so each step
    after the first multiplies the error by that much.
    """
    far, near = (
        shamanskii(np.expm1, lambda x: np.exp([x]), np.array([x0]), m, m)[-1, 0]
        for x0 in (0.02, 0.01)
    )
    assert np.isclose(far / near, 2 ** (m + 1), rtol=0.03)
