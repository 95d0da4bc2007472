import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from optlib import calculus
from tests.homework.marking import accepts, rejects


def test_hw_derivatives_and_convexity_maximum():
    rng = np.random.default_rng(0)
    for n in (1, 2, 3, 5, 8) * 4:
        x, d = rng.normal(size=(2, n))
        p = softmax(x)
        H = np.diag(p) - np.outer(p, p)
        assert x.max() <= logsumexp(x) <= x.max() + np.log(n)
        assert np.allclose(calculus.gradient(logsumexp, x), p)
        assert np.allclose(calculus.hessian(logsumexp, x), H, atol=1e-5)
        assert np.isclose(d @ H @ d, p @ (d - p @ d) ** 2)
        assert np.isclose(logsumexp(x + d[0]), logsumexp(x) + d[0])


def richardson_gradient(f, x, h):
    def central(step):
        rises = [f(x + p) - f(x - p) for p in step * np.eye(x.size)]
        return np.array(rises) / (2 * step)

    long, short = central(h), central(h / 2)
    return (4 * short - long) / 3


def by_one_formula(f, x, h):
    weights = {-1: 1, -0.5: -8, 0.5: 8, 1: -1}
    return [
        sum(w * f(list(x + t * h * e)) for t, w in weights.items()) / (6 * h)
        for e in np.eye(len(x))
    ]


def test_hw_derivatives_and_convexity_richardson():
    accepts(richardson_gradient, by_one_formula)
    errors = [
        richardson_gradient(lambda x: np.exp(x[0]), np.zeros(1), h)[0] - 1
        for h in (0.2, 0.1)
    ]
    assert np.isclose(errors[0] / errors[1], 2**4, rtol=0.01)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("(4 * short - long) / 3", "short", "plain central difference"),
        ("(4 * short - long) / 3", "2 * short - long", "cancel an error in h."),
        ("(4 * short - long)", "(4 * long - short)", "not the combination"),
        ("central(h), central(h / 2)", "central(2 * h), central(h)", "steps 2h and h"),
        ("2 * step", "2 * h", "distance between its points"),
        ("4 * short", "4 * central(h / 2)", "values of f"),
        ("(4 * short - long) / 3", "long", "with step h."),
        ("(4 * short - long) / 3", "(short + long) / 2", "not the combination"),
        ("(4 * short - long) / 3", "(16 * short - long) / 15", "not the combination"),
        ("np.array(rises)", "np.abs(rises)", "gradient"),
    ],
)
def test_mistakes_in_richardson_gradient(old, new, says):
    rejects(richardson_gradient, old, new, says)


def test_hw_derivatives_and_convexity_far():
    """x + h is rounded by up to εx/2, so the step taken is not h: the error grows like
    εx/h. Dividing by the true step cures that, until x + h rounds to x itself."""
    x, h = 10.0 ** np.arange(10), 1e-8
    rise, taken = np.sin(x + h) - np.sin(x), (x + h) - x
    plain = abs(rise / h - np.cos(x))
    assert np.allclose(plain, abs((taken / h - 1) * np.cos(x)), rtol=0, atol=1e-7)
    assert plain[0] < 1e-7 and plain[4] > 1e-5 and plain[8] > 0.1
    assert max(abs(rise[:9] / taken[:9] - np.cos(x[:9]))) < 1e-7
    assert taken[9] == rise[9] == 0
