import numpy as np

from optlib import control
from optlib.algorithms.basics import run
from optlib.algorithms.optimal_control import receding_horizon
from tests.examples.worked import example


def test_mpc():
    with example("eg-mpc") as says:
        limit, Q, R, P, N, start, disturbance = 3, 1, 2, 2, 2, 8.0, -1
        says(r"|u_k| \le", limit, Q, R, P, N, start)
        says("A stage costs", Q / 2)
        plans = []

        def plan(x):
            limits = {"lower": -limit, "upper": limit}
            plans.append(
                control.bounded_control(1, 1, Q, R, x, N, terminal=P, **limits)
            )
            return plans[-1].details["inputs"]

        loop = receding_horizon(
            plan, lambda x, u: x + u + disturbance, np.array([start])
        )
        _, first, second = run(loop, maxiter=2)
        (u0, u1), x1 = plans[0].x, plans[0].details["states"][1, 0]
        assert np.isclose(plans[0].fun, (Q * start**2 + R * u0**2) / 2 + x1**2)
        says("so u_1 =", u1 / x1)
        free = control.regulator(1, 1, Q, R, start, N, terminal=P)
        says("That would be", free.x[0], u0, x1, u1)
        says("Keep only", first.notes["u"])
        says("disturbance adds", disturbance, first.x)
        says("gives the plan", plans[1].x)
        says("that we apply is", second.notes["u"], u1)
