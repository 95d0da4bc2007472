"""The homework of "Line search"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, array, close, limited, problem, require


@problem
def parabolic_backtracking(answer: Answer, rng: Generator, case: int) -> None:
    phi0, slope0 = (-1) ** case * rng.uniform(2, 5), -rng.uniform(0.5, 2)
    power, c1 = rng.uniform(1.3, 3), rng.uniform(0.1, 0.45)

    asked: list[float] = []

    def value_at(a: float) -> float:
        return float(phi0 + slope0 * a + abs(a) ** power)

    def phi(a: float) -> float:
        asked.append(a)
        return value_at(a)

    # The longest step that passes. Every shorter one passes too.
    longest = ((c1 - 1) * slope0) ** (1 / (power - 1))
    # Where the first parabola is lowest, as a share of a: within the limits, above
    # them, and so far below that the second is too. Or a just passes, or is short.
    shares = rng.uniform([0.15, 0.51, 0.01], [0.4, 0.55, 0.05])
    shares[2] *= 0.1 ** (power - 1)
    failing = (-slope0 / (2 * shares)) ** (1 / (power - 1))
    first = float([*failing, 0.97 * longest, min(longest / 2, 0.05)][case % 5])
    endless = "It takes values of φ without end. Does each trial get shorter?"
    value = answer(limited(phi, 100, endless), phi0, slope0, first, c1, rows=100)
    trials = array(value, (None,), "The list of trials")
    require(close(trials[:1], [first]), "The list does not begin with a.")
    for a, after in zip(trials, trials[1:], strict=False):
        require(a > longest, f"It goes on after {a:.4g}, which passes the test.")
        require(after >= a / 10 * (1 - 1e-9), f"The trial after {a:.4g} is < a/10.")
        require(after <= a / 2 * (1 + 1e-9), f"The trial after {a:.4g} is > a/2.")
        # The parabola in t = step / a, from its three conditions.
        rows = [[1, 0, 0], [0, 1, 0], [1, 1, 1]]
        fit = np.linalg.solve(rows, [phi0, a * slope0, value_at(a)])
        lowest = np.polynomial.Polynomial(fit).deriv().roots()[0]
        require(
            close(after / a, np.clip(lowest, 0.1, 0.5), 1e-6),
            f"The trial after {a:.4g} is not the lowest point of the parabola "
            "within [a/10, a/2].",
        )
    require(
        trials[-1] <= longest,
        "The last trial does not give sufficient decrease. Is φ′(0) in the test, "
        "with its sign, and is the accepted trial in the list?",
    )
    require(
        len(asked) <= trials.size,
        "It takes too many values of φ. Take one for each trial.",
    )
