import numpy as np
import pytest

import optlib
from optlib import fitting
from tests.homework.marking import accepts, rejects


def standard_errors(J):
    return np.sqrt(np.linalg.inv(J.T @ J).diagonal())


def away_from(columns, v):
    return v - columns @ np.linalg.lstsq(columns, v)[0]


def test_hw_nonlinear_fitting_distance():
    """They all stay exactly when the new column is orthogonal to the old ones."""
    rng = np.random.default_rng(0)
    for _ in range(100):
        J, new = rng.normal(size=(8, rng.integers(2, 6))), rng.normal(size=8)
        errors = standard_errors(J)
        h = [
            np.linalg.norm(away_from(np.delete(J, j, 1), v)) for j, v in enumerate(J.T)
        ]
        assert np.allclose(errors * h, 1)
        assert np.all(standard_errors(np.c_[J, new])[:-1] > errors)
        assert np.allclose(standard_errors(np.c_[J, away_from(J, new)])[:-1], errors)


def variable_projection(A, dA, y):
    c = np.linalg.lstsq(A, y)[0]
    r = A @ c - y
    columns = []
    for D in dA:
        dc = -np.linalg.solve(A.T @ A, D.T @ r + A.T @ D @ c)
        columns.append(D @ c + A @ dc)
    return r, np.column_stack(columns)


def by_projectors(A, dA, y):
    """r is (P − I) y, and the derivative of the projector P is S + Sᵀ."""
    inverse = np.linalg.pinv(A)
    away = np.eye(len(y)) - A @ inverse
    S = away @ dA @ inverse
    return [-away @ y, np.einsum("jik,k->ij", S + S.transpose(0, 2, 1), y)]


def test_hw_nonlinear_fitting_projection():
    accepts(variable_projection, by_projectors)


DIFFERENCE = "(away_from(A, y) - away_from(A + 1e-7 * D, y)) / 1e-7"
CENTRAL = "(away_from(A - 1e-5 * D, y) - away_from(A + 1e-5 * D, y)) / 2e-5"


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("A @ c - y", "y - A @ c", "wrong sign"),
        (" + A @ dc", "", "c as a constant"),
        ("D.T @ r + ", "", "lacks the term in r"),
        ("-np.linalg.solve", "np.linalg.solve", "not the Jacobian"),
        ("np.column_stack", "np.array", "a row for each residual"),
        ("D @ c + A @ dc", DIFFERENCE, "no differences"),
        ("D @ c + A @ dc", CENTRAL, "no differences"),
        ("in dA:", "in dA[: c.size]:", "has shape"),
    ],
)
def test_mistakes_in_variable_projection(old, new, says):
    rejects(variable_projection, old, new, says)


def test_hw_nonlinear_fitting_frequency():
    """JᵀJ grows as T³, and the valley ends once the phases part, at |ω − 1| = 4.5/T.
    Only the residuals betray the last fit. Start each fit from that of less data."""

    def residuals(omega, T):
        t = np.linspace(0, T, 10 * T + 1)
        return np.sin(np.multiply.outer(omega, t)) - np.sin(t)

    def fit(T, start):
        return optlib.least_squares(lambda x: residuals(x[0], T), start)

    fits = [fit(T, [1.1]) for T in (5, 20, 80)]
    assert all(run.success for run in fits)
    assert np.allclose([run.x[0] for run in fits], [1, 1, 1.097], atol=1e-3)
    assert fits[2].fun > 100 and fit(80, fits[1].x).x[0] == pytest.approx(1)
    errors = np.ravel([fitting.uncertainty(r, sigma=0.1).standard_errors for r in fits])
    assert np.allclose(errors[:-1] / errors[1:], 4**1.5, rtol=0.2)
    for T in (20, 80):
        omega = 1 + np.linspace(0, 7, 141) / T
        ridge = omega[np.argmax(np.sum(residuals(omega, T) ** 2, axis=1))]
        assert (ridge - 1) * T == pytest.approx(4.5, abs=0.2)
