import numpy as np

LIGHT = ("1.5", "0.5")
NONE = ("1.5", "0")
WATCHED = ("        x = x + a * d\n", "        x = x + a * d; print(w[0], a)\n")


def g(x):
    return x[..., 0] ** 2 + 2 * x[..., 1] ** 2 - 1


def lagrangian_minimizer(mu):
    """Of f + μ g. Where g is positive there, it minimizes M with the weight μ too."""
    return 1 / np.array([1 + mu, 1 + 2 * mu])


def claims(run, says):
    book, light = run(), run(*LIGHT)
    one, two = np.polynomial.Polynomial([1, 1]), np.polynomial.Polynomial([1, 2])
    mu = (two**2 + 2 * one**2 - (one * two) ** 2).roots().real.max()
    distances = np.linalg.norm(book.x - lagrangian_minimizer(mu), axis=1)
    assert distances[-1] < 1e-4 and np.allclose(book.error, distances, atol=1e-8)

    assert light.steps == book.steps and (g(light.x[1:]) > 0.5).all()
    printed = run(*LIGHT, *WATCHED).printed
    weights, steps = np.array(printed.split(), float).reshape(-1, 2).T
    says("stays under 0.3")
    assert weights.max() < 0.3
    says("while", mu)
    assert g(lagrangian_minimizer(weights.max())) > 0.1
    assert (steps[-2:] < 0.05).all()

    assert np.allclose(run(*NONE).x[1:], [1, 1])
