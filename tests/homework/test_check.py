"""What a student sees of any problem, tried on one of them."""

import importlib
import itertools

import numpy as np
import pytest

from optlib.algorithms.basics import Iterate, run
from optlib_homework import check
from tests.homework.marking import named, variant
from tests.homework.test_newton import shamanskii


def test_the_cases_are_new_each_time_and_a_seed_repeats_them():
    wrong = variant(shamanskii, "x - np", "x + np")
    reports = [check(wrong) for _ in range(5)]
    assert len({report.case[2].tobytes() for report in reports}) > 1
    again = check(wrong, seed=reports[0].seed)
    assert not again and again.message == reports[0].message
    assert again.case[2].tobytes() == reports[0].case[2].tobytes()
    assert check(shamanskii, seed=0) and f"seed={again.seed}" in repr(again)


def test_a_student_can_call_the_function_on_the_case_that_failed():
    report = check(variant(shamanskii, "k % m == 0", "True"), seed=0)
    for _ in range(3):
        assert len(shamanskii(*report.case)) == report.case[-1] + 1


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("return np.array(X)", "pass", "`return` missing"),
        ("np.array(X)", "X[-1]", "has shape"),
        ("np.array(X)", "np.array(X) / 0", "nan or inf"),
        ("np.array(X)", "np.array(X) * 1j", "complex"),
        ("np.array(X)", "dict(enumerate(X))", "cannot be read as numbers"),
        ("np.array(X)", "iter(X[:-1])", "has shape"),
        ("np.array(X)", "(1 // 0 for _ in X)", "raised ZeroDivisionError"),
        ("np.array(X)", "(X[0] for _ in iter(int, 1))", "all equal"),
        ("np.array(X)", "[x, [x, x]]", "cannot be read as numbers"),
        ("hess(x)", "misspelled(x)", "raised NameError"),
        ("x = x - np", "x -= np", "overwrote argument 3"),
        ("range(steps)", "iter(int, 1)", "too often"),
    ],
)
def test_a_fault_of_form_is_named(old, new, says):
    assert says in check(variant(shamanskii, old, new), seed=0).message


@pytest.fixture(
    params=[
        "conjugate_directions.preconditioned_cg",
        "constrained_least_squares.dykstra_half_spaces",
        "direct_search.compass_search",
        "interior_point.affine_scaling",
        "iterative_equations.kaczmarz_sweeps",
        "momentum.saga_iterates",
        "newton.shamanskii",
        "steepest_descent.scaled_descent",
    ]
)
def method(request):
    """The working answer to a problem that asks for iterates as rows."""
    chapter, name = request.param.split(".")
    return getattr(importlib.import_module(f"tests.homework.test_{chapter}"), name)


@pytest.mark.parametrize(
    "form",
    [
        iter,
        lambda X: map(Iterate, X),
        lambda X: itertools.chain(X, itertools.repeat(np.nan)),
        run,
    ],
    ids=["points", "Iterates", "endless", "run"],
)
def test_iterates_may_be_yielded(method, form):
    report = check(named(method.__name__, lambda *given: form(method(*given))), seed=0)
    assert report, report


@pytest.mark.parametrize("form", [np.array, list, iter])
@pytest.mark.parametrize("copies", [0, 1])
def test_rows_that_are_all_one_array_are_told_so(method, form, copies):
    def in_place(*given):
        X = method(*given)
        return form([X[0]] * copies + [X[-1]] * (len(X) - copies))

    assert "all one array" in check(named(method.__name__, in_place), seed=0).message


def test_a_wrong_formula_is_not_blamed_on_one_array():
    assert "array" not in check(variant(shamanskii, "x - np", "x + np"), seed=0).message


def test_an_exception_is_traced_to_the_line_of_the_student():
    def shamanskii(jac, hess, x, m, steps):
        return x[99]

    assert "in the line `return x[99]`" in check(shamanskii).message


def test_a_function_that_is_renamed_or_already_called_is_refused():
    def shamanski():
        pass

    with pytest.raises(ValueError, match="such as shamanskii"):
        check(shamanski)
    with pytest.raises(TypeError, match="expected the function itself"):
        check([1.0])
