import inspect
import pickle

import numpy as np
import pytest

from optlib.core import Iterate, Status, Stop, minimizer


def bowl(x):
    return (x - 1) @ (x - 1)


@minimizer
def careless(f, x, *, rate=0.25):
    """Updates its arrays in place, and does not yield the start."""
    total = np.zeros_like(x)
    while True:
        total -= rate * f.gradient(x)
        x -= rate * f.gradient(x)
        yield Iterate(x, total=total)


def test_the_history_survives_updates_in_place():
    x0 = np.array([3.0, 5.0])
    result = careless(bowl, x0, jac=lambda x: 2 * (x - 1))
    expected = 1 + np.outer(0.5 ** np.arange(result.nit + 1), [2, 4])
    assert result.success and x0.tolist() == [3, 5]
    np.testing.assert_allclose(result.history.x, expected)
    np.testing.assert_allclose(result.history["total"], expected[1:] - x0)
    assert result.history.steps_to(1.0) == 4 and result.history.steps_to(0) is None


def test_history_can_be_switched_off():
    result = careless(bowl, [3, 5], history=False)
    assert result.success and result.nit > 0 and len(result.history) == 0


def test_a_diverging_run_returns_its_best_point():
    result = careless(bowl, [3, 5], rate=1.5, maxiter=7)
    assert (result.status, result.nit) == (Status.MAX_ITERATIONS, 7)
    assert result.x.tolist() == [3, 5] and result.fun == 20


def test_a_callback_sees_each_new_point_and_can_stop_the_run():
    seen = []

    def callback(x):
        seen.append(x.copy())
        x[:] = np.nan
        if len(seen) == 3:
            raise StopIteration

    result = careless(bowl, [3, 5], callback=callback)
    assert result.status is Status.INTERRUPTED
    np.testing.assert_array_equal(seen, result.history.x[1:])


def test_a_method_cannot_claim_success():
    @minimizer
    def boastful(f, x):
        yield x
        raise Stop(Status.CONVERGED, "Trust me.")

    with pytest.raises(ValueError, match="only a judge may"):
        boastful(bowl, [3, 5])


def test_a_method_that_ends_is_judged_where_it_ended():
    @minimizer
    def jump(f, x, *, to):
        yield np.array(to)

    assert jump(bowl, [3, 5], to=[1.0, 1.0]).success
    assert jump(bowl, [3, 5], to=[1.0, 2.0]).status is Status.STALLED


def test_an_unknown_option_gets_the_nearest_name():
    with pytest.raises(TypeError, match="Did you mean 'maxiter'"):
        careless(bowl, [3, 5], max_iter=3)
    assert list(inspect.signature(careless).parameters)[:3] == ["fun", "x0", "rate"]


def test_a_result_shows_as_a_table_and_can_be_pickled():
    result = careless(bowl, [3, 5])
    assert "CONVERGED" in repr(result) and result._repr_html_().startswith("<table")
    copy = pickle.loads(pickle.dumps(result))
    np.testing.assert_array_equal(copy.history.x, result.history.x)
