"""Linear dynamics, a quadratic cost and limits: a quadratic program."""

from dataclasses import replace
from typing import Any

import numpy as np

from optlib.algorithms.optimal_control import transcribe
from optlib.control._judge import PlanJudge
from optlib.control._square_root import plans
from optlib.control._systems import LinearQuadratic, as_problem, input_limits
from optlib.core import History, KuhnTucker, Multipliers, Result, Status
from optlib.core._checks import as_count, as_positive, as_vector, check_size, choose
from optlib.core._driver import Run, drive
from optlib.programs import solve_qp

MAX_UNKNOWNS = 1500
# Beyond the first growth of a mode the QP is slow, and at the second may be blind.
MAX_GROWTH, MAX_UNSEEN_GROWTH = 100, 1e6


def bounded_control(
    A: Any,
    B: Any,
    Q: Any,
    R: Any,
    x0: Any,
    horizon: int,
    *,
    terminal: Any = None,
    lower: Any = None,
    upper: Any = None,
    target: Any = None,
    state_lower: Any = None,
    state_upper: Any = None,
    price: float | None = None,
    method: str = "active-set",
) -> Result:
    """Solve the problem of `riccati` with limits on input and state, by `solve_qp`.

    The states are unknowns beside the inputs, and there may be 1,500 in all. Where A
    makes them grow, or the QP stalls, Riccati sweeps with some inputs held at their
    limits take over, unless there is a target or a limit on a state binds.

    Parameters
    ----------
    A, B, Q, R, horizon, terminal
        As in `riccati`.
    x0 : array_like
        The first state.
    lower, upper : array_like, optional
        Limits on the input at every step: a number, or one for each input.
    target : array_like, optional
        A state that x_N must equal.
    state_lower, state_upper : array_like, optional
        Limits on x_1 to x_N: a number, or one for each state, with None for no limit.
    price : float, optional
        Makes those limits soft: breaking one costs this for each unit and step.
    method : str
        As in `optlib.solve_qp`. If the active set stalls, the other is tried.

    Returns
    -------
    Result
        `x` holds the inputs end to end. `details` has ``"inputs"`` (N rows),
        ``"states"`` (N + 1 rows) and, after a success, ``"costates"``, the
        multipliers of the dynamics. `multipliers` are those of the limits on the
        input, of x_N − target = 0, and in `ineq` of the finite limits on the states,
        the lower ones first. `kuhn_tucker` covers the states too.

    Examples
    --------
    >>> bounded_control(1, 1, 1, 1, x0=13, horizon=3, lower=-5).x.round(6)
    array([-5. , -4.8, -1.6])
    """
    p = as_problem(A, B, Q, R, terminal, x0)
    (n, m), N = p.B.shape, as_count("horizon", horizon, 1)
    check_size(
        "the number of unknowns, horizon × (states + inputs),",
        N * (n + m),
        MAX_UNKNOWNS,
        "take longer time steps, or use regulator if the input has no limits",
    )
    low, high = input_limits(lower, upper, m, N)
    P, E, b = transcribe(p.A, p.B, p.Q, p.R, p.terminal, p.x0, N)
    if target is not None:
        E = np.vstack([E, np.eye(n, len(P), k=len(P) - n)])
        b = np.concatenate([b, as_vector("target", target, n)])
    free = np.full(N * n, np.inf)
    lb, ub = np.concatenate([low, -free]), np.concatenate([high, free])
    least, most = input_limits(state_lower, state_upper, n, N)
    states, h = np.eye(N * n, len(P), k=N * m), np.concatenate([-least, most])
    G, h, q = np.vstack([-states, states])[h < np.inf], h[h < np.inf], np.zeros(len(P))
    if price is not None:  # Each row of G gets a slack variable, which is not negative.
        zeros = np.zeros(h.size)
        P, E = np.pad(P, (0, h.size)), np.pad(E, [(0, 0), (0, h.size)])
        G = np.hstack([G, -np.eye(h.size)])
        q = np.append(q, zeros + as_positive("price", price))
        lb, ub = np.append(lb, zeros), np.append(ub, zeros + np.inf)
    method = choose("method", method, ["active-set", "interior-point"])
    rates, modes = np.linalg.eig(p.A)
    first = "sweeps" if abs(rates).max() > MAX_GROWTH ** (1 / N) else method
    for way in dict.fromkeys([first, method, "sweeps", "interior-point"]):
        if way != "sweeps":
            result = _in_terms_of_inputs(solve_qp(P, q, G, h, E, b, lb, ub, way), p, N)
            if result.success or result.status is Status.INFEASIBLE:
                break
        elif target is None:
            plan = _by_sweeps(p._replace(low=low[:m], high=high[:m]), N, h.size)
            x = plan.details["states"][1:].ravel()
            if not ((x < least) | (x > most)).any():
                return plan
    # The QP may tame a mode that is free to grow, and leave no residual to show it.
    eyes = np.vstack([p.Q, p.terminal, np.diag((most - least)[:n] < np.inf)])
    modes = modes[:, abs(rates) > MAX_UNSEEN_GROWTH ** (1 / N)]
    unseen = (abs(eyes @ modes) <= 1e-10 * abs(eyes) @ abs(modes)).all(axis=0).any()
    if result.success and target is None and unseen:
        message = PlanJudge.exhausted
        return replace(result, bound=None, status=Status.STALLED, message=message)
    return result


