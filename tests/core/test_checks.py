import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.optimize import Bounds

from optlib.core import _checks as checks


@pytest.mark.parametrize(
    "typed",
    [
        [1, 2],
        (1, 2),
        range(1, 3),
        np.array([1, 2]),
        np.float32([1, 2]),
        [[1], [2]],
        [[1, 2]],
        pd.Series([1, 2], index=["a", "b"]),
        scipy.sparse.csr_array([[1, 2]]),
    ],
)
def test_a_vector_as_people_type_it(typed):
    vector = checks.as_vector("x0", typed)
    assert vector.dtype == float and vector.tolist() == [1, 2]


def test_conversion_copies():
    given = np.ones((2, 2))
    assert not np.shares_memory(checks.as_matrix("A", given), given)
    assert not np.shares_memory(checks.as_vector("b", given[0]), given)


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        ([1, np.nan], ValueError, r"x0\[1\] is nan"),
        ([1j], TypeError, "x0 is complex"),
        ("12", TypeError, "x0 is '12'"),
        (None, TypeError, "x0 is None"),
        ([], ValueError, "x0 is empty"),
        ([[1, 2], [3]], ValueError, "different lengths"),
        (np.eye(2), ValueError, r"shape \(2, 2\); expected a vector"),
    ],
)
def test_a_wrong_vector_is_named(value, error, words):
    with pytest.raises(error, match=words):
        checks.as_vector("x0", value)


@pytest.mark.parametrize(
    "typed",
    [
        (0, None),
        [(0, None)],
        [(0, np.inf), [0, None]],
        Bounds(0, np.inf),
        Bounds([0, 0]),
    ],
)
def test_bounds_as_people_type_them(typed):
    lower, upper = checks.as_bounds(typed, 2)
    assert lower.tolist() == [0, 0] and upper.tolist() == [np.inf, np.inf]


@pytest.mark.parametrize("pair", [(1, 0), (np.nan, 1), (np.inf, None)])
def test_empty_bounds_are_refused(pair):
    with pytest.raises(ValueError, match="bounds on entry 1"):
        checks.as_bounds([(0, 1), pair], 2)


def test_a_name_ignores_case_and_a_slip_gets_a_hint():
    assert checks.choose("method", "BFGS", ["bfgs", "cg"]) == "bfgs"
    with pytest.raises(ValueError, match="Did you mean 'bfgs'"):
        checks.choose("method", "bgfs", ["bfgs", "cg"])


def test_a_huge_sparse_matrix_is_refused_before_it_is_made_dense():
    with pytest.raises(ValueError, match="above the limit"):
        checks.as_matrix("A", scipy.sparse.coo_array((10**6, 10**6)))


def test_an_unsymmetric_matrix_is_refused():
    with pytest.raises(ValueError, match="P differs from its transpose"):
        checks.as_symmetric("P", [[1, 2], [0, 1]])


def test_a_masked_entry_is_missing_and_not_the_number_under_it():
    assert checks.as_vector("b", np.ma.masked_array([1, 99])).tolist() == [1, 99]
    with pytest.raises(ValueError, match=r"b\[1\] is nan"):
        checks.as_vector("b", np.ma.masked_array([1, 99], mask=[0, 1]))
    assert np.isnan(checks.as_number("fun(x)", np.ma.log(-1.0), finite=False))
