import numpy as np

ONE = ("solve(c, A, b,", "solve(c, A[-1:], b[-1:],")
THREE = ("solve(c, A, b,", "solve(c, A[-3:], b[-3:],")
MINIMUM = -np.sqrt(1.5)


def active_cuts(X, k):
    """The numbers of the earlier iterates whose cuts pass through iterate k."""
    W = X[:k]
    heights = W**2 @ [1, 2] - 1 + (W * [2, 4] * (X[k] - W)).sum(axis=1)
    return np.flatnonzero(heights > -1e-8)


def claims(run, says):
    book, one, three = run(), run(*ONE), run(*THREE)
    assert (np.diff(book.fun) > 0).all() and 0 < MINIMUM - book.fun[-1] < 1e-4

    assert one.steps == book.steps and np.allclose(np.abs(one.x).max(axis=1), 1.2)
    assert (np.diff(one.fun) < -0.1).sum() >= 3
    says("more than 0.1 below")
    assert (one.fun < MINIMUM - 0.1).all()

    assert np.allclose(three.x, book.x, rtol=0, atol=1e-6)
    assert all(active_cuts(book.x, k).min() >= k - 3 for k in range(1, len(book.x)))
