import numpy as np

HASTY = ("if delta < 0.5:", "if True:")

ANGLES = np.pi * np.arange(200) / 100
SIDES = np.column_stack([np.cos(ANGLES) / 2, np.sin(ANGLES)])
CORNERS = np.column_stack(
    [2 * np.cos(ANGLES + np.pi / 200), np.sin(ANGLES + np.pi / 200)]
) / np.cos(np.pi / 200)


def claims(run, says):
    book, hasty = run(), run(*HASTY)
    costs = CORNERS @ [-1, -1.6]
    best, minimum, gap = CORNERS[costs.argmin()], costs.min(), 200 * 1e-6
    assert np.allclose(book.error, np.linalg.norm(book.x - best, axis=1))
    assert 0 < book.fun[-1] - minimum < gap and book.steps > 2 * hasty.steps

    says("stops after", hasty.steps)
    says("There $f =", hasty.fun[-1])
    says("the minimum is", minimum)
    assert hasty.fun[-1] - minimum > 1000 * gap
    slacks = (1 - hasty.x @ SIDES.T).min(axis=1)
    assert (slacks > 0).all() and slacks[-1] < 1e-4
    assert np.linalg.norm(book.x, axis=1).min() < 0.05  # The path starts at the center.
    assert np.linalg.norm(hasty.x, axis=1).min() > 0.9
    assert np.linalg.norm(np.diff(hasty.x[3:], axis=0), axis=1).max() < 0.1
