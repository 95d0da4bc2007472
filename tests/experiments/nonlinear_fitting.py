import numpy as np

TIMID = ("2 * length", "length")
WATCHED = (
    "x = x + p\n",
    "x = x + p; print(radius, delta, ratio)\n",
)


def notes(result):
    return np.array(result.printed.split(), float).reshape(-1, 3).T


def claims(run, says):
    book, timid = run(), run(*TIMID)
    says("but after", timid.steps)
    assert (np.diff(timid.fun) < 0).all() and timid.error[-1] > 0.75 * timid.error[0]
    radius, delta, ratio = notes(run(*TIMID, *WATCHED))
    says("stays at", radius[-1])
    assert np.ptp(radius) < 1e-9 and (delta > 0).all() and (ratio > 0.75).all()

    radius, delta, _ = notes(run(*WATCHED))
    assert np.allclose(radius[:3], [0.5, 1, 2]) and delta[0] > 0
    says(r"Then \delta =", delta[-3:].max())
    assert book.steps < 16 and book.error[-1] < 1e-9
    assert (book.error[-2:] < 1e-2 * book.error[-3:-1]).all()
