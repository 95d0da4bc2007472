"""Every iterate is the method's own, or is marked as a restart."""

import itertools

import numpy as np
import pytest

from optlib import Status, constrained, least_squares, minimize, plot, problems
from optlib import unconstrained as methods
from optlib.core import Objective, minimizer
from optlib.core._constraints import CountedConstraints


def residuals(x):
    return np.array([x[0], x[1] ** 2 - 1])


def wells(x):
    return residuals(x) @ residuals(x)


def slope(x):
    return np.array([2 * x[0], 4 * x[1] * (x[1] ** 2 - 1)])


SOLVERS = {
    **{
        name: lambda name=name, **options: minimize(
            wells, [1, 0], method=name, jac=slope, options=options
        )
        for name in ("bfgs", "l-bfgs", "cg", "sqp", "augmented-lagrangian")
    },
    "lm": lambda **options: least_squares(residuals, [1, 0], **options),
}


@pytest.mark.parametrize("name", SOLVERS)
def test_the_jump_off_a_saddle_is_marked_and_can_be_forbidden(name):
    result, plain = SOLVERS[name](), SOLVERS[name](max_restarts=0)
    (k,), x = result.history.restarts, result.history.x
    assert result.success and result.history["restart"].tolist() == ["saddle"]
    assert np.abs(x[:k, 1]).max() < 1e-6 < abs(x[k, 1])
    assert plain.status is Status.NOT_A_MINIMUM and not plain.history.restarts
    np.testing.assert_array_equal(plain.history.x, x[:k])


def test_any_method_can_be_given_restarts():
    alone = methods.steepest_descent(wells, [1, 0], jac=slope)
    helped = methods.steepest_descent(wells, [1, 0], jac=slope, max_restarts=1)
    assert alone.status is Status.NOT_A_MINIMUM and helped.success


def test_restarts_respect_the_limit_on_iterations_and_the_callback():
    def stop(x):
        raise StopIteration

    k = methods.bfgs(wells, [1, 0], jac=slope).history.restarts[0]
    assert methods.bfgs(wells, [1, 0], jac=slope, maxiter=k - 1).nit == k - 1
    assert methods.bfgs(wells, [1, 0], jac=slope, callback=stop).nit == 1
    with pytest.raises(ValueError, match="max_restarts is -1"):
        methods.bfgs(wells, [1, 0], max_restarts=-1)


def test_an_option_of_a_readers_method_stays_its_own():
    @minimizer
    def leap(f, x, *, max_restarts="mine"):
        yield x
        yield x + len(max_restarts)

    assert leap(lambda x: (x[0] - 3) ** 2, 0.0, max_restarts="abc").success


def unjudged(iterates, count):
    with np.errstate(all="ignore"):
        points = itertools.islice(iterates, count)
        return [np.array(getattr(point, "x", point)) for point in points]


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("name", ["bfgs", "lbfgs", "conjugate_gradient", "newton"])
def test_the_judge_does_not_steer_an_unconstrained_method(name, exact):
    p, method = problems.rosenbrock(), getattr(methods, name)
    jac = p.jac if exact else None
    x = method(p.fun, p.x0, jac=jac, max_restarts=0).history.x
    f = Objective(p.fun, p.x0, jac=jac)
    f._begin_run(thrifty=True)
    f.gradient(p.x0)
    np.testing.assert_allclose(unjudged(method.__wrapped__(f, p.x0), len(x)), x, 1e-5)


@pytest.mark.parametrize("name", ["sqp", "augmented_lagrangian", "active_set"])
def test_the_judge_does_not_steer_a_constrained_method(name):
    p, method = problems.hanging_chain(5), getattr(constrained, name)
    x = method(p.fun, p.x0, p.constraints, jac=p.jac, max_restarts=0).history.x
    con = CountedConstraints(p.constraints, p.x0)
    f = con.objective(p.fun, p.jac, None)
    con.begin_run(f, con.start, thrifty=True)
    own = unjudged(method.__wrapped__(f, con, con.start), len(x) - 1)
    np.testing.assert_array_equal(own, x[1:])


def test_a_path_draws_no_step_to_a_restart():
    result = methods.bfgs(wells, [1, 0], jac=slope)
    (k,), x = result.history.restarts, result.history.x
    ax = plot.paths(result)
    steps, jump = ax.lines[:2]
    assert np.isnan(steps.get_xydata()[k]).all() and jump.get_linestyle() == ":"
    np.testing.assert_array_equal(jump.get_xydata(), x[k - 1 : k + 1])
    assert "restart" in ax.get_legend_handles_labels()[1]
