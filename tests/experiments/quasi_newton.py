import numpy as np

BLIND = ("if p.dot(q) > 0:", "if True:")
WOLFE = ("search=backtracking", "search=wolfe")
WATCHED = (
    "        g = f.gradient(x)\n",
    "        g = f.gradient(x); print(d @ g_old)\n",
)


def gradient(x, y):
    a, b = x * x + y - 11, x + y * y - 7
    return np.array([4 * x * a + 2 * b, 2 * a + 4 * y * b])


def curvatures(X):
    G = np.array([gradient(*x) for x in X])
    return (np.diff(X, axis=0) * np.diff(G, axis=0)).sum(axis=1)


def claims(run, says):
    book, blind = run(), run(*BLIND)
    says("still above 60")
    assert blind.fun[-1] > 60 and blind.error[-1] > 1
    assert curvatures(blind.x)[0] < 0
    slopes = np.array(run(*BLIND, *WATCHED).printed.split(), float)
    assert (slopes[:5] > 0).any()
    says("ends in", book.steps)
    assert np.linalg.norm(gradient(*book.x[-1])) < 1e-5

    tested, untested = run(*WOLFE), run(*WOLFE, *BLIND)
    assert np.array_equal(tested.x, untested.x) and (curvatures(tested.x) > 0).all()
