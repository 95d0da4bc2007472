"""The homework of "Equality constraints"."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space

from optlib_homework._problem import Answer, array, close, parts, problem, require


@problem
def reduced_hessian_eigenvalues(answer: Answer, rng: Generator, case: int) -> None:
    m = 1 + (case + 1) % 3
    n = m + int(rng.integers(2, 4))
    normals = np.linalg.qr(rng.normal(size=(n, m)))[0] @ (np.tri(m) + np.eye(m))
    lam = (-1) ** (case + np.arange(m)) * rng.uniform(0.5, 2, m)
    halves = rng.normal(size=(m + 1, n, n))
    hessians = halves + halves.transpose(0, 2, 1)
    Z, bend = null_space(normals.T), np.tensordot(lam, hessians[1:], 1)
    # Make the point a saddle, or in every fourth case make one eigenvalue zero.
    low, *_, high = np.linalg.eigvalsh(Z.T @ (hessians[0] + bend) @ Z)
    hessians[0] -= (low if case % 4 == 3 else 0.3 * low + 0.7 * high) * np.eye(n)
    value = answer(-normals @ lam, hessians[0], normals, hessians[1:])
    first, second = parts(value, "the multipliers", "the eigenvalues")

    found = array(first, (m,), "The vector of multipliers")
    require(not close(found, -lam), "The multipliers have the wrong sign: L = f + λᵀh.")
    require(close(found, lam), "With these multipliers, the gradient of L is not zero.")

    curvatures = np.sort(array(second, (None,), "The vector of eigenvalues"))
    require(
        curvatures.size == n - m,
        f"There are {curvatures.size} eigenvalues, but the tangent subspace has "
        f"dimension {n - m}.",
    )

    def belong_to(W: np.ndarray) -> bool:
        return close(curvatures, np.linalg.eigvalsh(Z.T @ W @ Z), 1e-7)

    require(
        not belong_to(hessians[0]),
        "The eigenvalues come from the Hessian of f alone. The constraints bend too.",
    )
    require(
        not belong_to(hessians[0] - bend),
        "The Hessians of the constraints were subtracted, and should be added.",
    )
    require(
        belong_to(hessians[0] + bend),
        "The eigenvalues are not those of the reduced Hessian. Is each constraint's "
        "Hessian weighted by its multiplier, and is Z an orthonormal tangent basis?",
    )
