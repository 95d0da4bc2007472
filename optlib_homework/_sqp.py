"""The homework of "Sequential quadratic programming"."""

import numpy as np
from numpy.random import Generator

from optlib import solve_qp
from optlib_homework._problem import (
    Answer,
    Array,
    Wrong,
    array,
    close,
    positive_definite,
    problem,
)


@problem
def elastic_step(answer: Answer, rng: Generator, case: int) -> None:
    # At the minimizer the linearized equalities are above, below and at zero. So are
    # the inequalities, and in every other case a fourth contradicts the third.
    n, m, size = int(rng.integers(5, 7)), 3, 6 + case % 2
    signs = np.array([*rng.permutation([1, -1, 0]), -1, 0, 1, 1])[:size]
    B, best = positive_definite(rng, n, 10), rng.normal(size=n)
    best[:2] = abs(best[:2]) * [1, -1]
    J, w = rng.normal(size=(size, n)), rng.uniform(1.5, 6, size)
    J[6:] = -J[5]
    values, equality = signs * rng.uniform(0.5, 2, size) - J @ best, np.arange(size) < m
    shares = np.where(signs, signs, rng.uniform(0.2, 0.8, size))
    gradient = -B @ best - np.maximum(w * shares, -w * equality) @ J
    value = answer(B, gradient, values[:m], J[:m], values[m:], J[m:], w)
    d = array(value, (n,), "The step, without the extra variables,")
    if close(d, best, 1e-6, scale=1):
        return
    free, moves = np.linalg.solve(B, gradient), np.linalg.solve(B, J.T)

    def solves(lower: Array, upper: Array) -> bool:
        """By the dual, in which a weight is a bound on a multiplier."""
        y = solve_qp(J @ moves, J @ free - values, lb=lower, ub=upper).x
        return close(d, -free - moves @ y, 1e-6, scale=1)

    mistakes = {
        "charged for an equality on one side only": (0 * w, w),
        "charged for an inequality that holds with room to spare": (-w, w),
        "took every weight to be 1": (-1.0 * equality, w**0),
    }
    likely = [mistake for mistake, bounds in mistakes.items() if solves(*bounds)]
    advice = (
        f"It is the step that you would get if you {', or '.join(likely)}."
        if likely
        else "Give each violation a variable that is at least as large, and check the "
        "signs in the rows G d ≤ h of `solve_qp`."
    )
    raise Wrong(f"The step does not minimize the function. {advice}")
