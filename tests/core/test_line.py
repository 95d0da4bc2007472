"""The function along a line, and the quick measures of an array."""

import numpy as np
import pytest

from optlib.core import Objective
from optlib.core._arrays import is_finite, largest


@pytest.mark.parametrize("a", [0.0, 0.3, 1.0, 2.5])
def test_a_move_ends_on_the_point_that_was_tried(a):
    x, d = np.array([1.0, 2.0]), np.array([-0.7, 0.1])
    f = Objective(lambda x: x @ x, x, jac=lambda x: 2 * x)
    line = f.along(x, d)
    value, _ = line(a), line(7.0)
    spent, (point, step) = f.nfev, line.move(a)
    np.testing.assert_array_equal([point, step], [x + a * d, a * d])
    assert f(point) == value and f.nfev == spent


@pytest.mark.parametrize(
    "array",
    [[], [0.0], [1.0, -3.0], [1e200, -1e250], [2.0, np.nan, 5.0], [[1.0], [-np.inf]]],
)
def test_the_quick_measures_agree_with_numpy(array):
    array = np.array(array)
    np.testing.assert_equal(largest(array), np.abs(array).max(initial=0.0))
    assert is_finite(array) == np.isfinite(array).all()
