import numpy as np

from optlib.algorithms.basics import run
from optlib.algorithms.proximal import admm, proximal_gradient, soft_threshold
from tests.examples.worked import example


def recording_prox(tau):
    """The proximal map of τ‖x‖₁, and the lists of its arguments and thresholds."""
    arguments, thresholds = [], []

    def prox(v, a):
        arguments.append(v)
        thresholds.append(a * tau)
        return soft_threshold(v, a * tau)

    return prox, arguments, thresholds


def test_proximal_gradient():
    with example("eg-proximal-gradient") as says:
        tau, H, c = 3, np.array([[2, 1], [1, 2]]), np.array([30, 12])
        says(r"\tau =", tau, H, c)
        L, ys = np.linalg.eigvalsh(H)[-1], []

        def gradient(y):
            ys.append(y)
            return H @ y - c

        prox, v, thresholds = recording_prox(tau)
        ista = run(proximal_gradient(gradient, prox, np.zeros(2), 1 / L), maxiter=60)
        says("largest eigenvalue,", L, 1 / L, thresholds[0])
        for k in range(3):
            says("|", H @ ys[k] - c, v[k], ista[k + 1].x)
        ys.clear()
        v.clear()
        steps = proximal_gradient(gradient, prox, np.zeros(2), 1 / L, fast=True)
        x = [point.x for point in run(steps, maxiter=3)]
        assert np.allclose(x[:3], [point.x for point in ista[:3]])
        says("it adds", (ys[2] - x[2])[0] / (x[2] - x[1])[0], ys[2], v[2], x[3])
        says("the solution", ista[-1].x)


def test_admm():
    with example("eg-admm") as says:
        b, D, tau, c = np.array([0, 18]), np.array([[-1, 1]]), 7, 1
        says("b =", b, D, tau, c)
        prox, v, thresholds = recording_prox(tau)
        path = run(admm(np.eye(2), b, D, prox, c), maxiter=80)
        x = [point.x for point in path]
        z, lam = (
            [point.notes[name] for point in path] for name in ("z", "multipliers")
        )
        matrix = np.eye(2) + c * D.T @ D
        assert np.allclose(matrix @ x[0], b)
        says("the threshold", thresholds[0], matrix)
        says("which gives", x[0], v[0], z[0], lam[0])
        says("second pass w = b", c * z[0] - lam[0], matrix @ x[1], x[1])
        says("Now", v[1], z[1], lam[1], D @ x[1] - z[1])
        assert np.allclose(D @ x[-1], z[-1])
        says("tend to", x[-1], z[-1])
