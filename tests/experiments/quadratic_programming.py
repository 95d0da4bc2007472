import re

import numpy as np

KEEP = ("elif (mu < 0).any():", "elif False:")
WRONG = ("mu.argmin", "mu.argmax")
ANGLES = np.pi * np.arange(16) / 8
G = np.column_stack([np.cos(ANGLES), np.sqrt(2) * np.sin(ANGLES)])


def working_sets(result):
    sets = re.findall(r"\[(.*?)\]", result.printed)
    return [[int(side) for side in held.split()] for held in sets]


def claims(run, says):
    book, kept, wrong = run(), run(*KEEP), run(*WRONG)
    # The projection of z on one side's line is feasible, so it is the minimizer.
    nearest = 1 - (G[2].sum() - 1) / (G[2] @ G[2]) * G[2]
    assert (G @ nearest <= 1 + 1e-12).all() and np.allclose(book.x[-1], nearest)
    assert book.error[-1] < 1e-9

    assert working_sets(kept) == [[], [4], [3, 4], [3, 4]]
    corner = np.linalg.solve(G[[3, 4]], [1, 1])
    assert np.allclose(kept.x[-1], corner)
    says("between sides", working_sets(kept)[-1])
    says("with", kept.fun[-1])
    says("the minimum is", book.fun[-1])
    mu = np.linalg.solve(G[[3, 4]].T, 2 * (1 - corner))
    says("the sign of", mu[1])

    says("we drop side 3")
    assert mu[0] > 0 and np.allclose(wrong.x[2:], corner)
    assert working_sets(wrong)[1:] == [[4], [3, 4]] * 6
