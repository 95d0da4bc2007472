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
def elastic_step(answer: Answer, rng: Generator) -> None:
    n, m, p = int(rng.integers(5, 7)), int(rng.integers(1, 3)), 3
    B, gradient = positive_definite(rng, n, 10), 3 * rng.normal(size=n)
    J, values = rng.normal(size=(m + p, n)), 2 * rng.normal(size=m + p)
    J[-1] = -J[-2]  # In half of the cases, these two contradict each other.
    w, equality = rng.uniform(0.5, 6, m + p), np.arange(m + p) < m
    value = answer(B, gradient, values[:m], J[:m], values[m:], J[m:], w)
    d = array(value, (n,), "The step, without the extra variables,")
    free, moves = np.linalg.solve(B, gradient), np.linalg.solve(B, J.T)

    def solves(lower: Array, upper: Array) -> bool:
        """By the dual, in which a weight is a bound on a multiplier."""
        y = solve_qp(J @ moves, J @ free - values, lb=lower, ub=upper).x
        return close(d, -free - moves @ y, 1e-6, scale=1)

    if solves(-w * equality, w):
        return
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
