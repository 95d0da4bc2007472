from decimal import Decimal, localcontext

import numpy as np
import pytest

from optlib import calculus
from tests.homework.marking import accepts, rejects


def test_hw_automatic_differentiation_solve():
    rng, h = np.random.default_rng(0), 1e-30
    for _ in range(50):
        A, dA = rng.normal(size=(2, 4, 4))
        b, db = rng.normal(size=(2, 4))
        x = np.linalg.solve(A, b)
        b_bar = np.linalg.solve(A.T, np.cos(x))
        moved = np.linalg.solve(A + 1j * h * dA, b + 1j * h * db)
        slope = np.sin(moved).sum().imag / h
        assert np.isclose(slope, b_bar @ db - np.sum(np.outer(b_bar, x) * dA))


def checkpointed_gradient(advance, pull_back, x, w, N):
    def back(x, v, steps):
        if steps == 1:
            return pull_back(x, v)
        half, middle = steps // 2, x
        for _ in range(half):
            middle = advance(middle)
        return back(x, back(middle, v, half), half)

    return back(x, w, N)


def test_hw_automatic_differentiation_checkpoints():

    def with_a_stack(advance, pull_back, x, w, N):
        stack = [(0, x)]
        for last in reversed(range(N)):
            while stack[-1][0] < last:
                k, x = stack[-1]
                goal = (k + last + 1) // 2
                for _ in range(goal - k):
                    x = advance(x)
                stack.append((goal, x))
            w = pull_back(x=stack.pop()[1], v=list(w))
        return list(w)

    accepts(checkpointed_gradient, with_a_stack)


WHOLE_TAPE = """tape = [x]
    for _ in range(N - 1):
        tape.append(advance(tape[-1]))
    for x in reversed(tape):
        w = pull_back(x, w)
    return w"""
SQUARE_ROOT = """gap, kept = 2 ** (N.bit_length() // 2), [x]
    for k in range(1, N - gap + 1):
        x = advance(x)
        kept += [x] * (k % gap == 0)
    while kept:
        tape = [kept.pop()]
        while len(tape) < gap:
            tape.append(advance(tape[-1]))
        while tape:
            w = pull_back(tape.pop(), w)
    return w"""
NO_TAPE = """for last in reversed(range(N)):
        y = x
        for _ in range(last):
            y = advance(y)
        w = pull_back(y, w)
    return w"""


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("return back(x, w, N)", WHOLE_TAPE, "states at a time"),
        ("return back(x, w, N)", NO_TAPE, "calls advance more"),
        ("back(x, back(middle, v,", "back(middle, back(x, v,", "first step first"),
        ("pull_back(x, v)", "pull_back(advance(x), v)", "uses x_N"),
        ("pull_back(x, v)", "pull_back(v, x)", "second argument"),
        ("advance(middle)", "advance(x)", "gradient is wrong"),
        ("return back(x, w, N)", SQUARE_ROOT, "states at a time"),
        ("back(x, w, N)", "back(x, w, 16)", "gradient is wrong"),
    ],
)
def test_mistakes_in_checkpointed_gradient(old, new, says):
    rejects(checkpointed_gradient, old, new, says)


def test_hw_automatic_differentiation_chaos():
    """Each step doubles θ. A difference fails once 2^K h nears 1, at K = 20. The
    chain rule fails once rounding has grown as much, past K = 53."""
    errors = {}
    for K in range(10, 80, 10):

        def f(x, K=K):
            x = x[0]
            for _ in range(K):
                x = 4 * x * (1 - x)
            return x

        with localcontext(prec=100):
            x, slope = Decimal("0.375"), 1
            for _ in range(K):
                x, slope = 4 * x * (1 - x), (4 - 8 * x) * slope
        assert 0.1 < abs(slope) / 2**K < 1.04
        difference = (f([0.375 + 1e-6]) - f([0.375 - 1e-6])) / 2e-6
        found = np.array([difference, calculus.autodiff(f)([0.375])[0]])
        errors[K] = abs(found / float(slope) - 1)
    for K, error in errors.items():
        assert (error > 0.1).tolist() == [K >= 20, K >= 60]
