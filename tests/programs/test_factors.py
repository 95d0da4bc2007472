"""The updated factorizations, and the entry for inner loops."""

import numpy as np
import pytest

from optlib import Status
from optlib.programs import _subproblem, _working_set
from optlib.programs._newton_system import NewtonSystem
from optlib.programs._program import quadratic_program
from optlib.programs._subproblem import solve_subproblem
from tests.programs.generators import infeasible, planted, rescaled, unbounded


def program(rng, m, n, linear=False):
    F, G = rng.normal(size=(2 * n, n)), rng.normal(size=(m, n))
    P = None if linear else F.T @ F
    return quadratic_program(P, rng.normal(size=n), G, np.ones(m), None, None, -1, 1)


def test_the_working_set_is_factored_once_and_then_updated(monkeypatch):
    rng = np.random.default_rng(0)
    qp, x = program(rng, 12, 8), rng.normal(size=8)
    working = _working_set.WorkingSet(qp, np.array([0, 1]))
    working.direction(x)
    monkeypatch.delattr(_working_set, "dpstrf")
    monkeypatch.delattr(_working_set, "qr")
    for number in rng.integers(0, 20, 200):
        if number in working.members:
            working.drop(number)
        elif working.admits(number):
            working.add(number)
        C = qp.normals(working.members)
        K = np.block([[qp.P, C.T], [C, np.zeros((len(C), len(C)))]])
        exact = np.linalg.solve(K, np.append(-qp.gradient(x), np.zeros(len(C))))
        d, reaches_minimum = working.direction(x)
        assert reaches_minimum and np.allclose(d, exact[:8])
        assert np.allclose(working.multipliers(x + d)[working.members], exact[8:])


@pytest.mark.parametrize(("m", "n", "linear"), [(12, 5, False), (3, 12, True)])
def test_eliminations_do_not_change_the_newton_step(m, n, linear):
    rng = np.random.default_rng(0)
    p, size = program(rng, m, n, linear), m + 2 * n
    give, u, v = (
        10 ** rng.uniform(-6, 6, size),
        rng.normal(size=n),
        rng.normal(size=size),
    )
    C, P = p.normals(np.arange(size)), np.zeros((n, n)) if linear else p.P
    exact = np.linalg.solve(np.block([[P, C.T], [C, -np.diag(give)]]), np.append(u, v))
    assert np.allclose(np.concatenate(NewtonSystem(p, give).solve(u, v)), exact)


@pytest.mark.parametrize("seed", range(60))
def test_subproblems_from_any_guess(seed):
    case, unit = planted(seed, size=6), 1.0
    if seed % 2:
        case, unit = rescaled(case, seed, decades=2)
    wild = np.random.default_rng(seed).integers(0, 25, 3)
    for guess in (None, wild):
        found = solve_subproblem(*case.data, working=guess)
        value = found.x @ case.P @ found.x / 2 + case.q @ found.x
        assert found.status is Status.CONVERGED
        assert value / unit == pytest.approx(case.minimum / unit, rel=1e-7, abs=1e-7)
    plain = planted(seed, size=6)
    assert solve_subproblem(*infeasible(plain, seed).data).status is Status.INFEASIBLE
    assert solve_subproblem(*unbounded(plain, seed).data).status is Status.UNBOUNDED


def test_a_warm_start_costs_one_linear_solve(monkeypatch):
    p = program(np.random.default_rng(1), 20, 8)
    rest = p.A, p.b, p.A[:0], p.b[:0], p.lower, p.upper
    cold = solve_subproblem(p.P, 50 * p.q, *rest)
    expected = solve_subproblem(p.P, 50.01 * p.q, *rest)
    monkeypatch.setattr(_subproblem, "_GUESSES", 1)
    monkeypatch.delattr(_subproblem, "_in_full")
    warm = solve_subproblem(p.P, 50.01 * p.q, *rest, working=cold.working)
    assert cold.working.size > 2 and np.allclose(warm.x, expected.x)
    assert np.allclose(warm.multipliers.ineq, expected.multipliers.ineq)
