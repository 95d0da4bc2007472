"""The homework of "Quasi-Newton methods"."""

import numpy as np
from numpy.random import Generator

from optlib import unconstrained
from optlib_homework._problem import (
    Answer,
    array,
    close,
    noting,
    positive_definite,
    problem,
    require,
)


@problem
def factored_bfgs(answer: Answer, rng: Generator, case: int) -> None:
    n = int(rng.integers(3, 7))
    K = positive_definite(rng, n, 5) @ np.linalg.qr(rng.normal(size=(n, n)))[0]
    p = rng.normal(size=n)
    q = positive_definite(rng, n, 10) @ p
    if case % 5 > 1:
        # The product is negative, or zero since q is, or zero at a right angle.
        p = rng.integers(1, 9, n) / 4
        q = (-p, 0 * p, np.r_[p[1], -p[0], np.zeros(n - 2)])[case % 5 - 2]
        with noting("With p @ q <= 0 it should return K as it was."):
            kept = array(answer(K, p, q), (n, n), "The result")
            require(close(kept, K), "It changed K.")
        return
    if case % 5:  # Near a minimizer the steps are tiny, and count all the same.
        p, q = 1e-9 * p, 1e-7 * q
    new = array(answer(K, p, q), (n, n), "The new factor")
    require(not close(new, K), "K is unchanged, although p @ q is positive.")
    require(
        np.linalg.svd(new - K)[1][1] <= 1e-8 * np.linalg.norm(new),
        "The change in K should have rank one. Use np.outer, and factor nothing anew.",
    )
    along = K.T @ p / np.linalg.norm(K.T @ p)
    require(
        close(np.outer((new - K) @ along, along), new - K, 1e-6),
        "The rows of the change in K should be multiples of v, and so of K.T @ p.",
    )
    require(
        close(new @ (new.T @ p), q, 1e-6),
        "The new B fails the secant equation B p = q. Check the length of v.",
    )
    require(along @ new.T @ p > 0, "v is a negative multiple of K.T @ p.")
    S = unconstrained.bfgs_update(np.linalg.inv(K @ K.T), p, q)
    require(close(new @ new.T, np.linalg.inv(S), 1e-6), "The new B is not BFGS's.")
