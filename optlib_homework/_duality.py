"""The homework of "Duality"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, array, number, parts, problem, require


@problem
def knapsack_dual(answer: Answer, rng: Generator, case: int) -> None:
    n = int(rng.integers(8, 12))
    # Sixteenths make v / w exact, and so the tie between an item and its own price.
    prices = np.sort(rng.choice(np.arange(16, 64), n, replace=False))[::-1] / 16
    w = rng.integers(64, 128, n) / 16
    k = rng.integers(5, n - 1)
    w[k] = 0.25  # An order by weight or by value would put this item elsewhere.
    most, total = w[:k].sum(), w.sum()
    # Room for the best items and part of the next; for all, with some to spare; for
    # none; for the best ones exactly; for all exactly; and for all but one.
    capacity = float([most + 0.125, 1.5 * total, 3, most, total, total - 2][case % 6])
    order, roomy = rng.permutation(n), capacity > total
    v, w = (prices * w)[order], w[order]
    first, second, third = parts(answer(v, w, capacity), "μ", "q(μ)", "a packing")
    mu, bound = number(first, "μ"), number(second, "q(μ)")
    x, tol = array(third, (n,), "The packing"), 1e-9 * v.sum()

    packings = np.arange(2**n)[:, None] >> np.arange(n) & 1
    f, g = -(packings @ v), packings @ w - capacity
    require(mu >= 0, "The price of an inequality cannot be negative.")
    lagrangian = f + mu * g
    q = lagrangian.min()
    require(abs(bound + q) > tol, "q(μ) has the wrong sign: we minimize −vᵀx.")
    require(
        abs(bound - q) <= tol,
        f"At its μ the least value of the Lagrangian is {q:.6g}, not {bound:.6g}. "
        "Is the term in the capacity there?",
    )
    slopes = g[lagrangian <= q + tol]  # Those of q, on the two sides of μ.
    require(slopes.min() <= 0, "q still rises at its μ: the price is too low.")
    require(
        slopes.max() >= 0 or mu <= tol,
        "q already falls at its μ: the price is too high."
        + (" What is room worth when everything fits?" if roomy else ""),
    )

    require(np.isin(x, (0, 1)).all(), "The packing should hold only zeros and ones.")
    require(
        w @ x <= capacity,
        "The packing weighs more than the capacity. At the price μ one item may tie, "
        "with v = μ w. Is it packed, although it does not fit?",
    )
    require(
        -v @ x <= q + v.max() + tol,
        "The packing falls short of the bound by more than the greatest value of an "
        "item. Which items are worth taking at the price μ?",
    )
