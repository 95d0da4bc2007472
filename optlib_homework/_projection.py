"""The homework of "Projection and least squares"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, array, close, problem, require


@problem
def nearest_to_lines(answer: Answer, rng: Generator, case: int) -> None:
    m, n = int(rng.integers(5, 9)), 2 + (case + 1) % 3
    points, directions = 3 * rng.normal(size=(m, n)), rng.normal(size=(m, n))
    if case % 2:  # Not all are parallel, but two may be.
        directions[1] = -2 * directions[0]
    x = array(answer(points, directions), (n,), "The point")
    offsets, squares = x - points, np.sum(directions**2, axis=1, keepdims=True)
    along = directions * np.sum(directions * offsets, axis=1, keepdims=True)

    def balance(pulls: np.ndarray) -> bool:
        return close(pulls.sum(axis=0), np.zeros(n), scale=float(abs(pulls).sum()))

    require(
        not balance(offsets),
        "That is the mean of the given points. Each may slide along its line.",
    )
    require(
        not balance(offsets - along),
        "It treats the directions as unit vectors, and they are not.",
    )
    require(
        not balance(along / squares),
        "It measures along each line. The distance is the part across it.",
    )
    require(
        balance(offsets - along / squares),
        "The perpendiculars from the point to the lines do not add up to zero, so a "
        "small move would lower the sum of their squares.",
    )
