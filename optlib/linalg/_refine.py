"""Win back the digits that a least-squares solve loses to rounding."""

import numpy as np

from optlib.core._arrays import EPS, Matrix
from optlib.linalg._rank import column_sizes


def refine(S: Matrix, b: Matrix, X: Matrix, U: Matrix) -> Matrix:
    """Solve min ‖Sx − b‖ for S of full rank, given S⁺ = X Uᵀ to working accuracy.

    The solution and its residual satisfy r + Sx = b and Sᵀr = 0. Each round
    measures the failure of both in extra precision, and solves for a correction.
    """
    tall = S.shape[0] > S.shape[1]
    bits = (51 - max(S.shape).bit_length()) // 2
    high, low = _split(S, 1.0, bits)

    def product(high: Matrix, low: Matrix, v: Matrix) -> tuple[Matrix, Matrix]:
        """(high + low) v as a part that is exact and a part that is small."""
        v_high, v_low = _split(v, column_sizes(v), bits)
        return high @ v_high, high @ v_low + low @ v

    x = X @ (U.T @ b)
    r = b - S @ x if tall else np.zeros_like(b)
    for _ in range(3):
        exact, small = product(high, low, x)
        f = (b - exact) - r - small
        c = U.T @ f
        if tall:
            c += X.T @ np.add(*product(high.T, low.T, r))
            r = r + (f - U @ c)
        correction = X @ c
        x = x + correction
        if (np.abs(correction) <= 1e3 * EPS * np.abs(x)).all():
            break
    return x


def _split(A: Matrix, size: Matrix | float, bits: int) -> tuple[Matrix, Matrix]:
    """A = high + low, where `high` has so few bits that its products are exact."""
    high = np.rint(A / size * 2.0**bits) / 2.0**bits * size
    return high, A - high
