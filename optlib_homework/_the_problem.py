"""The homework of "The problem"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    limited,
    number,
    parts,
    problem,
    require,
)

ROUNDING = 1e-9


@problem
def sawtooth_search(answer: Answer, rng: Generator, case: int) -> None:
    center, waves = rng.normal(), rng.uniform([0.8, 3], [1, 5])
    a, b = center - rng.uniform(1.5, 3), center + rng.uniform(1.5, 3)
    # The least value is at the center, or at a, or at b. In the last kind of case,
    # tol is so wide that the two ends are enough.
    tilt = waves.sum() * (0, 1, -1, 0)[case % 4]
    L = 1.1 * waves.sum() + abs(tilt)
    level = 50 * (-1) ** (case // 4)  # f is positive throughout, or negative.
    tol = 100.0 if case % 4 == 3 else rng.uniform(0.03, 0.06)
    seen: dict[float, float] = {}
    floors: list[float] = []  # The lowest height of each sawtooth so far.
    late: list[float] = []

    def height(x: Array | float) -> Array:
        points, values = np.array(list(seen.items())).T
        return np.max(values - L * abs(np.subtract.outer(x, points)), axis=-1)

    def value_at(x: float) -> float:
        if x in seen:
            return seen[x]
        if not floors:
            require(x in (a, b), "Evaluate f at the two ends before any other point.")
        else:
            require(a <= x <= b, f"It evaluates f at {x:.3f}, outside [a, b].")
            require(
                height(x) <= floors[-1] + ROUNDING,
                f"Point {len(seen) + 1} is not a lowest point of the sawtooth. A "
                "notch lies off the middle of its interval, toward the lower value.",
            )
            if min(seen.values()) - floors[-1] < tol:
                late.append(x)
            require(len(late) <= 1, "It goes on after the gap has fallen below tol.")
        seen[x] = float(level + tilt * x - np.cos(waves * (x - center)).sum())
        if len(seen) > 1:
            points, values = np.array(sorted(seen.items())).T
            floors.append(min(values[1:] + values[:-1] - L * np.diff(points)) / 2)
        return seen[x]

    def f(x: Array | float) -> Array | float:
        if np.ndim(x) == 0:
            return value_at(float(x))
        return np.reshape([value_at(float(t)) for t in np.ravel(x)], np.shape(x))

    stuck = "It asks for the same values of f again and again. Store them."
    value = answer(limited(f, 50_000, stuck), a, b, L, tol)
    x, bound = parts(value, "the best point", "the lower bound")
    x, bound = number(x, "The best point"), number(bound, "The lower bound")
    require(floors, "It did not evaluate f at both ends.")
    require(
        seen.get(x) == min(seen.values()),
        "The point returned is not the best of those at which f was evaluated.",
    )
    require(
        any(abs(bound - floor) <= ROUNDING for floor in floors[-2:]),
        "The bound is not the lowest height of the sawtooth.",
    )
    require(seen[x] - bound <= tol, "It stops while the gap is still above tol.")
