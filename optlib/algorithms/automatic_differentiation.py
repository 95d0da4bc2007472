"""The chain rule, forward through a program and backward over its tape (Chapter 28)."""

from typing import Any, NamedTuple

from .basics import Function


def push_forward(
    operation: Function, slopes: Any, values: list[Any], tangents: list[Any]
) -> tuple[Any, Any]:
    """One operation on dual numbers. A constant has the tangent None.

    `slopes` has the derivative by each argument, as a function of the values and y.
    """
    y, tangent = operation(*values), 0.0  # 1. The value.
    for slope, dot in zip(slopes, tangents, strict=True):
        if dot is not None:
            tangent = tangent + slope(*values, y) * dot  # 2. The chain rule.
    return y, tangent


class Entry(NamedTuple):
    """A line of the tape. `slopes` pairs each line that it read with its derivative."""

    name: str
    value: Any
    slopes: list[tuple[int, Any]]


def sweep_back(tape: list[Entry], output: int) -> dict[int, Any]:
    """The derivative of the line `output` by each line that it depends on.

    Examples
    --------
    >>> tape = [Entry("a", 2, []), Entry("b", 3, []), Entry("ab", 6, [(0, 3), (1, 2)])]
    >>> sweep_back(tape, 2)
    {2: 1.0, 0: 3.0, 1: 2.0}
    """
    adjoints = {output: 1.0}  # 1. Start at the end.
    for i in range(output, -1, -1):
        if i in adjoints:
            for j, slope in tape[i].slopes:  # 2. Pass it to the lines that i read.
                adjoints[j] = adjoints.get(j, 0.0) + adjoints[i] * slope
    return adjoints
