"""The homework of "Fixed points and convergence"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    Wrong,
    array,
    limited,
    problem,
    require,
)


@problem
def steffensen_iterates(answer: Answer, rng: Generator) -> None:
    fixed, steps = float(rng.integers(1, 9)) / 4, int(rng.integers(2, 4))
    slope, bend = rng.uniform(-2, -0.4), rng.uniform(0.2, 0.3)

    def T(x: float) -> float:
        return fixed + slope * (x - fixed) + bend * (1 - np.cos(x - fixed))

    def run(start: float) -> Array:
        costly = f"It calls T more than {2 * steps} times for {steps} steps."
        value = answer(limited(T, 2 * steps, costly), start, steps)
        X = array(value, (steps + 1,), "The array of iterates, the start included,")
        require(X[0] == start, "The first entry is not the start.")
        return X

    X = run(fixed + rng.choice([-1, 1]) * rng.uniform(1, 2))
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
    try:
        stays = bool(np.all(run(fixed) == fixed))
    except Wrong as fault:
        raise Wrong(f"This start is a fixed point already. {fault}") from None
    require(stays, "It moves away from a start that is a fixed point already.")
