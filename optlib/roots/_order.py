"""Measure how fast a sequence of errors goes to zero."""

from typing import Any

import numpy as np

from optlib.core._checks import as_count, as_number, as_vector


def convergence_order(
    errors: Any, *, floor: float = 1e-14, last: int = 4
) -> tuple[float, float]:
    """Fit eₖ₊₁ ≈ β eₖᵖ to the end of a sequence, and return the order p and ratio β.

    Parameters
    ----------
    errors : array_like
        The errors e₀, e₁, … Their signs are ignored.
    floor : float
        The sequence is cut where it first falls to this level, because from there
        on it measures rounding.
    last : int
        How many of the remaining errors to use, at least 3. The order describes
        the limit, so early errors only blur it.

    Examples
    --------
    >>> order, ratio = convergence_order([0.5**k for k in range(20)])
    >>> round(order, 6), round(ratio, 6)
    (1.0, 0.5)
    """
    e = np.abs(as_vector("errors", errors))
    rounded = np.flatnonzero(e <= max(as_number("floor", floor), 0.0))
    e = e[: rounded[0] if rounded.size else None][-as_count("last", last, 3) :]
    if e.size < 3 or np.ptp(e[:-1]) == 0:
        raise ValueError(
            f"errors has {np.unique(e).size} different values above floor = {floor}; "
            "expected at least 3"
        )
    order, log_ratio = np.polyfit(np.log(e[:-1]), np.log(e[1:]), 1)
    return float(order), float(np.exp(log_ratio))
