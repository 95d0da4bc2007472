"""The homework of "Fitting nonlinear models"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    close,
    parts,
    positive_definite,
    problem,
    require,
)


@problem
def variable_projection(answer: Answer, rng: Generator, case: int) -> None:
    m, (columns, n) = int(rng.integers(9, 15)), ((3, 3), (2, 4), (4, 2))[case % 3]
    # A is so well conditioned that any exact formula beats any difference.
    basis = np.linalg.qr(rng.normal(size=(m, columns)))[0]
    A, dA = basis @ positive_definite(rng, columns, 4), rng.normal(size=(n, m, columns))
    y = rng.normal(size=m)

    def residuals(A: Array) -> Array:
        return np.asarray(A @ np.linalg.solve(A.T @ A, A.T @ y) - y)

    first, second = parts(answer(A, dA, y), "r", "J")
    r = array(first, (m,), "r")
    require(not close(-r, residuals(A)), "r has the wrong sign: it is A c - y.")
    require(close(r, residuals(A)), "r is not the residual of the best c.")
    J = array(second, (m, n), "J, with a row for each residual,")
    # A complex step gives derivatives to full precision, which differences do not.
    right = np.column_stack([residuals(A + 1e-30j * D).imag / 1e-30 for D in dA])
    require(
        not close(J, (dA @ np.linalg.lstsq(A, y, rcond=None)[0]).T),
        "J treats c as a constant, but the best c changes with x.",
    )
    require(
        not close(J, right - A @ np.linalg.lstsq(A, right, rcond=None)[0]),
        "J lacks the term in r, so it is right only for a perfect fit. In the normal "
        "equations, both A and r change with x.",
    )
    require(close(J, right, 1e-4), "J is not the Jacobian of r. Check each sign.")
    require(close(J, right, 1e-12), "J is only approximate. Use no differences.")
