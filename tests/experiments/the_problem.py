import numpy as np

CAUTIOUS = ("a = search(f.along(x, d))", "a = 0.1")
MASTS, READINGS = np.array([[0, 0], [4, 0.6], [8, 0]]), np.array([5.9, 2.5, 4.2])


def mismatch(x):
    distances = np.linalg.norm(x[..., None, :] - MASTS, axis=-1)
    return ((distances - READINGS) ** 2).sum(axis=-1)


def claims(run, says):
    book, cautious = run(), run(*CAUTIOUS)
    south, north = cautious.x[-1], book.x[-1]
    says("southern point, where $f$ is", mismatch(south))
    assert (cautious.x[:, 1] < 0).all() and (np.diff(cautious.fun) < 0).all()
    angles = np.linspace(0, 2 * np.pi, 100)
    ring = 0.1 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert (mismatch(south + ring) > mismatch(south)).all()

    first_line = np.linspace(book.x[0], book.x[1], 100)
    assert (np.diff(mismatch(first_line)) > 0).any() and (book.x[1:, 1] > 2).all()
    says("northern point, where $f$ is", mismatch(north))
    grid = np.stack(np.meshgrid(*2 * [np.linspace(-10, 15, 251)]), axis=-1)
    assert mismatch(north) < mismatch(grid).min()
    says("from the guess $(6, 6)$")
    assert np.allclose(run("[6.0, -5.0]", "[6.0, 6.0]").x[-1], south, atol=1e-3)
    assert book.error[-1] <= 1e-4 and cautious.error[-1] <= 1e-4
