import numpy as np

UNGUARDED = ("mu = np.fmax(mu + step, mu_min)", "mu = mu + step")
Z = np.array([0.5, 0.3])


def multipliers(run):
    return np.array(run.printed.partition("[")[2].strip("]\n").split(), float)


def claims(run, says):
    book, free = run(), run(*UNGUARDED)
    says("stops at", multipliers(book)[-1])
    assert np.allclose(book.x[-1], Z)
    assert (free.x[0] < Z).all() and (free.x[1:] > Z).all()

    x, mu = free.x[-1], multipliers(free)[-1]
    says("on the boundary with", mu)
    assert mu < 0 and np.allclose(x - Z + mu * x * [1, 2], 0, atol=1e-3)
    assert abs(x**2 @ [1, 2] - 1) < 1e-6
    says(r"has \mu g = 0")
    says("asks for g = 0")
    turns = np.linspace(0, 2 * np.pi, 10_000)
    boundary = np.column_stack([np.cos(turns), np.sin(turns) / np.sqrt(2)])
    nearest = boundary[np.linalg.norm(boundary - Z, axis=1).argmin()]
    assert np.allclose(x, nearest, atol=1e-3)
