import numpy as np
import pytest
from scipy.optimize import minimize

from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects, variant


def test_hw_penalties_violation():
    rng = np.random.default_rng(0)
    for _ in range(30):
        # One equality, an active inequality and a slack one, about the solution 0.
        Q, A = positive_definite(rng, 4, 10), rng.normal(size=(3, 4))
        nu, c = np.array([rng.normal(), rng.uniform(0, 2), 0]), 10 ** rng.uniform(-1, 2)

        def violations(x, A=A):
            return np.maximum(A @ x - [0, 0, 0.1], [-np.inf, 0, 0])

        def penalized(x, Q=Q, A=A, nu=nu, c=c, violations=violations):
            v = violations(x)
            return x @ Q @ x / 2 - nu @ A @ x + c / 2 * v @ v, Q @ x + (c * v - nu) @ A

        run, size = minimize(penalized, np.ones(4), jac=True), np.linalg.norm(nu)
        assert -(size**2) / (2 * c) <= run.fun <= 0
        assert np.linalg.norm(violations(run.x)) <= 2 * size / c


def exponential_multipliers(Q, b, A, e, c, steps):
    def inner(x):
        force = mu * np.exp(c * (A @ x - e))
        return x @ Q @ x / 2 - b @ x + force.sum() / c, Q @ x - b + A.T @ force

    x, mu, X, M = np.zeros(len(b)), np.ones(len(e)), [], []
    for _ in range(steps):
        x = minimize(inner, x, jac=True).x
        mu = mu * np.exp(c * (A @ x - e))
        X.append(x)
        M.append(mu)
    return np.array(X), np.array(M)


def test_hw_penalties_exponential():
    def another(Q, b, A, e, c, steps):
        logs = np.zeros(len(e))
        while True:
            x, force = np.zeros(len(b)), np.exp(logs - c * e)
            while np.linalg.norm(g := Q @ x - b + force @ A) >= 1e-5:
                d = np.linalg.solve(Q + c * A.T * force @ A, -g)
                x = x + d / (1 + c * abs(A @ d).max())  # A damped Newton step.
                force = np.exp(logs + c * (A @ x - e))
            logs = logs + c * (A @ x - e)
            yield x, np.exp(logs)

    accepts(exponential_multipliers, another)
    old, new = "inner, x, jac=True", "lambda x: inner(x)[0], x"
    accepts(variant(exponential_multipliers, old, new))
    X, M = exponential_multipliers(
        np.eye(2), np.array([3, 0]), np.eye(2), np.ones(2), 2, 20
    )
    assert np.allclose([X[-1], M[-1]], [[1, 0], [2, 0]], atol=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (" / c, Q @ x - b + A.T", ", Q @ x - b + c * A.T", "not divided by c"),
        ("force = mu * np.exp", "force = np.exp", "latest multipliers"),
        ("jac=True", "jac=True, tol=1e-2", "no entry of the gradient"),
        ("mu = mu * np.exp", "mu = np.exp", "not the forces"),
        ("mu = mu * np.exp(c *", "mu = np.maximum(0, mu + c *", "not the forces"),
        ("np.array(X)", "np.array(X[1:])", "one for each step"),
        ("mu = mu * np.exp", "mu *= np.exp", "one array"),
    ],
)
def test_mistakes_in_exponential_multipliers(old, new, says):
    rejects(exponential_multipliers, old, new, says)


def test_hw_penalties_infeasible():
    """x tends to the minimizer of ‖h‖, where Jᵀh = 0: so λ gains c h at each step and
    Jᵀλ stays put. A constraint's units weight that least-squares problem."""
    for scale, limit in [(1, 4 / 3), (10, 301 / 201)]:
        J, e = np.array([[1, 0], [0, 1], [scale, scale]]), np.array([1, 1, 3 * scale])
        lam = np.zeros(3)
        for _ in range(50):
            x = np.linalg.solve(2 * np.eye(2) + J.T @ J, J.T @ (e - lam))
            lam = lam + (h := J @ x - e)
        assert np.allclose(x, limit)
        assert np.allclose(x, np.linalg.lstsq(J, e, rcond=None)[0])
        assert np.allclose(J.T @ h, 0) and np.allclose(J.T @ lam, -2 * x)
        assert lam @ h > 40 * (h @ h) > 10
