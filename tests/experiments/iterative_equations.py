import numpy as np

HALF = ("solve(K, r)", "r / 2")
THIRD = ("solve(K, r)", "r / 3")
A = np.array([[2, -1], [-2, 3]])


def eigenvalues(K):
    """Those of the iteration matrix, from the highest down."""
    return np.sort(np.linalg.eigvals(np.eye(2) - np.linalg.solve(K, A)).real)[::-1]


def rate(run):
    return run.error[-1] / run.error[-2]


def claims(run, says):
    book, half, third = run(), run(*HALF), run(*THIRD)
    assert np.allclose(np.sort(np.linalg.eigvals(A)), [1, 4])
    e = half.x - 1
    assert np.allclose(e[-1], -e[-2], atol=1e-3) and half.error[-1] > 1
    says("$M = I - A/2$ has the eigenvalues", eigenvalues(2 * np.eye(2)))
    parts = np.linalg.solve([[1, 1], [1, -2]], e.T).T  # Along the eigenvectors of A.
    assert np.allclose(parts[1:], parts[:-1] * [0.5, -1])
    says("sign of the other", abs(eigenvalues(2 * np.eye(2))).max())

    values = eigenvalues(3 * np.eye(2))
    says("With `r / 3` the eigenvalues are", values)
    says("converges with", abs(values).max())
    assert np.isclose(rate(third), abs(values).max(), rtol=1e-3)
    rho = abs(eigenvalues(np.tril(A))).max()
    says("and has", rho)
    assert np.isclose(rate(book), rho, rtol=1e-3)
