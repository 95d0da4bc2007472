import numpy as np
import pytest
from scipy.signal import lfilter

from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def test_hw_momentum_stability():
    rng, eye = np.random.default_rng(0), np.eye(3)
    for _ in range(500):
        L, beta = rng.uniform(1, 50), rng.choice([0, rng.random()])
        a = rng.uniform(-0.3, 2.5) / L
        G = eye - a * positive_definite(rng, 3, L)
        step = np.block([[(1 + beta) * G, -beta * G], [eye, 0 * eye]])
        converges = abs(np.linalg.eigvals(step)).max() < 1
        assert converges == (0 < a * L < 2 * (1 + beta) / (1 + 2 * beta))


def saga_iterates(term_gradient, N, x, a, draws):
    X, table = [x], np.array([term_gradient(x, i) for i in range(N)])
    for i in draws:
        g = term_gradient(x, i)
        x = x - a * (g - table[i] + table.mean(axis=0))
        table[i] = g
        X.append(x)
    return np.array(X)


def test_hw_momentum_saga():
    """Every t_i tends to its term's gradient at x*, so g − t_i and the mean vanish."""

    def with_a_running_mean(term_gradient, N, x, a, draws):
        X, table = [list(x)], [term_gradient(x, i) for i in range(N)]
        mean = sum(table) / N
        for i in draws:
            old, table[i] = table[i], term_gradient(X[-1], i)
            X.append(list(X[-1] - a * mean - a * (table[i] - old)))
            mean += (table[i] - old) / N
        return X

    accepts(saga_iterates, with_a_running_mean)
    rng = np.random.default_rng(0)
    A, b, draws = rng.normal(size=(9, 2)), rng.normal(size=9), rng.choice(9, 4000)
    X = saga_iterates(lambda x, i: (A[i] @ x - b[i]) * A[i], 9, A[0], 0.05, draws)
    assert np.allclose(X[-1], np.linalg.lstsq(A, b)[0], rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("g - table[i] + table.mean(axis=0)", "g", "plain stochastic"),
        ("np.array([term", "0 * np.array([term", "Is the table filled"),
        ("g = term", "g = table[i] = term", "after t_i was replaced"),
        ("(g - table[i] +", "((1 + 1 / N) * (g - table[i]) +", "the new mean"),
        ("table[i] = g", "pass", "as it was at the start"),
        ("table[i] = g", "table[i] = term_gradient(x, i)", "one for each step"),
        ("table.mean", "table.sum", "the mean of the table"),
        ("(g - table[i] +", "((g - table[i]) / N +", "after t_i was replaced"),
        ("table[i] = g", "table[i] = g - table[i]", "Step"),
    ],
)
def test_mistakes_in_saga_iterates(old, new, says):
    rejects(saga_iterates, old, new, says)


def test_hw_momentum_shuffle():
    """An epoch adds noise of size a, or a² if it sees each term once, and removes 10a
    of the error. So x² is like a²/a, a⁴/a or, if the noise repeats, (a²/a)²."""
    rng, y = np.random.default_rng(0), np.linspace(-1, 1, 10)
    in_order, steps = np.tile(y, (10_000, 1)), [0.02, 0.01, 0.005]
    orders = rng.choice(y, in_order.shape), in_order, rng.permuted(in_order, axis=1)
    for power, order in enumerate(orders, 1):
        ends = [lfilter([a], [1, a - 1], order.ravel())[9::10] for a in steps]
        floors = np.mean(np.square(ends)[:, 500:], axis=1) / 2
        assert abs(np.polyfit(np.log(steps), np.log(floors), 1)[0] - power) < 0.15
