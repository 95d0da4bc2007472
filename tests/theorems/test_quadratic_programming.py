import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from optlib.algorithms.basics import run
from optlib.algorithms.quadratic_programs import active_set_method, equality_qp


def kkt_matrix(P, A):
    return np.block([[P, A.T], [A, np.zeros((len(A), len(A)))]])


def test_the_kkt_system_gives_the_only_minimizer():
    """thm-equality-qp, for an indefinite P, and then without each hypothesis."""
    rng = np.random.default_rng(0)
    for n, m in [(1, 1), (2, 1), (3, 2), (3, 3), (5, 2)] * 6:
        V = np.linalg.qr(rng.normal(size=(n, n)))[0]
        A, F = np.tri(m) @ V[:m], rng.normal(size=(n, n))
        P, Z = F.T @ F + np.eye(n) - 30 * A.T @ A, null_space(A)
        q, b = rng.normal(size=n), rng.normal(size=m)
        x, _ = equality_qp(P, q, A, b, solve=np.linalg.solve)
        start = np.linalg.pinv(A) @ b
        along = np.linalg.solve(Z.T @ P @ Z, -Z.T @ (P @ start + q))
        assert np.allclose(x, start + Z @ along)
        repeated = kkt_matrix(P, A[[0, *range(m)]])
        assert np.linalg.matrix_rank(repeated, tol=1e-9) == n + m < len(repeated)
        if n > m:
            assert np.linalg.matrix_rank(kkt_matrix(A.T @ A, A), tol=1e-9) < n + m
            concave = P - 100 * Z @ Z.T
            x, _ = equality_qp(concave, q, A, b, solve=np.linalg.solve)
            f = [y @ concave @ y / 2 + q @ y for y in (x, x + Z[:, 0])]
            assert f[1] < f[0] - 1


def test_the_active_set_method_ends_at_the_minimizer():
    """thm-active-set-qp, from inside, and from a regular corner with zero steps."""
    rng, standing = np.random.default_rng(0), 0
    for n, active in [(1, 0), (1, 1), (2, 0), (2, 2), (3, 3), (5, 0), (5, 5)] * 15:
        F, G = rng.normal(size=(n, n)), rng.normal(size=(2 * n, n))
        P, q = F.T @ F + 0.1 * np.eye(n), 3 * rng.normal(size=n)
        h = rng.uniform(0.1, 1, 2 * n) * (np.arange(2 * n) >= active)
        path = run(active_set_method(P, q, G, h, np.zeros(n)), maxiter=100)
        x, standing = path[-1].x, standing + (not path[1].x.any())
        assert len(path) < 100 and (G @ x <= h + 1e-8).all()
        assert nnls(G.T * (G @ x > h - 1e-8), -(P @ x + q))[1] < 1e-6
    assert standing > 10


def test_with_an_indefinite_matrix_it_can_stop_at_a_saddle():
    """thm-active-set-qp needs a positive definite P."""
    rng, G = np.random.default_rng(0), np.vstack([np.eye(2), -np.eye(2)])
    P = np.diag([1.0, -1])
    for start in rng.uniform(-1, 1, (5, 2)):
        assert np.allclose(
            run(active_set_method(P, np.zeros(2), G, np.ones(4), start))[-1].x, 0
        )


def cycles(P, q, G):
    """Whether a working set comes back at the origin, where Gx ≤ 0 is all active."""
    W, seen = set(), []
    while W not in seen:
        seen.append(W)
        rows = sorted(W)
        sides = np.append(-q, np.zeros(len(W)))
        d, mu = np.split(np.linalg.solve(kkt_matrix(P, G[rows]), sides), [len(q)])
        if (blocking := np.flatnonzero(G @ d > 1e-8)).size:
            W = W | {blocking[0]}
        elif np.linalg.norm(d) > 1e-8 or mu.min() > -1e-8:
            return False
        else:
            W = W - {rows[mu.argmin()]}
    return True


def test_it_can_cycle_where_dependent_constraints_meet():
    """thm-active-set-qp needs regular points or positive steps."""
    rng, q = np.random.default_rng(0), np.array([-10, 57, 9, 24])
    G = np.vstack([-np.eye(4), [[0.5, -5.5, -2.5, 9], [0.5, -1.5, -0.5, 1]]])
    curvatures = [np.diag(10 ** rng.uniform(-1, 1, 4)) for _ in range(100)]
    assert any(cycles(P, q, G) for P in curvatures)
    assert not any(cycles(P, q, G[2:]) for P in curvatures)
