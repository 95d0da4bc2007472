import numpy as np

from optlib.algorithms.least_squares import (
    orthogonal_decomposition,
    orthogonal_reduction,
    pseudo_inverse,
    reflector,
)
from tests.examples.worked import example


def mirror(pair):
    """The page's ℓ and u, which must give the listing's reflection."""
    length = -(reflector(*pair) @ pair)[0]
    u = pair + [length, 0]
    assert np.allclose(np.eye(2) - 2 * np.outer(u, u) / (u @ u), reflector(*pair))
    return length, u


def test_echelon():
    with example("eg-echelon") as says:
        A = np.array([[0, 0, 4], [4, 8, 3], [3, 6, 6]])
        says(r"\mathrm{tol} = 0")
        says("A =", A)
        # The default tolerance stands in for exact arithmetic.
        stages = [(P.copy(), E.copy()) for P, E in orthogonal_reduction(A)]
        (P1, E1), (_, E2), (P, E) = stages[1], stages[2], stages[-1]
        length, u = mirror(A[1:, 0])
        says("The pair", A[1:, 0], length, u, u @ u)
        says("H =", P1[1:, 1:])
        says("rows become", E1[1:])
        says("next pair up is", E1[:2, 0], mirror(E1[:2, 0])[1])
        assert np.allclose(E2, E1[[1, 0, 2]])
        says("Now r =", np.count_nonzero(E[:, :2].any(axis=1)))
        says("It is", E2[:, 1])
        says("It is", E2[:, 2])
        assert np.allclose(P1[1:, 1:] @ E2[1:], E[1:])
        says("We end with r =", np.count_nonzero(E.any(axis=1)))
        says("E =", E)
        says("P =", P)


def test_two_passes():
    with example("eg-two-passes") as says:
        says("rows (0, 0) and (4, 3), and let b = (1, 10)")
        A, b = np.array([[0, 0], [4, 3]]), np.array([1, 10])
        *_, (_, E) = orthogonal_reduction(A)
        says("with u =", mirror(A[:, 0])[1])
        says("becomes", E[0])
        P, A_hat, Q = orthogonal_decomposition(A)
        says(r"\ell =", mirror(E[0])[0], E[0] @ Q, A_hat)
        says("P &=", P)
        says("Q &=", Q)
        x = pseudo_inverse(P, A_hat, Q) @ b
        says(r"P^\top b =", P.T @ b)
        says("z =", Q.T @ x)
        says("Qz =", x)
        says("|c_2| =", np.linalg.norm(A @ x - b))
