"""A long history of large points is thinned, and says so."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse

from optlib import plot
from optlib.core import Iterate, _history, minimizer
from optlib.linalg import linear_cg

N = 100


@minimizer
def creep(f, x):
    """Each iterate holds two arrays, and is the best so far until the tenth."""
    for k in range(1000):
        yield Iterate(x * (1 + abs(k - 10)) / 11, k=k, direction=np.full(x.size, k))


def run(maxiter):
    return creep(lambda x: x @ x, np.ones(N), jac=lambda x: 2 * x, maxiter=maxiter)


def test_a_short_history_is_whole():
    history = run(50).history
    assert history.kept == list(range(len(history))) and "thinned" not in repr(history)


@pytest.mark.parametrize("room", [0, 1, 5, 16])
@pytest.mark.parametrize("maxiter", [37, 64, 100])
def test_a_thinned_history_keeps_every_number_and_some_points(
    monkeypatch, room, maxiter
):
    whole = run(maxiter)
    monkeypatch.setattr(_history, "MOST_BYTES", room * 16 * N)
    thin = run(maxiter)
    history, kept = thin.history, thin.history.kept
    np.testing.assert_array_equal(thin.x, whole.x)
    assert len(history) == thin.nit + 1 and "thinned" in repr(history)
    assert kept[0] == 0 and kept[-1] == thin.nit
    assert room / 2 <= len(kept) <= max(room, 2)
    assert sum(point.x.size > 0 for point in history) == len(kept)
    for name in ("fun", "optimality", "k"):
        np.testing.assert_array_equal(history[name], whole.history[name])
    np.testing.assert_array_equal(history.x, whole.history.x[kept])
    assert history["direction"][:, 0].tolist() == kept
    (line,) = plot.convergence(thin, solution=0 * thin.x).lines
    assert list(line.get_xdata()) == kept


def test_the_default_history_stays_near_100_mb():
    n = 20_000
    A = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n), format="csr")
    tracemalloc.start()
    result = linear_cg(A, np.ones(n), maxiter=1500)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.nit == 1500 and 50e6 < peak < 110e6
