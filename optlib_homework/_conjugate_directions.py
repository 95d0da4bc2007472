"""The homework of "Conjugate directions"."""

import numpy as np
from numpy.random import Generator

from optlib import linalg
from optlib_homework._problem import (
    Answer,
    close,
    iterates,
    limited,
    positive_definite,
    problem,
    require,
)


@problem
def preconditioned_cg(answer: Answer, rng: Generator, case: int) -> None:
    n, steps = int(rng.integers(8, 13)), int(rng.integers(3, 6))
    # In the variables y = root x the matrix is A, and M is root squared.
    A, root = positive_definite(rng, n, 30), positive_definite(rng, n, 5)
    A *= (1, 0.01)[case % 2]  # Then the step lengths exceed 1.
    Q, M = root @ A @ root, root @ root
    b, x0 = rng.normal(size=(2, n))
    if case % 3 == 2:  # A gradient near the flattest axis grows, so β exceeds 1.
        b = Q @ x0 - root @ np.linalg.eigh(A)[1] @ np.r_[1, np.full(n - 1, 0.1)]
    times_Q = limited(
        lambda v: Q @ v,
        steps + 1,
        f"It needs more than {steps + 1} products with Q for {steps} steps. Keep Q d.",
    )
    solve_M = limited(
        lambda v: np.linalg.solve(M, v),
        steps + 1,
        f"It needs more than {steps + 1} solves with M for {steps} steps. Keep z.",
    )
    value = answer(times_Q, solve_M, b, x0, steps, rows=steps + 1)
    X = iterates(value, x0, steps)
    run = linalg.linear_cg(A, np.linalg.solve(root, b), x0=root @ x0, maxiter=steps)
    right = np.diff(run.history.x, axis=0)
    for k, (p, wanted) in enumerate(zip(np.diff(X, axis=0) @ root, right, strict=True)):
        advice = (
            "Check β: both of its inner products change with the variables."
            if k
            else "The first direction is -z, for the gradient Q x - b at the start."
        )
        require(
            close(p * np.linalg.norm(wanted), wanted * np.linalg.norm(p), 1e-6),
            f"Step {k} is not along the direction of CG in the variables y. {advice}",
        )
        require(
            close(p, wanted, 1e-6),
            f"Step {k} has the right direction, but does not minimize f along it.",
        )
