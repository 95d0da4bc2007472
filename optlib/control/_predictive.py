"""Model predictive control: plan, apply the first input, and plan again."""

from itertools import islice
from typing import Any

import numpy as np

from optlib.algorithms.optimal_control import receding_horizon
from optlib.core import Result
from optlib.core._arrays import Vector
from optlib.core._checks import as_count, as_vector, check_callable
from optlib.core._counted import Function


def predictive_control(plan: Function, plant: Function, x0: Any, steps: int) -> Result:
    """Simulate the closed loop of a controller that solves a problem at every step.

    Parameters
    ----------
    plan : callable
        ``plan(x)`` returns the `Result` of `bounded_control`, `regulator` or `shooting`
        from the state x.
    plant : callable
        ``plant(x, u)`` is the state that really follows. It may differ from the model.
    x0 : array_like
        The first state.
    steps : int
        How many inputs to apply.

    Returns
    -------
    Result
        Success means that every plan succeeded, and not that the closed loop is
        optimal. The first plan that fails ends the run, and gives it its status. `x`
        holds the inputs applied, end to end, and `fun` is the cost of the last plan.
        `details` has the ``"inputs"``, the ``"states"`` and all the ``"plans"``.

    Examples
    --------
    >>> from optlib.control import bounded_control
    >>> def plan(x):
    ...     return bounded_control(1, 1, 1, 1, x, horizon=3, lower=-5)
    >>> predictive_control(plan, lambda x, u: x + u, 20, 3).details["states"].T.round(6)
    array([[20., 15., 10.,  5.]])
    """
    check_callable("plan", plan)
    check_callable("plant", plant)
    start, steps = as_vector("x0", x0), as_count("steps", steps, 1)

    def checked(x: Vector, u: Vector) -> Vector:
        return as_vector("plant(x, u)", plant(x.copy(), u.copy()), x.size)

    def planned(x: Vector) -> Any:
        plans.append(best := plan(x.copy()))
        return best.details["inputs"] if best.success else None

    plans: list[Result] = []
    path = [*islice(receding_horizon(planned, checked, start), steps + 1)]
    inputs = np.array([point.notes["u"] for point in path[1:]])
    states = np.array([point.x for point in path])
    last, message = plans[-1], "Every plan was solved and checked."
    if not last.success:
        message = f"The plan at step {len(inputs)} failed. {last.message}"
    return Result(
        x=inputs.flatten(),
        fun=last.fun,
        status=last.status,
        message=message,
        method="predictive_control",
        nit=len(inputs),
        details={"inputs": inputs, "states": states, "plans": plans},
    )
