import numpy as np

OVERWRITE = ("adjoints.get(j, 0.0) +", "")
MINIMIZER = np.array([2, 0.5])


def gradients(X):
    """Those of u² and of w², with a row for each point."""
    x1, x2 = X.T
    return 2 * (x1 * x2 - 1)[:, None] * X[:, ::-1], np.outer(2 * (x1 - 2), [1, 0])


def swept(path):
    return -np.diff(path.x, axis=0) / 0.1


def claims(run, says):
    book, erased = run(), run(*OVERWRITE)
    assert np.allclose(swept(book), sum(gradients(book.x[:-1])))
    assert np.linalg.norm(book.x[-1] - MINIMIZER) < 0.01

    says("x_1x_2 =", erased.x[-1].prod())
    assert np.linalg.norm(erased.x[-1] - MINIMIZER) > 1
    of_u, of_w = gradients(erased.x[:-1])
    assert np.allclose(swept(erased), of_u)

    assert np.linalg.norm(swept(erased)[-1]) < 1e-8
    assert float(erased.printed.split()[-1]) < 1e-8
    says("longer than 2")
    assert np.linalg.norm(of_u[-1] + of_w[-1]) > 2
