import numpy as np
import pytest
from scipy.linalg import block_diag

from optlib import linalg, lstsq, problems
from tests.homework.marking import accepts, rejects


def test_hw_projection_leverage():
    rng = np.random.default_rng(0)
    for n in range(1, 6):
        A, b = rng.normal(size=(n + 4, n)), rng.normal(size=n + 4)
        P = linalg.projector(A)
        leverages, r = P.diagonal(), b - P @ b
        assert np.all((leverages >= 0) & (leverages <= 1))
        assert np.isclose(leverages.sum(), n)
        for i in range(b.size):
            x = np.linalg.lstsq(np.delete(A, i, 0), np.delete(b, i), rcond=None)[0]
            assert np.isclose(b[i] - A[i] @ x, r[i] / (1 - leverages[i]))


def nearest_to_lines(points, directions):
    eye = np.eye(points.shape[1])
    across = [eye - np.outer(d, d) / (d @ d) for d in directions]
    right = [P @ p for P, p in zip(across, points, strict=True)]
    return np.linalg.solve(sum(across), sum(right))


def by_one_fit(points, directions):
    """One fit for the point, and for the place on each line that is nearest to it."""
    m, n = points.shape
    A = np.hstack([np.tile(np.eye(n), (m, 1)), -block_diag(*directions).T])
    return list(lstsq(A, points.ravel())[:n])


def test_hw_projection_lines():
    accepts(nearest_to_lines, by_one_fit)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (" / (d @ d)", "", "unit vectors"),
        ("eye - np.outer", "np.outer", "along each line"),
        (" - np.outer(d, d) / (d @ d)", "", "the mean"),
        ("(d @ d)", "np.linalg.norm(d)", "do not add up to zero"),
        ("points.shape[1]", "3", "raised ValueError"),
        (
            "eye - np.outer(d, d) / (d @ d)",
            "eye * (d @ d) - np.outer(d, d)",
            "do not add up to zero",
        ),
    ],
)
def test_mistakes_in_nearest_to_lines(old, new, says):
    rejects(nearest_to_lines, old, new, says)


def test_hw_projection_reversed():
    """The product is the squared cosine between the centered data, which is 0.83.

    Both lines pass through the mean.
    """
    engel = problems.measured("engel")
    u, v = engel["income"], engel["foodexp"]
    forth, back = lstsq(np.vander(u, 2), v), lstsq(np.vander(v, 2), u)
    assert np.isclose(forth[0] * back[0], np.corrcoef(u, v)[0, 1] ** 2)
    assert round(forth[0] * back[0], 2) == 0.83
    assert np.isclose(np.polyval(forth, u.mean()), v.mean())
    assert np.isclose(np.polyval(back, v.mean()), u.mean())
