"""What an examination can find, in the words that end up in a message."""

import enum

import numpy as np

from optlib.core._arrays import Matrix

ADVICE = "Rescale the variables, or try another method."
_EVIDENCE = " That is evidence, and no certificate."
# A message names variables within the first factor of the largest share, and at most
# the second many, so that it stays short enough to read.
NAMED_SHARE_RATIO, MAX_NAMED = 10, 6


class Finding(enum.Enum):
    """The Hessian decides nothing along the variables `{flat}`. `{shape}` says why."""

    STRICT = (
        "A local minimizer, to a relative distance of about {distance:.0e}. The "
        "second-order conditions certify it."
    )
    SAMPLED = (
        "A local minimizer, as far as a few directions show: with so many variables "
        "the Hessian was only sampled." + _EVIDENCE
    )
    NOT_STRICT = (
        "A local minimizer, as far as a search for lower values shows. {shape}"
        "{many}." + _EVIDENCE
    )
    INFEASIBLE = "x breaks a constraint."
    NOT_STATIONARY = "No multipliers balance the gradients at x."
    IRREGULAR = (
        "The gradients of the active constraints are nearly dependent and the "
        "multipliers blow up, so the Kuhn–Tucker conditions cannot tell whether x is "
        "a minimizer. Restate those constraints."
    )
    SADDLE = (
        "x is stationary, but f is lower nearby, as at a saddle or a maximum. Start "
        "elsewhere."
    )
    VALLEY = (
        "f falls on from x, along a direction in {flat} that is too flat to follow. "
        + ADVICE
    )
    PLATEAU = (
        "x lies on a plateau: f does not respond to {flat} here, and is lower farther "
        "off. Start where every variable has an effect."
    )
    ASYMPTOTE = (
        "f has leveled off along {flat}: it rises on one side and is flat on the "
        "other, so its infimum may not be attained. Start where every variable has an "
        "effect, or look for a missing constraint or penalty."
    )
    FLAT = (
        "f is flat around x, so nothing shows whether that is a minimizer or lies on a "
        "plateau. Start where f has a slope, and take any large constant out of f."
    )
    UNDECIDED = (
        "{shape}, and errors in its values hide whether it falls "
        "there. x may lie in a valley without end. Start elsewhere, or choose "
        "variables that depend less on one another."
    )
    NOT_SMOOTH = (
        "The values around x do not follow the slopes there, as at a kink or in "
        "noise. Smooth f, or state its kinks by constraints."
    )


# The findings that count as success.
MINIMIZERS = (Finding.STRICT, Finding.SAMPLED, Finding.NOT_STRICT)


def variables(directions: Matrix) -> str:
    """The first few variables that have a tenth or more of a share in some column."""
    shares = np.abs(directions).max(axis=1, initial=0.0)
    found = np.flatnonzero(shares >= shares.max() / NAMED_SHARE_RATIO)
    named = [f"x[{i}]" for i in found[:MAX_NAMED]]
    return ", ".join(named + ["…"] * (found.size > MAX_NAMED))
