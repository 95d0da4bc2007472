"""Random searches for a counter-example to the theorem of Chapter 28."""

import numpy as np

from optlib.algorithms.automatic_differentiation import Entry, sweep_back

# Each operation on a and b, and its two local derivatives.
SMOOTH = [
    (lambda a, b: a - b, lambda a, b: (1, -1)),
    (lambda a, b: a * b, lambda a, b: (b, a)),
    (lambda a, b: np.sin(a + b), lambda a, b: (np.cos(a + b), np.cos(a + b))),
]
KINK = (max, lambda a, b: (float(a >= b), float(a < b)))
SPECIAL_CASE = (lambda a, b: 0 if a == b else a - b, lambda a, b: (a != b, -(a != b)))


class Counted(float):
    """A local derivative that counts the products in which it takes part."""

    products = 0

    def __rmul__(self, other):
        Counted.products += 1
        return other * float(self)


def programs(operations):
    """Any line may read any earlier one, even twice, and some are never read."""
    rng = np.random.default_rng(28)
    for _ in range(150):
        n, N = rng.integers(1, 6), rng.integers(1, 12)
        picks = rng.integers(len(operations), size=N)
        lines = [
            (operations[k], rng.integers(n + i, size=2)) for i, k in enumerate(picks)
        ]
        yield lines, rng.choice([-0.5, 0, 0.75], n).tolist()


def tape_of(program, x):
    tape = [Entry("x", value, []) for value in x]
    for (operation, slopes), reads in program:
        a, b = (float(tape[j].value) for j in reads)
        arrows = list(zip(reads, map(Counted, slopes(a, b)), strict=True))
        tape.append(Entry("y", operation(a, b), arrows))
    return tape


def gap(program, x):
    """The greatest difference between one sweep back and central differences."""
    tape, h = tape_of(program, x), 1e-6
    adjoints = sweep_back(tape, len(tape) - 1)
    up, down = (
        np.array([tape_of(program, x + e)[-1].value for e in step * np.eye(len(x))])
        for step in (h, -h)
    )
    return abs(
        (up - down) / (2 * h) - [adjoints.get(j, 0) for j in range(len(x))]
    ).max()


def test_one_sweep_gives_the_gradient_for_two_products_an_operation():
    """thm-cheap-gradient."""
    for program, x in programs(SMOOTH):
        Counted.products = 0
        assert gap(program, x) < 1e-6
        assert 0 < Counted.products <= 2 * len(program)


def test_an_operation_with_a_kink_breaks_it():
    """thm-cheap-gradient needs each operation to be differentiable where it is met."""
    assert max(gap(*case) for case in programs([*SMOOTH, KINK])) > 0.1


def test_a_branch_taken_only_at_x_breaks_it():
    """thm-cheap-gradient needs the same branches nearby, even if f is smooth."""
    assert max(gap(*case) for case in programs([*SMOOTH, SPECIAL_CASE])) > 0.1
