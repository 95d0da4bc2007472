import numpy as np

NEVER_HALVED = ("if sigma <= -epsilon or epsilon == 0:", "if True:")
WATCHED = ("x = here.search(d)", "x = here.search(d); print(sigma)")


def claims(run, says):
    book, stuck = run(), run(*NEVER_HALVED)
    turns = np.linspace(0, np.pi / 2, 10_000)
    least = np.min((np.cos(turns) - 1) ** 2 + (np.sin(turns) / np.sqrt(2) - 1) ** 2)
    says("where f is", stuck.fun[-1])
    says("a minimum of", least)
    assert abs(book.fun[-1] - least) < 1e-4 and abs(book.x[-1] ** 2 @ [1, 2] - 1) < 1e-4

    x = stuck.x[-1]
    normal, pull = x * [2, 4], 2 * (1 - x)
    assert 0.1 < (1 - x**2 @ [1, 2]) / np.linalg.norm(normal) < 0.5
    mu = pull / normal  # Equal and positive entries make x a KKT point of its level.
    assert mu[0] > 0 and np.isclose(*mu, rtol=1e-3)
    sigmas = np.array(run(*NEVER_HALVED, *WATCHED).printed.split(), float)
    assert sigmas[0] < -0.1 and abs(sigmas[-1]) < 1e-4