@np.errstate(all="ignore")
def _by_sweeps(p: LinearQuadratic, N: int, rows: int) -> Result:
    """The best plan under the input's limits alone, with `rows` idle multipliers."""
    run = Run(plans(p, N), judge := PlanJudge(p), 100 + 5 * N * len(p.R))
    plan = drive(run, "bounded_control", history=False)
    del plan.details["gains"]
    if not plan.success:
        return plan
    g = judge.held_slopes.ravel()
    y = Multipliers(eq=g[:0], ineq=np.zeros(rows), lower=g.clip(0), upper=(-g).clip(0))
    exact = dict.fromkeys(["feasibility", "complementarity", "sign"], 0.0)
    check = KuhnTucker(stationarity=plan.optimality, error=judge.error, **exact)
    return replace(plan, multipliers=y, kuhn_tucker=check, bound=plan.fun)


def _in_terms_of_inputs(qp: Result, p: LinearQuadratic, N: int) -> Result:
    """Split the QP's answer, and add the cost of x_0, which no unknown changes."""
    A, Q, x0, m = p.A, p.Q, p.x0, len(p.R)
    u, first = qp.x[: N * m], float(x0 @ Q @ x0) / 2
    states = np.vstack([x0, qp.x[N * m : N * (m + len(A))].reshape(N, -1)])
    details = {"inputs": u.reshape(N, m).copy(), "states": states}
    multipliers = None
    if qp.success and (y := qp.multipliers) is not None:
        dynamics, target = np.split(y.eq, [N * len(A)])
        later = dynamics.reshape(N, -1)
        details["costates"] = np.vstack([Q @ x0 + later[0] @ A, later])
        lower, upper = y.lower[: N * m], y.upper[: N * m]
        multipliers = replace(y, eq=target, lower=lower, upper=upper)
    message = qp.message
    if qp.status is Status.INFEASIBLE:
        message = (
            f"For {N} steps, no input within its limits keeps those on the states and "
            "reaches any target. Change the horizon or the limits, or set a price."
        )
    elif not qp.success:
        message = "No plan was certified. If the states run away, shorten the horizon."
    return replace(
        qp,
        x=u.copy(),
        fun=qp.fun + first,
        bound=None if qp.bound is None else qp.bound + first,
        message=message,
        method="bounded_control",
        history=History(),
        multipliers=multipliers,
        details=details,
    )
