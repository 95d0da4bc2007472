from itertools import combinations

import numpy as np
from scipy.optimize import linprog

SOLVED, INFEASIBLE, UNBOUNDED = 0, 2, 3


def programs(count):
    """Small whole numbers make ties, zero rows and degenerate vertices common."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        m, n = rng.integers(1, 5), rng.integers(1, 4)
        yield (
            rng.integers(-1, 2, n),
            rng.integers(-1, 2, (m, n)),
            rng.integers(-1, 3, m),
        )


def vertices(A, b):
    for rows in map(list, combinations(range(len(b)), A.shape[1])):
        if abs(np.linalg.det(A[rows])) > 0.5:
            x = np.linalg.solve(A[rows], b[rows])
            if (A @ x <= b + 1e-9).all():
                yield x


def test_some_vertex_is_a_minimizer():
    """thm-lp-fundamental. With a whole line there can be a minimizer and no vertex."""
    seen = set()
    for c, A, b in programs(80):
        result = linprog(c, A, b, bounds=(None, None))
        if result.status == SOLVED:
            has_line = np.linalg.matrix_rank(A) < len(c)
            best = min((c @ x for x in vertices(A, b)), default=np.inf)
            assert np.isclose(best, np.inf if has_line else result.fun)
            seen.add(has_line)
    assert seen == {False, True}


def test_the_dual_has_the_same_value():
    """thm-lp-duality. If one program has no solution, neither has the other."""
    seen = set()
    for c, A, b in programs(50):
        primal, dual = linprog(c, A, b), linprog(b, -A.T, c)
        assert (primal.status == SOLVED) == (dual.status == SOLVED)
        seen.add(primal.status)
        if primal.status == SOLVED:
            assert np.isclose(primal.fun, -dual.fun)
            m, n = A.shape
            xs = vertices(np.vstack([A, -np.eye(n)]), np.append(b, np.zeros(n)))
            mus = vertices(np.vstack([-A.T, -np.eye(m)]), np.append(c, np.zeros(m)))
            assert min(c @ x for x in xs) >= max(-b @ mu for mu in mus) - 1e-9
    assert seen == {SOLVED, INFEASIBLE, UNBOUNDED}
