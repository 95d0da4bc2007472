import numpy as np

HALF = ("d = beta * d - g", "d = 0.5 * beta * d - g")
TWICE = ("d = beta * d - g", "d = 2 * beta * d - g")
Q, b = np.array([[1, -1], [-1, 5]]), np.array([2.5, 3.5])


def cosines(U, V):
    return (U * V).sum(axis=1) / np.linalg.norm(U, axis=1) / np.linalg.norm(V, axis=1)


def steps_and_gradients(result):
    return np.diff(result.x, axis=0), result.x @ Q - b


def claims(run, says):
    book, half, twice = run(), run(*HALF), run(*TWICE)
    P, _ = steps_and_gradients(book)
    assert book.steps == 2 and abs(P[0] @ Q @ P[1]) < 1e-12
    assert np.allclose(book.x[-1], np.linalg.solve(Q, b))
    for result in (half, twice):
        P, G = steps_and_gradients(result)
        assert abs(cosines(P, G[1:])).max() < 1e-6  # Exact steps.
        assert abs(P[0] @ Q @ P[1]) > 1 and abs(G[2] @ P[0]) > 1

    P, G = steps_and_gradients(half)
    assert (P[1:, 1] * P[:-1, 1] < 0).all()  # A zigzag.
    norms = np.linalg.norm(G, axis=1)
    assert np.allclose(norms[11:] / norms[10:-1], norms[-1] / norms[-2], rtol=0.05)
    says("not done after", half.steps)
    assert norms[-1] > 1e-5

    P, G = steps_and_gradients(twice)
    assert abs(cosines(P, G[:-1])[8:]).max() < 0.01 and np.linalg.norm(P[-1]) < 1e-4
    says("above 3")
    assert np.linalg.norm(G[-1]) > 3
