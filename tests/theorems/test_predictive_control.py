"""Random searches for a counterexample to the theorem of Chapter 31."""

import numpy as np
import scipy.linalg
import scipy.optimize

from optlib.algorithms.basics import run
from optlib.algorithms.optimal_control import receding_horizon


def riccati_roots(a, q, r):
    """Both solutions P for x⁺ = a x + u, the smaller first."""
    return np.sort(np.roots([1, r - q - a * a * r, -q * r]).real)


def closed_loop(a, q, r, P, x, *, limit=np.inf, terminal_set=True, plant=None):
    """States, values V and stage costs of MPC for x⁺ = a x + u, N = 1, |u| ≤ limit."""
    K, values = a * P / (r + P), []
    # A stable regulator keeps the limit for ever from any |x| ≤ reach.
    reach = limit / abs(K) if terminal_set and K else np.inf

    def plan(x):
        low, high = max(-limit, -reach - a * x), min(limit, reach - a * x)
        if low > high:
            return None
        u = np.clip(-K * x, low, high)
        values.append((q * x * x + r * u * u + P * (a * x + u) ** 2) / 2)
        return [u]

    steps = receding_horizon(plan, lambda x, u: (plant or a) * x + u, x)
    path = run(steps, maxiter=60)
    x, u = np.array([p.x for p in path]), np.array([p.notes["u"] for p in path[1:]])
    return x, np.array(values), (q * x[:-1] ** 2 + r * u**2) / 2


def settles(x, values, stages):
    falls = (np.diff(values) <= 1e-9 * abs(values[:-1]) - stages[:-1]).all()
    return x.size == 61 and falls and abs(x[-1]) < 1e-3


def scalar_systems():
    rng = np.random.default_rng(0)
    for _ in range(40):
        a, (q, r) = rng.choice([-2, -1, 0, 0.5, 1, 2]), rng.uniform(0.5, 3, size=2)
        yield a, q, r, rng.uniform(-3, 3)


def test_stability_with_limits():
    """thm-mpc-stability: a first plan is enough, but only with the terminal set."""
    outcomes = {True: [], False: []}
    for a, q, r, start in scalar_systems():
        P = riccati_roots(a, q, r)[1]
        for required, found in outcomes.items():
            loop = closed_loop(a, q, r, P, start, limit=1, terminal_set=required)
            if loop[0].size > 1:
                found.append(settles(*loop))
    assert len(outcomes[True]) > 15 and all(outcomes[True]) and not all(outcomes[False])


def test_each_other_hypothesis_is_needed():
    """thm-mpc-stability: P ⪰ 0, the Riccati equation, detectability, an exact model."""
    unstable = [system for system in scalar_systems() if abs(system[0]) == 2]
    assert unstable
    for a, q, r, start in unstable:
        negative, P = riccati_roots(a, q, r)
        assert settles(*closed_loop(a, q, r, P, start))
        assert r + negative > 0 and not settles(*closed_loop(a, q, r, negative, start))
        assert not settles(*closed_loop(a, q, r, P / 10, start))
        assert not settles(*closed_loop(a, q, r, P, start, plant=2 * a))
        x, _, stages = closed_loop(a, 0, r, 0, start)
        assert not stages.any() and abs(x[-1]) > 1e6


def test_stability_with_a_singular_weight():
    """thm-mpc-stability: several states, Q of rank one, and any horizon."""
    rng, limited = np.random.default_rng(1), 0
    for _ in range(12):
        n, N = rng.integers(1, 4), rng.integers(1, 6)
        A, B, c = rng.normal(size=(n, n)), rng.normal(size=(n, 1)), rng.normal(size=n)
        A *= rng.choice([0.7, 1.3]) / abs(np.linalg.eigvals(A)).max()
        P = scipy.linalg.solve_discrete_are(A, B, np.outer(c, c), np.eye(1))
        K = (B.T @ P @ A / (1 + B.T @ P @ B))[0]
        squares, vectors = np.linalg.eigh(P)
        root = (vectors * np.sqrt(abs(squares))).T
        # The cost of a plan is ½‖M (x, u)‖², and its last state is X (x, u).
        X, rows = np.eye(n, n + N), []
        for u in np.eye(n + N)[n:]:
            rows += [c @ X, u]
            X = A @ X + B * u
        M, x = np.vstack([*rows, root @ X]), rng.normal(size=n)
        free = np.linalg.lstsq(M[:, n:], -M[:, :n] @ x, rcond=None)[0]
        assert np.isclose(free[0], -K @ x)
        limit, allowed = 0.9 * abs(free).max(), np.inf
        tails = [K @ np.linalg.matrix_power(A - B * K, k) for k in range(40)]
        for k in range(40):
            best = scipy.optimize.lsq_linear(
                M[:, n:], -M[:, :n] @ x, (-limit, limit), method="bvls"
            )
            if k == 0 and abs(tails @ X @ np.append(x, best.x)).max() > limit:
                break  # The first plan does not end in the terminal set.
            assert best.cost <= allowed + 1e-8
            allowed = best.cost - ((c @ x) ** 2 + best.x[0] ** 2) / 2
            x = A @ x + B[:, 0] * best.x[0]
        else:
            limited += 1
            # The limit binds no more, so from here on the loop is the regulator's.
            assert abs(tails @ x).max() < limit
            assert abs(np.linalg.matrix_power(A - B * K, 10_000) @ x).max() < 1e-9
    assert limited >= 5
