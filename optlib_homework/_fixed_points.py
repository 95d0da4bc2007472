"""The homework of "Fixed points and convergence"."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    limited,
    noting,
    problem,
    require,
)


@problem
def steffensen_iterates(answer: Answer, rng: Generator, case: int) -> None:
    fixed, steps = float(rng.integers(1, 9)) / 4, int(rng.integers(2, 4))
    fixed *= (-1) ** (case // 4)
    slope, bend = rng.uniform(-2, -0.4), rng.uniform(0.2, 0.3)

    def T(x: float) -> float:
        return fixed + slope * (x - fixed) + bend * (1 - np.cos(x - fixed))

    def run(T: Callable[[float], float], start: float) -> Array:
        costly = f"It calls T more than {2 * steps} times for {steps} steps."
        value = answer(limited(T, 2 * steps, costly), start, steps, rows=steps + 1)
        X = array(value, (steps + 1,), "The array of iterates, the start included,")
        require(X[0] == start, "The first entry is not the start.")
        return X

    if case % 4 == 2:
        with noting("This start is a fixed point already."):
            require(np.all(run(T, fixed) == fixed), "It should stay at x.")
        return
    if case % 4 == 3:
        shift = float(rng.integers(1, 9)) / 4
        with noting(f"Here T(x) = x + {shift}: the line never meets the diagonal."):
            X = run(lambda x: x + shift, fixed)
            require(np.all(fixed == X), "It should stay at x.")
        return
    X = run(T, fixed + (-1) ** case * rng.uniform(1, 2))
    for k, (x, new) in enumerate(zip(X, X[1:], strict=False)):
        y, z = T(x), T(T(x))
        if abs(y - x) < 1e-4:  # So short a secant may be blurred by rounding.
            require(abs(new - fixed) < 1e-4, f"Step {k} leaves the fixed point.")
            continue
        require(new not in (y, z), f"Step {k} is plain fixed-point iteration.")
        on_secant = y + (z - y) / (y - x) * (new - x)
        require(
            abs(on_secant - new) <= 1e-9,
            f"Step {k} does not end where the line through (x, y) and (y, z) meets "
            "the diagonal. Take y and z from the current x, and check the signs.",
        )
