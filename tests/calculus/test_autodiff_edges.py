"""Where a sweep can go wrong: constants, infinities, ties and the ends of the range."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib.calculus import autodiff, hessian_product, record, sweep_back
from optlib.calculus._traced import SLOPES

each_mode = pytest.mark.parametrize("mode", ["forward", "reverse"])
T, ROOT, LOG = np.array([0.0, 1, 2]), np.sqrt(2), np.log(2)


def relu(z):
    return np.maximum(z, 0)


def sigmoid(z):
    return 1 / (1 + np.exp(-z))


def softplus(z):
    return relu(z) + np.log1p(np.exp(-abs(z)))


RIGHT = {
    "where": (
        lambda x: [np.where(x[0] > 0, x[0] ** 2, 0.0), x[1]],
        [0.7, -0.4],
        [[1.4, 0], [0, 1]],
    ),
    "squeeze, tensordot, a slice": (
        lambda x: [np.squeeze(x[:1]), np.tensordot(x, x, 1), 3 * x[1:]],
        [0.7, -0.4],
        [[1, 0], [1.4, -0.8], [0, 3]],
    ),
    "root of a constant zero": (lambda x: np.sqrt(x * T).sum(), 1, [(1 + ROOT) / 2]),
    "power of a constant zero": (
        lambda x: np.sum((T / x[0]) ** x[1]),
        [1, 0.5],
        [-(1 + ROOT) / 2, ROOT * LOG],
    ),
    "division by a constant zero": (
        lambda x: np.sum(1 / (1 + (x[0] / T) ** x[1])),
        [1, 2],
        [-0.82, 0.16 * LOG],
    ),
    "squared norm": (lambda x: np.linalg.norm(x) ** 2 + x[0], [0, 0], [1, 0]),
    "squared hypot": (lambda x: np.hypot(*x) ** 2 + x[0], [0, 0], [1, 0]),
    "an infinite slope stays apart": (
        lambda x: np.sqrt(2 * x[0]) + x[1],
        [0, 1],
        [np.inf, 1],
    ),
    "sigmoid": (lambda x: sigmoid(x[0]), -800, [0]),
    "log of the sigmoid": (lambda x: np.log(sigmoid(x[0])), -600, [1]),
    "the same by a power": (lambda x: np.log((1 + np.exp(-x[0])) ** -1), -600, [1]),
    "elu": (lambda x: relu(x[0]) + np.expm1(np.minimum(x[0], 0)), 0, [1]),
    "softplus": (lambda x: softplus(x[0]), 0, [0.5]),
    "Python's max and min": (lambda x: max(x[0], 0) + min(x[0], 0), 0, [1]),
    "a kink in a kink": (lambda x: relu(relu(x[0])) - relu(-x[0]), 0, [1]),
    "clips": (lambda x: np.sum(x.clip(0, 1) + x.clip(-1, 0)), [0, 0], [1, 1]),
    "log-sum-exp": (
        lambda x: x.max() + np.log(np.exp(x - x.max()).sum()),
        [0, 0, 0, 0],
        [0.25] * 4,
    ),
    "true kinks": (lambda x: relu(x[0]) + abs(x[1]), [0, 0], [0.5, 0]),
    "a tie that stays": (lambda x: abs(x[:, None] - x).sum(), [1, 2], [-2, 2]),
    "a skipped zero": (
        lambda x: sum(c * a for c, a in zip((3, 5), x, strict=True) if a != 0),
        [0, 1],
        [3, 5],
    ),
    "nonzero": (lambda x: x[np.nonzero(x)].sum(), [0, 1], [1, 1]),
}


@each_mode
@pytest.mark.parametrize("name", RIGHT)
def test_the_derivative_is_the_closed_form(name, mode):
    fun, x, derivative = RIGHT[name]
    assert_allclose(autodiff(fun, mode=mode)(x), derivative, rtol=1e-14)


@each_mode
@pytest.mark.parametrize("answer", [None, "1", {}, [1.0, None], (1, np.ones(2)), 1j])
def test_what_is_no_number_is_no_constant(answer, mode):
    with pytest.raises(TypeError, match="autodiff cannot follow"):
        autodiff(lambda x: answer, mode=mode)([1.0])


@each_mode
@pytest.mark.parametrize(
    ("fun", "name"),
    [
        (lambda x: np.sqrt(x) ** 2, "sqrt"),
        (lambda x: np.cos(np.sqrt(x)), "sqrt"),
        (lambda x: np.sqrt(abs(x)), "sqrt"),
        (lambda x: (x**3) ** (1 / 3), "power"),
        (lambda x: 1 / (1 / x), "divide"),
    ],
)
def test_zero_does_not_always_beat_infinity(fun, name, mode):
    with pytest.raises(ValueError, match=f"no finite slope for {name}"):
        autodiff(fun, mode=mode)(0)


@each_mode
def test_a_value_that_is_not_finite_has_no_slope(mode):
    with pytest.warns(RuntimeWarning, match="exp.*fun is not finite"):
        assert np.isnan(autodiff(lambda x: np.log(1 + np.exp(x)), mode=mode)(800))


def countdown(x):
    n = total = x[0]
    while n != 0:
        n, total = n - 1, 2 * total
    return total


@each_mode
@pytest.mark.parametrize(
    ("fun", "x", "symbol"),
    [
        (lambda x: 1.0 if x[0] == 0 else np.expm1(x[0]) / x[0], 0, "=="),
        (lambda x: x[0] * np.sin(x @ x) / (x @ x) if x @ x > 0 else 0.0, [0, 0], ">"),
        (lambda x: x[0] + (x[0] >= 0), 0, ">="),
        (countdown, 3, "!="),
    ],
)
def test_a_branch_that_cannot_be_checked_is_named(fun, x, symbol, mode):
    with pytest.warns(RuntimeWarning, match=f"comparison 0 {symbol} 0") as caught:
        autodiff(fun, mode=mode)(x)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("seed", range(5))
def test_the_stable_logistic_loss_at_zero_in_any_position_and_units(seed):
    rng = np.random.default_rng(seed)
    unit = 10 ** rng.uniform(-9, 9, 3)
    A, v = rng.normal(size=(5, 3)) / unit, rng.normal(size=3) * unit
    A[0], center = 0, rng.normal(size=3) * unit

    def loss(w):
        return softplus(A @ (w - center)).sum()

    for mode in ("forward", "reverse"):
        assert_allclose(autodiff(loss, mode=mode)(center), A.sum(0) / 2, rtol=1e-12)
    assert_allclose(hessian_product(loss)(center, v), A.T @ A @ v / 4, rtol=1e-12)


def test_a_hessian_that_cannot_be_had_is_not_called_zero():
    with pytest.raises(ValueError, match="sqrt"):
        hessian_product(lambda x: np.linalg.norm(x) ** 2)([0, 0], [1, 0])
    assert hessian_product(lambda x: x[0] ** 2)(1e-200, 1) == 2


# Each slope by the first argument in `decimal`, and points where a formula may fail.
SMALL, FAR, EDGE = [1e-300, 1e-20, 0.3], [-700, -40, 1e-20, 40, 700], 1 - 2.0**-30
RULES = {
    "expm1": (lambda a: a.exp(), FAR),
    "exp": (lambda a: a.exp(), FAR),
    "sinh": (lambda a: (a.exp() + (-a).exp()) / 2, FAR),
    "cosh": (lambda a: (a.exp() - (-a).exp()) / 2, FAR),
    "tanh": (lambda a: 4 / (a.exp() + (-a).exp()) ** 2, [-300, 1e-20, 20, 800]),
    "log": (lambda a: 1 / a, [*SMALL, 1e300]),
    "log10": (lambda a: 1 / a / Decimal(10).ln(), [*SMALL, 1e308]),
    "log1p": (lambda a: 1 / (1 + a), [*SMALL, -EDGE]),
    "sqrt": (lambda a: 1 / a.sqrt() / 2, [*SMALL, 1e300]),
    "square": (lambda a: 2 * a, [*SMALL, 1e150]),
    "arcsin": (lambda a: 1 / (1 - a * a).sqrt(), [*SMALL, EDGE, -EDGE]),
    "arccos": (lambda a: -1 / (1 - a * a).sqrt(), [*SMALL, EDGE, -EDGE]),
    "arctan": (lambda a: 1 / (1 + a * a), [*SMALL, 1e150, 1e200]),
}
SIZES = [(1e200, 3e200), (-1e-200, 2e-200), (1, 1e-100), (1e-100, -1)]
PAIRS = {
    "hypot": (lambda a, b: [a / (h := (a * a + b * b).sqrt()), b / h], SIZES),
    "arctan2": (lambda a, b: [b / (s := a * a + b * b), -a / s], SIZES),
    "divide": (lambda a, b: [1 / b, -a / b / b], SIZES),
    "logaddexp": (
        lambda a, b: [1 / (1 + (b - a).exp()), 1 / (1 + (a - b).exp())],
        [(1e17, 1e17), (1e10, 1e10 + 1), (-40, 0), (700, 0)],
    ),
    "power": (
        lambda a, b: [b * a ** (b - 1), a**b * a.ln()],
        [(1e-100, 0.5), (1e100, -2), (EDGE, 1e9), (2, 1e-20), (1e-200, 2)],
    ),
}


@each_mode
@pytest.mark.parametrize("name", [*RULES, *PAIRS])
def test_each_rule_against_fifty_digits(name, mode):
    operation, (slopes, points) = getattr(np, name), (RULES | PAIRS)[name]
    assert operation in SLOPES
    for x in points:
        with localcontext(prec=50):
            exact = np.array(slopes(*map(Decimal, np.ravel(x).tolist())), float)
        found = autodiff(lambda x: operation(*x), mode=mode)(x)
        assert_allclose(found, exact, rtol=1e-13)


@pytest.mark.parametrize("seed", range(20))
def test_random_programs_against_the_complex_step(seed):
    rng = np.random.default_rng(seed)
    unary = [np.sin, np.cos, np.tanh, np.arctan, lambda a: np.sqrt(1 + a * a)]
    binary = [np.add, np.subtract, np.multiply, lambda a, b: a / (2 + np.cos(b))]
    code = [rng.integers([5, 4, k, k]) for k in range(3, 15)]
    unit = 10 ** rng.uniform(-9, 9, 3)
    x = rng.normal(size=3) * unit

    def program(y):
        lines = list(y / unit)
        for f, g, i, j in code:
            lines.append(binary[g](unary[f](lines[i]), lines[j]))
        return sum(lines)

    exact = [program(x + 1e-30j * move).imag / 1e-30 for move in np.diag(unit)]
    tape = record(program, x)
    adjoints = sweep_back(tape, len(tape) - 1)
    taped = np.array([adjoints[i] for i in range(3)])
    for found in (taped, autodiff(program)(x), autodiff(program, mode="forward")(x)):
        assert_allclose(found * unit, exact, rtol=1e-11, atol=1e-13)


def test_a_jacobian_that_is_too_large_is_refused():
    with pytest.raises(ValueError, match=r"limit of 10,000.*reverse"):
        autodiff(np.sum, mode="forward")(np.ones(30_000))
    with pytest.raises(ValueError, match="Jacobian is 900,000,000"):
        autodiff(lambda x: x)(np.ones(30_000))
