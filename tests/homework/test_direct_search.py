import numpy as np
import pytest

from optlib import unconstrained
from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def poll_fails(f, x, h):
    return all(f(x + s * e) >= f(x) for e in np.eye(x.size) for s in (h, -h))


def test_hw_direct_search_poll():
    """Equality holds for f = L‖x‖²/2 at the point whose entries are all h/2."""
    rng, failures = np.random.default_rng(0), 0
    for _ in range(1500):
        n, h = rng.integers(1, 5), rng.uniform(0.1, 2)
        Q, x = positive_definite(rng, n, 3), 0.4 * h * rng.normal(size=n)
        L = np.linalg.norm(Q, 2) + 2
        if poll_fails(lambda x, Q=Q: x @ Q @ x / 2 + 2 * np.cos(x).sum(), x, h):
            failures += 1
            assert np.linalg.norm(Q @ x - 2 * np.sin(x)) <= np.sqrt(n) * L * h / 2
    assert failures > 50
    x, h, L = np.full(4, 0.5), 1, 2
    assert poll_fails(lambda x: x @ x, x, h)
    assert np.linalg.norm(2 * x) == np.sqrt(4) * L * h / 2


def compass_search(f, x, h, steps):
    X, value = [x], f(x)
    for _ in range(steps):
        points = [x + s * e for e in np.eye(x.size) for s in (h, -h)]
        values = [f(point) for point in points]
        best = np.argmin(values)
        if values[best] < value:
            x, value = points[best], values[best]
        else:
            h = h / 2
        X.append(x)
    return np.array(X)


def by_running_best(f, x, h, steps):
    best = f(x), list(x)
    while True:
        center = best[1]
        yield center
        for i in reversed(range(len(x))):
            for move in (-h, h):
                trial = [*center[:i], center[i] + move, *center[i + 1 :]]
                best = min(best, (f(trial), trial), key=lambda pair: pair[0])
        if best[1] is center:
            h *= 0.5


def test_hw_direct_search_compass():
    """h shrinks only after a failed poll, which bounds the gradient. A simplex can
    flatten, and then no longer looks in every direction."""
    accepts(compass_search, by_running_best)

    def mckinnon(x):
        return (6 if x[0] > 0 else 360) * x[0] ** 2 + x[1] + x[1] ** 2

    assert np.allclose(compass_search(mckinnon, np.zeros(2), 1.0, 10)[-1], [0, -0.5])


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("(h, -h)", "(h,)", "poll."),
        ("< value", "<= value", "not strictly lower"),
        ("< value", "< f(x)", "Remember the value"),
        ("np.argmin(values)", "np.argmax(np.less(values, value))", "not to the lowest"),
        ("h / 2", "h", "halve h"),
        ("[x], ", "[], ", "one for each step and x"),
        (
            "x, value = points[best], values[best]",
            "x = points[best]",
            "not strictly lower",
        ),
        (
            "x, value = points[best], values[best]",
            "x, value, h = points[best], values[best], 2 * h",
            "Step",
        ),
        ("h / 2", "h / 4", "Step"),
    ],
)
def test_mistakes_in_compass_search(old, new, says):
    rejects(compass_search, old, new, says)


def test_hw_direct_search_cycle():
    """A search gives sign(s)(1 + |s|/2), for the sum s of the other two. The iterates
    circle six corners of a cube, where ‖∇f‖ = 2. Every hypothesis of the theorem holds,
    and so does its conclusion: it is the angle condition that fails."""

    def f(x):
        beyond = np.maximum(abs(x) - [[1], [2]], 0)
        return (x @ x - x.sum() ** 2) / 2 + np.sum(beyond**2)

    def jac(x):
        return x - x.sum() + 2 * (2 * x - np.clip(x, -1, 1) - np.clip(x, -2, 2))

    run = unconstrained.coordinate_descent(f, [-2, 1.5, -1.25], jac=jac, maxiter=18)
    X = run.history.x
    for k in range(18):
        s = X[k].sum() - X[k, k % 3]
        assert 0 < abs(s) <= 2
        assert X[k + 1, k % 3] == pytest.approx(np.sign(s) * (1 + abs(s) / 2), abs=1e-9)
    assert len({tuple(x) for x in np.sign(X)}) == 6
    assert np.all(np.diff(run.history.fun) < 0)
    assert np.allclose(abs(X[-6:]), 1, atol=1e-3)
    G = np.array([jac(x) for x in X])
    assert np.allclose(np.linalg.norm(G[-6:], axis=1), 2, atol=1e-3)
    assert abs(G[17, 17 % 3]) < 1e-3
    moves = np.diff(X, axis=0)
    before, after = np.sum(G[:-1] * moves, axis=1), np.sum(G[1:] * moves, axis=1)
    assert np.all(np.diff(run.history.fun) <= 0.1 * before)
    assert np.all(abs(after) <= 0.1 * abs(before))
    # f is at least Σ t(xᵢ), where t(x) = f(x, x, x)/3 is least at |x| = 3.
    points = np.random.default_rng(0).normal(size=(500, 3)) * [[[3]], [[100]]]
    assert min(map(f, np.vstack(points))) > f(np.full(3, 3.0)) == -12
    assert min(f(np.full(3, t)) for t in np.linspace(-100, 100, 201)) == -12
