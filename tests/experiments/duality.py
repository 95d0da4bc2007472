import re

import numpy as np

EITHER_SIGN = ("    is_mu =", "    q.lower[:] = -np.inf\n    is_mu =")


def printed(run):
    """The values of q, and the last multipliers."""
    arrays = re.findall(r"\[(.*?)\]", run.printed)
    return [np.array(array.split(), float) for array in arrays]


def claims(run, says):
    book, free = run(), run(*EITHER_SIGN)
    turns = np.linspace(0, np.pi / 2, 10_000)
    least = np.min((np.cos(turns) - 1) ** 2 + (np.sin(turns) / np.sqrt(2) - 1) ** 2)
    q, mu = printed(book)
    assert q.max() == round(least, 3) and mu[0] > 0 and mu[1] == 0
    assert book.error[-1] < 1e-5 and book.x[-1, 0] < 0.8

    q, mu = printed(free)
    says("pass", least)
    says("and reach", q[-1])
    assert q[-1] > least + 0.1 and mu[1] < -1
    corner = np.array([0.9, np.sqrt((1 - 0.9**2) / 2)])
    assert np.allclose(free.x[-1], corner, atol=0.005)
    assert q.max() == round(np.sum((corner - 1) ** 2), 3)
