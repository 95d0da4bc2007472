import numpy as np

from optlib.algorithms.basics import Smooth, as_iterate, run
from optlib.algorithms.equalities import null_space_method
from optlib.algorithms.linear_algebra import least_norm, null_space
from optlib.algorithms.newton import newton_method
from tests.examples.worked import example


def test_null_space():
    reduced, thetas = [], []

    def basis(A):  # Of the two unit vectors, the one whose first entry is positive.
        return null_space(A) * np.sign(null_space(A)[0])

    def method(F, theta):
        reduced.append(F)
        for point in map(as_iterate, newton_method(F, theta)):
            thetas.append(point.x)
            yield point

    with example("eg-null-space") as says:
        says("f = x_1^2 + 16x_2 subject to 3x_1 + 4x_2 = 25")
        says("x_0 = (13, 9)")
        f = Smooth(lambda x: x[0] ** 2 + 16 * x[1], lambda x: [2 * x[0], 16])
        A, b, x0 = np.array([[3.0, 4]]), np.array([25.0]), np.array([13.0, 9])
        p, Z = least_norm(A, b), basis(A)[:, 0]
        steps = null_space_method(f, x0, A, b, method=method, basis=basis)
        first, last = (point.x for point in run(steps, lambda x: Z @ f.gradient(x)))
        F, start = reduced[0], thetas[0]
        assert np.allclose(p + Z * start, first)
        says(r"Here \|A\|^2 =", A @ A.T, p)
        says("Z =", Z)
        says("x_0 - p =", x0 - p, start, first)
        says("x_1 =", p[0], Z[0], p[1], Z[1])
        zero = np.zeros(1)
        says(r"F(\theta) =", F(zero), F.gradient(zero), F.hessian(zero) / 2)
        says("F' =", F.gradient(start), F.hessian(start))
        says("F'/F'' =", start - thetas[1], thetas[1], last)
        says(r"There \nabla f =", f.gradient(last), Z @ f.gradient(last))
