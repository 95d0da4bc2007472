import numpy as np

from optlib import sets
from optlib.algorithms.projections import projected_fit
from tests.examples.worked import example


def test_constrained_lstsq():
    allowed, seen = sets.HalfSpace([-1, 0], 0), []

    def project(R, w):
        nearest, signs = allowed.image(R).project(w), np.sign(np.diag(R))
        seen.extend([signs[:, None] * R, signs * w, signs * nearest])  # R's signs vary.
        return nearest

    with example("eg-constrained-lstsq") as says:
        says("(1, 2, 2) and (3, 3, 0), let b = (9, 3, -3)")
        A, b = np.array([[1.0, 3], [2, 3], [2, 0]]), np.array([9.0, 3, -3])
        x = projected_fit(A, b, project)
        R, w, nearest = seen
        U = A @ np.linalg.inv(R)
        says("has length", R[0, 0], R[0, 1], A[:, 1] - R[0, 1] * U[:, 0], R[1, 1])
        says("U =", 1 / R[0, 0], R[0, 0] * U)
        says("R =", R)
        says(r"U^\top b =", w)
        difference = R[0] - R[1]
        assert np.isclose(difference[1], 0) and w[0] < w[1]
        says("w_1 - w_2 =", difference[0])
        says("w^* =", nearest)
        says("x^* =", x, np.sum((A @ x - b) ** 2))
        c = projected_fit(A, b, lambda R, w: w)
        clipped = allowed.project(c)
        says("c =", c, clipped, np.sum((A @ clipped - b) ** 2))
