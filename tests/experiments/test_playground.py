"""The playground's formulas and races, and the claims of its page."""

import math

import numpy as np
import pytest
from bs4 import BeautifulSoup

from tools.notebooks import ROOT
from tools.try_it.page.formula import parse
from tools.try_it.page.playground import EXAMPLES, FIRST, METHODS, playground

ALL = ",".join(METHODS)


def race(example="Rosenbrock", **form):
    """Each method's steps, last point, value and outcome."""
    form = dict(zip(("f", "start", "window"), EXAMPLES[example], strict=True)) | form
    answer = playground(print, **FIRST | {"methods": ALL} | form)
    assert not answer["error"]
    rows = BeautifulSoup(answer["html"], "html.parser").select("tbody tr")
    return {
        name: (int(steps), np.array(x[1:-1].split(","), float), float(f), outcome)
        for name, steps, x, f, outcome in ([td.text for td in row] for row in rows)
    }


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-x^2 + 2^y^2", -0.25 + 16),
        ("np.exp(x) * math.sin(pi*y/4) − 1e-1", math.exp(0.5) - 0.1),
        (" max(x, y) + min(x, 0) + abs(-x)/ln(e)\n", 2.5),
        ("7", 7),
        ("9^9^9^9", math.inf),
    ],
)
def test_a_formula_has_its_value_at_a_point_and_on_a_grid(formula, value):
    with np.errstate(over="ignore"):
        assert np.isclose(parse(formula)(np.array([0.5, 2])), value)
        on_grid = parse(formula)(np.tile([[0.5], [2]], 3))
    assert on_grid.shape == (3,) and np.allclose(on_grid, value)


@pytest.mark.parametrize(
    "formula",
    ["", "2x", "x y", "z", "x.real", "print(x)", "'x'", "1j", "[x]", "x if y else 1"]
    + ["__import__('os')", "(lambda: 1)()", "exp(x, y)", "exp(x, out=y)", "exp"]
    + ["-" * 5000 + "x", "x+" * 5000 + "x", "1" * 400],
    ids=lambda formula: formula[:20],
)
def test_a_formula_holds_arithmetic_and_nothing_else(formula):
    with pytest.raises(ValueError, match="formula|takes 1 argument"):
        parse(formula)


@pytest.mark.parametrize(
    ("form", "says"),
    [
        ({"start": "1"}, "two numbers"),
        ({"start": "nan, 1"}, "two numbers"),
        ({"window": "1, 1, 0, 1"}, "must rise"),
        ({"steps": "1e9"}, "from 1 to"),
        ({"methods": "other"}, "Pick a method"),
        ({"methods": "adam", "adam": "fast"}, "rate of Adam"),
        ({"f": "log(x)"}, "At this start f is nan"),
    ],
)
def test_a_wrong_setting_is_named(form, says):
    assert says in playground(print, **FIRST | form)["error"]


def test_every_method_finds_the_minimizer_of_a_bowl():
    bowl = {"f": "(x - 1)^2 + 3*(y + 2)^2 + x*y/2", "start": "0, 0", "ball": "0.1"}
    least = np.linalg.solve([[2, 0.5], [0.5, 6]], [2, -12])
    ends = race(**bowl, steps="1000")
    assert list(ends) == list(METHODS.values()) and ends["pure Newton"][0] <= 2
    for _, x, _, outcome in ends.values():
        assert np.allclose(x, least, atol=1e-3) and outcome == "∇f ≈ 0"


@pytest.mark.parametrize(
    "formula",
    ["x + y", "-x^2 - y^2", "1", "sqrt(y) + x^2", "exp(x*y*300)", "1/x", "-exp(y^2)"],
)
def test_a_race_with_no_minimizer_still_ends_and_draws(formula):
    assert len(race(f=formula, steps="30")) == len(METHODS)


def test_the_outcomes_tell_failures_apart():
    assert race(f="-x^2 - y^2", methods="newton")["pure Newton"][3] == "maximum"
    assert race(f="x^2 + y", methods="newton")["pure Newton"][3] == "singular Hessian"
    assert race(methods="ball", ball="1")["heavy ball"][3] == "ran away"
    assert race(methods="ball")["heavy ball"][3] == "not done"


def test_what_the_page_says_to_try_happens():
    outcomes = {name: end[3] for name, end in race("saddle").items()}
    assert [name for name in outcomes if outcomes[name] == "saddle"] == ["pure Newton"]

    ends = race("Himmelblau", start="-0.5, -0.5").values()
    assert len({tuple(x.round(1)) for _, x, f, _ in ends if f < 1e-6}) >= 3

    turned = "(x - y)^2 + 10*(x + y)^2"
    assert turned in (ROOT / "book/appendix/playground.md").read_text(encoding="utf-8")
    before, after = race("narrow bowl"), race("narrow bowl", f=turned)
    assert before["coordinate descent"][0] <= 2 < 20 < after["coordinate descent"][0]
    assert max(before["pure Newton"][0], after["pure Newton"][0]) <= 2

    kink = race("kink")
    assert kink["coordinate descent"][2] > 0.1 > 1e-4 > kink["Nelder–Mead"][2]
