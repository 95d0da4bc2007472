import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from optlib import calculus, problems

SPECTRA = {
    "positive definite": [1, 2, 1e-6, 3],
    "positive semidefinite": [1, 0, 0, 3],
    "negative definite": [-1, -2, -1e-6, -3],
    "negative semidefinite": [-1, -2, 0, -3],
    "indefinite": [1, 2, -1e-6, 3],
    "zero": [0, 0, 0, 0],
}


def with_spectrum(values, rng):
    U = np.linalg.qr(rng.normal(size=(len(values), len(values))))[0]
    return U * values @ U.T


@pytest.mark.parametrize("method", ["eigenvalues", "minors"])
@pytest.mark.parametrize("kind", SPECTRA)
def test_definiteness_in_any_units(kind, method):
    rng = np.random.default_rng(0)
    for _ in range(20):
        unit = 10.0 ** rng.uniform(-20, 20, 4)
        A = with_spectrum(SPECTRA[kind], rng) * unit * unit[:, None]
        assert calculus.definiteness(A, method=method) == kind


@pytest.mark.parametrize("method", ["eigenvalues", "minors"])
def test_leading_minors_of_zero_do_not_make_a_matrix_semidefinite(method):
    A = [[1, 1, 1], [1, 1, 1], [1, 1, 0.5]]
    assert np.allclose(calculus.leading_minors(A), [1, 0, 0])
    assert calculus.definiteness(A, method=method) == "indefinite"
    assert calculus.definiteness([[0, 1e-9], [1e-9, 1]], method=method) == "indefinite"


def test_minors_are_products_of_cholesky_pivots():
    A = with_spectrum([1, 2, 3, 4], np.random.default_rng(1))
    pivots = np.linalg.cholesky(A).diagonal() ** 2
    assert np.allclose(calculus.leading_minors(A), pivots.cumprod())


@pytest.mark.parametrize("given", [0, 1, 2])
@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([1, 2, 0.01], "minimizer"),
        ([-1, -2, -0.01], "maximizer"),
        ([1, 2, -0.01], "saddle"),
        ([1, 0, -1], "saddle"),
        ([1, 2, 0], "undecided"),
    ],
)
def test_stationary_points_in_any_units(values, kind, given):
    rng = np.random.default_rng(2)
    for _ in range(4):
        unit, c = 10.0 ** rng.uniform(-2, 6, 3), 10.0 ** rng.uniform(-12, 12)
        Q = c * with_spectrum(values, rng) / unit / unit[:, None]
        center = rng.normal(size=3) * unit

        def fun(x, Q=Q, center=center, c=c):
            return (x - center) @ Q @ (x - center) / 2 + c

        options = {
            "jac": lambda x, Q=Q, a=center: Q @ (x - a),
            "hess": lambda x, Q=Q: Q,
        }
        options = dict(list(options.items())[:given])
        found = calculus.classify_point(fun, center, **options)
        assert found.kind == kind
        if found.descent is not None:
            assert found.descent @ Q @ found.descent < 0
        assert (found.descent is None) == (min(values) >= 0)
        beside = calculus.classify_point(fun, center + unit, **options)
        assert beside.kind == "neither" and beside.descent @ beside.gradient < 0


@pytest.mark.parametrize(
    ("x", "bounds", "kind"),
    [
        (6.765210, None, "minimizer"),
        (-0.098543, None, "maximizer"),
        (6.76, None, "neither"),
        (0, (0, 10), "maximizer"),
        (10, (0, 10), "maximizer"),
        (5, (0, 5), "minimizer"),
    ],
)
def test_the_cubic(x, bounds, kind):
    assert calculus.classify_point(problems.cubic().fun, x, bounds=bounds).kind == kind


@pytest.mark.parametrize("x", [0.0, 1e-9, -1e-9])
@pytest.mark.parametrize("power", [3, 4])
def test_a_vanishing_curvature_decides_nothing(x, power):
    def slope(y):
        return power * y ** (power - 1)

    for jac in (None, slope):
        found = calculus.classify_point(lambda y: y**power, x, jac=jac)
        assert found.kind == "undecided"


