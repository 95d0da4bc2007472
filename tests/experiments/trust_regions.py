import numpy as np

CREDULOUS = (
    "ratio = (f(x) - f(x + p) + rounding) / (promised + rounding)",
    "ratio = 1",
)


def radii(outcome):
    return np.array(outcome.printed.split()[1:], float)


def ratio(x, new):
    p, heights = new - x, np.sqrt(1 + x**2)
    predicted = -np.sum(p * x / heights + p**2 / heights**3 / 2)
    return np.sum(heights - np.sqrt(1 + new**2)) / predicted


def claims(run, says):
    book, credulous = run(), run(*CREDULOUS)
    X = credulous.x
    assert np.allclose(book.x[:4], X[:4])
    assert all(ratio(X[k], X[k + 1]) > 0.75 for k in range(3))
    says(r"double $\Delta$ to", radii(book)[2])

    assert X[3, 0] > 0 > X[4, 0] and credulous.fun[4] > credulous.fun[3]
    assert ratio(X[3], X[4]) < 0
    says(r"cuts $\Delta$ to", np.linalg.norm(book.x[4] - book.x[3]))
    assert book.steps < 10 and book.error[-1] < 1e-6 and (np.diff(book.fun) < 0).all()

    jumps = np.linalg.norm(np.diff(X, axis=0), axis=1)
    assert np.allclose(jumps, 2.0 ** np.arange(10))
    assert np.allclose(radii(credulous), 2 * jumps)
    assert (np.diff(credulous.error[3:]) > 0).all() and credulous.error[-1] > 100
