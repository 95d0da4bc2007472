"""What the judge of unconstrained minimization says, and what it advises."""

from optlib.core._arrays import EPS, Vector
from optlib.core._driver import Stop
from optlib.core._probes import Shape
from optlib.core._result import Status, brief

ADVICE = (
    "Test the gradient with optlib.check_derivatives, and rescale the variables; "
    "if f is noisy or not smooth, try nelder-mead."
)

_FAULTS = {
    Shape.FALLS: "The gradient vanishes at x = {x}, but f is lower nearby, as at a "
    "saddle or a maximum. Start elsewhere, and test the gradient with "
    "optlib.check_derivatives.",
    Shape.FLAT: "f is flat around x = {x}, so nothing shows whether that is a "
    "minimizer or lies on a plateau. Start where f has a slope.",
    Shape.SHELF: "f has leveled off at x = {x}: it rises on one side and is flat on "
    "the other. It may have no minimizer. Look for a missing constraint or penalty.",
    Shape.PLATEAU: "x = {x} lies on a plateau: f is flat in some direction, yet lower "
    "farther along it. Start where every variable has an effect.",
    Shape.VALLEY: "From x = {x}, f falls on along a valley that is too flat for this "
    "method to follow. Choose variables that depend less on one another.",
    Shape.SLOPES: "The gradient vanishes at x = {x}, but values of f still slope. "
    + ADVICE,
    Shape.KINK: "Values of f around x = {x} do not follow its derivatives. " + ADVICE,
}


def fault(shape: Shape, x: Vector) -> Stop:
    """The end of a run at a stationary point that is not the bottom of a bowl."""
    status = Status.NOT_A_MINIMUM if shape is Shape.FALLS else Status.STALLED
    return Stop(status, _FAULTS[shape].format(x=brief(x)))


def converged(distance: float, *, singular: bool) -> Stop:
    """A success. Newton's step measures the distance only if H is not singular."""
    if singular:
        message = (
            "A local minimizer, but f is almost flat in some direction, so points "
            "farther off may do as well."
        )
    elif distance < EPS:
        message = "A local minimizer: the gradient vanishes, and f rises around it."
    else:
        message = f"A local minimizer, to a relative distance of about {distance:.0e}."
    return Stop(Status.CONVERGED, message)


def short_of_tol(distance: float) -> Stop:
    """The end of a run that is close, but not as close as the user asked."""
    return Stop(
        Status.STALLED,
        f"The method stalled about {distance:.0e} from a stationary point, short of "
        "tol. Raise tol, or give an exact gradient and test it with "
        "optlib.check_derivatives.",
    )
