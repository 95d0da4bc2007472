"""Tell flat ground that f has reached from a level that it only approaches.

Both look flat in floating point. But max(0, 1 − x)² has minimizers, and rises from the
last of them like a power of the distance, while exp(−x) has none. So the distances at
which f reaches the heights 1, 100 and 10,000 spread out in the first case alone.
"""

from collections.abc import Callable

# The ratio between one height and the next.
RUNG = 100.0
# A power of up to four lengthens the second gap by more than this.
SPREAD = 2.5


def has_edge(rise: Callable[[float], float], slack: float) -> bool:
    """Whether `rise`, which is 0 at 0 and above `slack` at 1, starts from an edge."""
    far = 1.0
    while (top := rise(far)) <= 10 * RUNG**2 * slack:
        if (far := 2 * far) > 1e3:
            return False
    least = max(10 * slack, 1e-12 * top)
    a, b, c = (_crossing(rise, least * RUNG**k, far) for k in range(3))
    return c - b > SPREAD * (b - a) > 0


def _crossing(rise: Callable[[float], float], height: float, far: float) -> float:
    """Where `rise` passes `height`, by bisection."""
    near = 0.0
    for _ in range(45):
        middle = (near + far) / 2
        near, far = (middle, far) if rise(middle) <= height else (near, middle)
    return far
