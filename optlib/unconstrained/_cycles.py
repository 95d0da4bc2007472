"""When a method that learns from its past steps should forget them.

Such a method is written as a *cycle*: a generator that begins with a step of
steepest descent, and ends when its direction is no longer to be trusted.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

from optlib.core._arrays import Vector, norm
from optlib.core._checks import as_count, as_number
from optlib.core._functions import Line, Objective

Points: TypeAlias = Iterator[Vector]
Cycle: TypeAlias = Callable[[Objective, Vector], Points]


def repeated(f: Objective, x: Vector, cycle: Cycle, every: int | None) -> Points:
    """Begin ``cycle(f, x)`` afresh when it ends, or has taken `every` steps."""
    every = None if every is None else as_count("restart", every, least=1)
    yield x
    start = None
    while x is not start:
        start = x
        for x in itertools.islice(cycle(f, start), every):
            yield x


def in_cone(phi: Line, cone: float) -> bool:
    """Whether the angle between the line and −∇f is less than `cone` degrees."""
    if cone == 90:
        return phi.slope0 < 0
    steepest = norm(phi.f.gradient(phi.x)) * norm(phi.d)
    return -phi.slope0 > math.cos(math.radians(cone)) * steepest


def as_cone(cone: float) -> float:
    """The option `cone`, as an angle that admits only descent directions."""
    angle = cone if type(cone) is float else as_number("cone", cone)
    if not 0 < angle <= 90:
        raise ValueError(f"cone is {cone!r}; expected degrees above 0 and at most 90")
    return angle
