"""Random searches for a case that breaks a theorem of Chapter 12."""

import numpy as np

from optlib.algorithms.basics import run
from optlib.algorithms.conjugate_gradients import conjugate_directions, linear_cg


def rotated(rng, values):
    V = np.linalg.qr(rng.normal(size=(len(values), len(values))))[0]
    return V * values @ V.T


def excesses(Q, x, steps, **options):
    """E at each iterate of CG on ½xᵀQx. It stays where it is if CG ends sooner."""
    iterates = linear_cg(Q.dot, 0 * x, x, **options)
    path = run(iterates, "residual", tol=1e-12, maxiter=steps)
    E = [point.x @ Q @ point.x / 2 for point in path]
    return np.pad(E, (0, steps + 1 - len(E)), "edge")


def best_point(Q, b, x, D):
    """The stationary point of the quadratic on x plus the span of D's columns."""
    return x - D @ np.linalg.solve(D.T @ Q @ D, D.T @ (Q @ x - b))


def test_conjugate_steps_minimize_over_the_whole_span():
    """thm-expanding-subspaces, with tied eigenvalues, n = 1 and steps of length 0."""
    rng = np.random.default_rng(0)
    for n in rng.integers(1, 7, 100):
        Q, b = rotated(rng, rng.choice([0.1, 1, 1, 30], n)), rng.normal(size=n)
        basis = rotated(rng, rng.uniform(1, 3, n))
        x = best_point(Q, b, rng.normal(size=n), basis[:, : rng.integers(2)])
        path = list(conjugate_directions(Q, b, x, basis))
        for k in range(1, n + 1):
            assert np.allclose(path[k], best_point(Q, b, x, basis[:, :k]), atol=1e-7)


def test_expanding_subspaces_need_conjugacy_and_definiteness():
    """thm-expanding-subspaces fails for plain axes, and for an indefinite Q."""
    rng, misses, falls = np.random.default_rng(1), [], []
    for _ in range(20):
        Q, b, x = rotated(rng, [1, 10]), rng.normal(size=2), np.zeros(2)
        for axis in np.eye(2):
            x = best_point(Q, b, x, axis[:, None])
        misses.append(np.linalg.norm(Q @ x - b))
        Q, x = rotated(rng, [-1, 10]), np.zeros(2)
        for axis in np.linalg.eigh(Q)[1].T:  # Eigenvectors are conjugate.
            x = best_point(Q, b, x, axis[:, None])
        falls.append(x @ Q @ x / 2 - b @ x)
    assert max(misses) > 0.1 and max(falls) > 0.1  # The second ends above f(0).


def test_no_polynomial_beats_cg():
    """thm-cg-polynomial, which fails for steepest descent and for one degree more."""
    rng, descent, early = np.random.default_rng(2), [], []
    for n in rng.integers(1, 8, 200):
        values, k = rng.choice([0.5, 1, 2, 7, 20], n), rng.integers(1, 5)
        roots = rng.choice(values, k) * rng.choice([1, 1, 0.9, 1.2], k)
        bound = np.max(np.prod(1 - values[:, None] / roots, axis=1) ** 2)
        Q, x = rotated(rng, values), rng.normal(size=n)
        E = excesses(Q, x, k)
        assert E[k] <= (bound + 1e-9) * E[0]
        early.append(E[k - 1] / E[0] - bound)
        descent.append(excesses(Q, x, k, restart=1)[k] / E[0] - bound)
    assert max(descent) > 0.01 and max(early) > 0.01


def test_a_cycle_strikes_out_the_large_eigenvalues():
    """thm-partial-cg, with m = 0 and ℓ = u. A short cycle or a low outlier fails."""
    rng, short, below = np.random.default_rng(3), [], []
    for m in rng.integers(0, 4, 100):
        u = rng.choice([1, 2, 5])
        values = np.r_[1, u, rng.uniform(1, u, 3), u * rng.uniform(1, 20, m)]
        x, bound = rng.normal(size=m + 5) / values**0.5, ((u - 1) / (u + 1)) ** 2
        E = excesses(np.diag(values), x, 2 * m + 2, restart=m + 1)
        assert (E[m + 1 :: m + 1] <= bound * E[: -1 : m + 1] + 1e-9 * E[0]).all()
        if m:
            short.append(E[m] / E[0] - bound)
            values[-1], x[-1] = 1e-3, 100
            E = excesses(np.diag(values), x, m + 1)
            below.append(E[-1] / E[0] - bound)
    assert max(short) > 0.05 and max(below) > 0.05
