import numpy as np

FORGETFUL = ("y = c * violations(con, x, y / c)", "y = c * violations(con, x)")
C = 0.5


def claims(run, says):
    book, forgetful = run(), run(*FORGETFUL)
    g = forgetful.x**2 @ [1, 2] - 1
    swings = np.diff(g[1:])
    assert (swings[:-1] * swings[1:] < 0).all() and g.min() > 0.1

    # The plain penalty's minimizer is x(μ) for the μ that equals its force, 2c g.
    mu = np.linspace(0, 1, 100_000)
    X = 1 / (1 + np.outer(mu, [1, 2]))
    plain = X[np.abs(mu - 2 * C * (X**2 @ [1, 2] - 1)).argmin()]
    says("settles outside, at", plain)
    assert np.allclose(forgetful.x[-1], plain, atol=2e-4)
    says(r"= 2c\,g")

    # Each force, read from stationarity, is the sum of c g over the steps so far.
    g = book.x[1:] ** 2 @ [1, 2] - 1
    assert np.allclose(1 / book.x[1:, 0] - 1, C * np.cumsum(g), atol=1e-4)
    assert book.error[-1] < 1e-3 and abs(g[-1]) < 1e-3
