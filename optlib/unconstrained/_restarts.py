"""When a method that learns from its past steps should forget them.

Such a method is written as a *cycle*: a generator that begins with a step of
steepest descent, and ends when its direction is no longer to be trusted.
"""

import itertools
import math

import numpy as np

from optlib.core._arrays import Vector, norm
from optlib.core._checks import as_count, as_number
from optlib.core._driver import Iterates, Stop
from optlib.core._functions import Line, Objective
from optlib.core._result import Status
from optlib.unconstrained._units import AS_GIVEN, Cycle, in_units, natural_units


def restarted(f: Objective, x: Vector, cycle: Cycle, every: int | None) -> Iterates:
    """Begin ``cycle(f, x)`` afresh when it ends, stalls, or has taken `every` steps.

    After a stall, variables of very different sizes are brought to one size. At a
    saddle the next cycle begins from a lower point, which the judge has found.
    """
    every = None if every is None else as_count("restart", every, least=1)
    f.takes_detours, units = True, AS_GIVEN
    yield x
    while True:
        start = x
        steps = in_units(cycle, f, x, units)
        try:
            for x in itertools.islice(steps, every):
                yield x
                if f.detour is not None:
                    x, f.detour = f.detour, None
                    units = natural_units(x, f.size)
                    yield x
                    break
            if x is start:
                return
        except Stop as stop:
            old, units = units, natural_units(x, f.size)
            nothing_new = x is start and np.array_equal(old, units)
            if nothing_new or stop.status is not Status.STALLED:
                raise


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
