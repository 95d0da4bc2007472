import numpy as np

from optlib.algorithms.optimal_control import adjoint_gradient, riccati_recursion
from tests.examples.worked import example


def test_riccati():
    with example("eg-riccati") as says:
        A, B, R = np.array([[1.0, 1], [0, 1]]), np.array([[0.0], [1]]), np.eye(1)
        says("N = 2, Q = 0, R = 1, Q_N = I and", A, B)
        K, P = riccati_recursion(A, B, np.zeros((2, 2)), R, np.eye(2), 2)
        for k, words in [(1, "we get"), (0, "the divisor is")]:
            divisor, row = R + B.T @ P[k + 1] @ B, B.T @ P[k + 1] @ A
            assert np.allclose(divisor @ K[k], row)
            says(words, divisor, row, K[k], A - B @ K[k], P[k])
        says("x_0 = (5, 0)")
        x = x0 = np.array([5.0, 0])
        effort = 0
        for gain in K:
            u = -gain @ x
            x, effort = A @ x + B @ u, effort + u @ R @ u / 2
            says("input", u, x)
        says("inputs cost", effort, x @ x / 2, x0 @ P[0] @ x0 / 2)
        assert np.isclose(effort + x @ x / 2, x0 @ P[0] @ x0 / 2)


def test_adjoint():
    with example("eg-adjoint") as says:
        says(r"F = xu, \ell = \tfrac12(x^2 + u^2) and \ell_N = \tfrac12 x^2")
        says("N = 2, x_0 = 1, u_0 = 2 and u_1 = 3")
        x, u = [np.ones(1)], np.array([[2.0], [3]])

        def F(state, u_k):
            x.append(state * u_k)
            return x[-1]

        costates, gradient = adjoint_gradient(
            F, lambda x, u: (u[None], x[None]), lambda x, u: (x, u), np.copy, x[0], u
        )
        says("The states are", x[1:])
        says("last costate is", costates[2])
        for k, words in [(1, "One step back"), (0, "One more")]:
            says(words, u[k], x[k], costates[k + 1], gradient[k])
            says(rf"\lambda_{k} =", x[k], u[k], costates[k + 1], costates[k])
        assert np.isclose(gradient[1], u[1] + u[0] ** 2 * u[1])
        says("which is", gradient[1])