def test_a_small_gradient_in_a_flat_valley_is_still_a_slope():
    Q = with_spectrum([1, 1e-9], np.random.default_rng(3))
    x = np.linalg.eigh(Q)[1][:, 0]
    found = calculus.classify_point(
        lambda x: x @ Q @ x / 2, x, jac=lambda x: Q @ x, hess=lambda x: Q
    )
    assert found.kind == "neither"


@pytest.mark.parametrize(
    ("fun", "kind"),
    [
        (lambda x: x[0] + x[1], "minimizer"),
        (lambda x: x[0] - x[1], "neither"),
        (lambda x: x[0] - x[0] ** 2 + x[1] ** 2, "minimizer"),
        (lambda x: x[0] - x[1] ** 2, "neither"),
        (lambda x: x[0] ** 2 - x[1] ** 2, "saddle"),
        (lambda x: x[0] * x[1], "undecided"),
    ],
)
def test_a_corner_counts_only_feasible_directions(fun, kind):
    def guarded(x):
        assert (x >= 0).all()
        return fun(x)

    found = calculus.classify_point(guarded, [0, 0], bounds=(0, None))
    assert found.kind == kind
    if found.descent is not None:
        assert guarded(1e-3 * found.descent) < 0


def test_a_fixed_variable_is_left_out():
    bounds = [(None, None), (1, 1)]
    found = calculus.classify_point(lambda x: x[0] ** 2 - x[1], [0, 1], bounds=bounds)
    assert found.kind == "minimizer"


def test_rosenbrock():
    for options in ({}, {"jac": rosen_der}, {"jac": rosen_der, "hess": rosen_hess}):
        found = calculus.classify_point(rosen, [1, 1], **options)
        assert found.kind == "minimizer"
        assert np.allclose(found.hessian, [[802, -400], [-400, 200]])


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="symmetric"):
        calculus.definiteness([[1, 2], [0, 1]])
    with pytest.raises(ValueError, match="minors"):
        calculus.definiteness(np.eye(2), method="minor")
    with pytest.raises(ValueError, match="limit of 200"):
        calculus.leading_minors(np.eye(201))
    with pytest.raises(ValueError, match="within the bounds"):
        calculus.classify_point(rosen, [1, 2], bounds=(0, 1))
    with pytest.raises(ValueError, match="NaN"):
        calculus.classify_point(lambda x: np.where(x == 1, 0.0, np.nan), 1)


@pytest.mark.parametrize("seed", range(40))
def test_a_singular_saddle_is_no_minimizer_in_any_position_or_units(seed):
    rng = np.random.default_rng(seed)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] * 10 ** rng.uniform(-2, 2, 3)
    center, level = rng.normal(size=3) * (seed % 2), seed % 3

    def fun(x):
        u = turn @ (x - center)
        return level + u[0] ** 2 + 1e-3 * u[1] ** 2 - u[2] ** 4

    assert calculus.classify_point(fun, center).kind != "minimizer"


def test_definiteness_at_the_largest_numbers():
    assert calculus.definiteness(np.diag([1e308, 1e308])) == "positive definite"


@pytest.mark.parametrize(("x", "kind"), [(6.76, "minimizer"), (-0.1, "maximizer")])
def test_a_rounded_answer_is_told_what_it_is_near_and_which_tol_to_pass(x, kind):
    found = calculus.classify_point(problems.cubic().fun, x)
    assert found.kind == "neither" and f"near a {kind}" in repr(found)
    tol = float(repr(found).rpartition("tol=")[2])
    assert calculus.classify_point(problems.cubic().fun, x, tol=tol).kind == kind


def test_a_point_is_called_near_only_if_it_is():
    stationary = np.roots([3, -20, -2])
    for x in np.linspace(-1, 8, 181):
        if "near" in repr(calculus.classify_point(problems.cubic().fun, x)):
            assert abs(x - stationary).min() <= 0.011 * max(abs(x), 1)
