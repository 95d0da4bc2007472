import numpy as np

GRID = np.arange(-3000, 3001) / 1000
RISING = 4.0 ** np.arange(-1, 12)


def wavy(rng):
    """A function on the grid with several local minima."""
    waves = np.sin(np.outer(GRID, [1, 2, 5]) + rng.uniform(0, 7, 3))
    return waves @ rng.normal(size=3)


def minimizers(f, term, weights):
    """The index of the global minimizer of f + weight × term, for each weight."""
    return np.argmin(f + np.outer(weights, term), axis=1)


def test_penalties_arrive_from_outside():
    """thm-penalty-convergence, by brute force, for several powers r."""
    rng, short = np.random.default_rng(0), []
    for r in [1, 1.5, 2] * 10:
        f, g = wavy(rng), wavy(rng)
        P, best = np.maximum(g, 0) ** r / r, f[g <= 0].min()
        k = minimizers(f, P, RISING)
        assert (np.diff(P[k]) <= 0).all() and (np.diff(f[k]) >= 0).all()
        assert (f[k] + RISING * P[k] <= best).all()
        assert g[k[-1]] < 0.01 and best - f[k[-1]] < 0.05
        short.append(g[minimizers(f, P, 1 - 1 / RISING[2:])[-1]])
    assert max(short) > 0.1  # Weights that rise, but not to infinity.


def test_local_minimizers_of_the_penalty_can_stay_infeasible():
    """thm-penalty-convergence needs global minimizers."""
    g = (GRID**2 - 1) ** 2 + GRID / 2  # It is negative only near −1.
    for c in RISING[3:]:
        total = GRID + c * np.maximum(g, 0) ** 2 / 2
        dips = (total[1:-1] < total[:-2]) & (total[1:-1] < total[2:])
        assert g[1:-1][dips].max() > 0.4 and g.min() < 0


def barrier_values(f, g, barrier):
    return f[g < 0][minimizers(f[g < 0], barrier(g[g < 0]), 1 / RISING)]


def test_barriers_arrive_from_inside():
    """thm-barrier-convergence, and its failure at an isolated feasible point."""
    rng, gaps = np.random.default_rng(0), []
    pinched = GRID**2 * (GRID - 1) * (GRID - 2)  # Feasible at 0, and from 1 to 2.
    for barrier in [lambda g: -np.log(-g), lambda g: -1 / g] * 15:
        f, g = wavy(rng), np.maximum(wavy(rng), abs(GRID) - 2.9)
        values = barrier_values(f, g, barrier)
        assert (np.diff(values) <= 0).all() and values[-1] - f[g <= 0].min() < 0.05
        gaps.append(barrier_values(f, pinched, barrier)[-1] - f[pinched <= 0].min())
    assert max(gaps) > 0.5


def errors(W, J, c, first):
    """The errors in λ for ½xᵀWx subject to Jx = 0, where x* = 0 and λ* = 0."""
    lams = [first]
    for _ in range(6):
        x = np.linalg.solve(W + c * J.T @ J, -J.T @ lams[-1])
        lams.append(lams[-1] + c * J @ x)
    return np.linalg.norm(lams, axis=1)


def test_a_finite_weight_is_enough():
    """thm-multiplier-method, for an indefinite W that is definite on the surface."""
    rng, diverged = np.random.default_rng(0), 0
    for n, m in [(1, 1), (2, 1), (3, 2), (3, 3), (5, 2)] * 6:
        V = np.linalg.qr(rng.normal(size=(n, n)))[0]
        J, Z, F = rng.uniform(1, 2, (m, 1)) * V[:m], V[m:], rng.normal(size=(n, n))
        W, first = F.T @ F + np.eye(n) - 30 * J.T @ J, rng.normal(size=m)
        assert np.linalg.eigvalsh(W + 300 * J.T @ J)[0] > 0
        assert errors(W, J, 300, first)[-1] < 1e-3 * np.linalg.norm(first)
        # Between the two thresholds step 1 has a minimizer, and λ runs away.
        assert np.linalg.eigvalsh(W + 35 * J.T @ J)[0] > 0
        diverged += errors(W, J, 35, first)[-1] > 10 * np.linalg.norm(first)
        if n > m:  # No weight makes up for a reduced Hessian that is not definite.
            assert np.linalg.eigvalsh(W - 100 * Z.T @ Z + 1e6 * J.T @ J)[0] < 0
    assert diverged > 0


def test_the_ratio_for_a_definite_hessian():
    """thm-multiplier-method: at most 1/(1 + cs), and 1 if the point is not regular."""
    rng = np.random.default_rng(0)
    for c in [0.01, 0.3, 3] * 10:
        F, J = rng.normal(size=(4, 4)), rng.normal(size=(2, 4))
        W = F.T @ F + np.eye(4)
        s = np.linalg.eigvalsh(J @ np.linalg.solve(W, J.T))[0]
        found = errors(W, J, c, rng.normal(size=2))
        assert (found[1:] <= found[:-1] / (1 + c * s) + 1e-12).all()
        twice = errors(W, J[[0, 0]], c, np.array([1.0, -1]))
        assert np.allclose(twice, twice[0])
