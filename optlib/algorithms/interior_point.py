"""Minimize ½xᵀPx + qᵀx subject to Gx ≤ h, along the central path (Chapter 25).

The slacks are s = h − Gx and the multipliers μ. On the path every sᵢμᵢ is τ.
"""

from collections.abc import Iterator

import numpy as np

from . import linear_algebra
from .basics import Function, Iterate, Matrix, Vector


def log_barrier_method(
    P: Matrix,
    q: Vector,
    G: Matrix,
    h: Vector,
    x: Vector,
    *,
    tau: float = 1.0,
    rho: float = 10.0,
    solve: Function = linear_algebra.least_norm,
) -> Iterator[Iterate]:
    """Minimize B = f − τ Σ log sᵢ by Newton's method, and lower τ when that is done."""

    def newton(tau: float) -> tuple[Vector, float]:  # At x, whose slacks are s.
        g = P @ x + q + G.T @ (tau / s)
        H = P + G.T @ (G * (tau / s**2)[:, None])
        d = solve(H, -g)
        return d, np.sqrt(abs(g @ d) / tau)

    def rise(d: Vector) -> float:  # B(x + d) − B(x).
        return (P @ (x + d / 2) + q) @ d - tau * np.log1p(-(G @ d) / s).sum()

    while (s := h - G @ x).min(initial=1.0) > 1e-150:  # Less would overflow H.
        d, delta = newton(tau)  # 1. Newton's step, and its decrement.
        yield Iterate(x, tau=tau, mu=tau / s * (1 + G @ d / s))
        if delta < 0.5:  # 2. Near the path: lower τ.
            tau /= rho
            d, delta = newton(tau)
        a = 0.99 / np.max(G @ d / s, initial=0.99)  # 3. Stay inside, and backtrack.
        while rise(a * d) > -0.1 * a * tau * delta**2 and a > 1e-16:
            a /= 2
        x = x + a * d


def primal_dual_system(
    P: Matrix, q: Vector, G: Matrix, h: Vector, x: Vector, s: Vector, mu: Vector
) -> Function:
    """Newton's step toward sᵢμᵢ = tᵢ as a function of t, from one factorization."""
    factor = np.linalg.cholesky(P + G.T @ (G * (mu / s)[:, None]))

    def solve(t: Vector) -> tuple[Vector, ...]:
        r = G @ x + s - h
        side = -(P @ x + q) - G.T @ ((t + mu * r) / s)
        dx = linear_algebra.cholesky_solve(factor, side)
        ds = -r - G @ dx
        return dx, ds, (t - mu * ds) / s - mu

    return solve


def longest_step(s: Vector, ds: Vector, mu: Vector, dmu: Vector) -> float:
    """The step length at which an sᵢ or a μᵢ would reach zero."""
    return 1 / np.max([-ds / s, -dmu / mu], initial=1e-300)


def predictor_corrector(
    system: Function, x: Vector, s: Vector, mu: Vector
) -> Iterator[Iterate]:
    """Mehrotra's method. `system` is partial(primal_dual_system, P, q, G, h)."""
    while True:
        tau = s @ mu / max(s.size, 1)
        yield Iterate(x, tau=tau, s=s, mu=mu)
        try:
            solve = system(x, s, mu)
        except np.linalg.LinAlgError:
            return  # The system is singular, if only by rounding.
        dx, ds, dmu = solve(0.0)  # 1. Predict.
        a = min(1.0, longest_step(s, ds, mu, dmu))
        sigma = ((s + a * ds) @ (mu + a * dmu) / (s @ mu)) ** 3
        dx, ds, dmu = solve(sigma * tau - ds * dmu)  # 2. Correct.
        a = min(1.0, 0.995 * longest_step(s, ds, mu, dmu))
        x, s, mu = x + a * dx, s + a * ds, mu + a * dmu  # 3. Stop short of zero.
