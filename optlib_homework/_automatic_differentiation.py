"""The homework of "Automatic differentiation"."""

from functools import reduce
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    close,
    limited,
    problem,
    require,
)


class State:
    """The state after k steps. It is its own copy, so that each is counted once."""

    def __init__(self, k: int) -> None:
        self._k = k

    def __repr__(self) -> str:
        return f"<the state x_{self._k}>"

    def __copy__(self) -> "State":
        return self

    def __deepcopy__(self, memo: Any) -> "State":
        return self


@problem
def checkpointed_gradient(answer: Answer, rng: Generator, case: int) -> None:
    m, n = 4 + case % 4, int(rng.integers(3, 6))
    N, w = 2**m, rng.normal(size=n)
    # Orthogonal Jacobians keep a long product well scaled, and do not commute.
    J = np.linalg.qr(rng.normal(size=(N, n, n)))[0]
    held: WeakSet[State] = WeakSet()

    def time(x: Any) -> int:
        require(isinstance(x, State), "The first argument of a call is not a state.")
        require(x._k < N, "It uses x_N, but the last step starts from x_(N-1).")
        return int(x._k)

    def advance(x: State) -> State:
        held.add(new := State(time(x) + 1))
        require(
            len(held) <= 2 * m,
            f"It holds more than {2 * m} states at a time, for N = {N}. A state is "
            "held for as long as any name or list refers to it.",
        )
        return new

    def pull_back(x: State, v: Any) -> Array:
        return array(v, (n,), "The second argument of pull_back") @ J[time(x)]

    again = f"It calls advance more than {m * N} times. Go on from a stored state."
    value = answer(
        limited(advance, m * N, again),
        limited(pull_back, N, f"It calls pull_back more than N = {N} times."),
        State(0),
        w,
        N,
    )
    g = array(value, (n,), "The gradient")
    require(
        not close(g, reduce(np.matmul, J, w)),
        "It pulls back through the first step first. The sweep starts at the last.",
    )
    require(
        close(g, reduce(np.matmul, J[::-1], w)),
        "The gradient is wrong. Each of the N steps must be pulled back once, at the "
        "state from which it started.",
    )
