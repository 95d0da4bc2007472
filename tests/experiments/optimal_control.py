import numpy as np

GREEDY = ("P = Q + K.T @ R @ K + M.T @ P @ M", "P = Q")
WITHOUT_LATER_COSTS = (" + M.T @ P @ M", "")

DT, R, N = 0.25, 0.1, 60


def best_first_input(position, velocity):
    """By least squares in all the inputs at once, with no recursion."""
    k = np.arange(N)
    response = np.tril(DT**2 * (k[:, None] - k + 0.5))
    drift = position + DT * (k + 1) * velocity
    hessian = response.T @ response + R * np.eye(N)
    return np.linalg.solve(hessian, -response.T @ drift)[0]


def first_gain(outcome):
    return np.array(outcome.printed.split("[")[1].split("]")[0].split(), float)


def claims(run, says):
    book, greedy = run(), run(*GREEDY)
    says("overshoots to", greedy.x[:, 0].max())
    assert book.x[:, 0].max() < 0.2 and book.error[-1] < 1e-5
    assert greedy.x[30:, 0].min() < -3 and greedy.error[-1] > 1

    optimal = -np.array([best_first_input(1, 0), best_first_input(0, 1)])
    push = DT**2 / 2  # One input's effect on the next position.
    one_step = push / (R + push**2) * np.array([1, DT])
    says("falls from", optimal, one_step)
    assert np.allclose(first_gain(book), optimal, atol=0.005)
    assert np.allclose(np.diff(greedy.x[:, 1]) / DT, -greedy.x[:-1] @ one_step)
    assert run(*WITHOUT_LATER_COSTS).x[:, 0].max() > 3
