"""`plot.iterates` draws where things are, whatever numbers it is given."""

import math
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import contourpy
import numpy as np
import pytest
from bs4 import BeautifulSoup

from optlib import plot
from optlib.algorithms.basics import FeasibleSet, Iterate, Smooth, run
from optlib.algorithms.gradient_descent import steepest_descent
from optlib.plot._sketch import Sketch
from optlib.plot._sketch.axes import LEFT, UNIT
from optlib.plot._sketch.levels import level_curves
from optlib.plot._sketch.pictures import FAINT

BLUE = plot.COLORS["blue"]
SVG = "{http://www.w3.org/2000/svg}"


def bowl(x):
    return x[0] ** 2 + 4 * x[1] ** 2


def images(markup):
    return BeautifulSoup(markup, "html.parser").find_all("img")


def parsed(image):
    return ElementTree.fromstring(unquote(image["src"].partition(",")[2]))


def lines(image, **attributes):
    """The lines with those attributes, in the numbers that a click would give."""
    frame = parsed(image).find(f"{SVG}svg")
    size = np.array(parsed(image).get("viewBox").split()[2:], float)
    edges = np.array(image["data-edges"].split(), float).reshape(2, 2)
    found = []
    for path in frame.iter(f"{SVG}path"):
        if attributes.items() <= path.attrib.items():
            for piece in path.get("d").split("M")[1:]:
                moves = np.array(re.findall(r"-?\d+", piece), float).reshape(-1, 2)
                at = moves.cumsum(axis=0) + [LEFT, float(frame.get("y"))]
                found.append(edges[0] + at / size * (edges[1] - edges[0]))
    return found


def test_the_path_and_the_errors_are_drawn_where_they_are():
    X = np.array([[2, 1], [0.5, -1], [-1, 0.25], [0.01, 0]])
    first, second = images(Sketch(list(X), bowl, solution=[0, 0]).html())
    assert np.allclose(lines(first, stroke=BLUE)[0], X, atol=0.01)
    errors = np.column_stack([range(4), np.log10(np.linalg.norm(X, axis=1))])
    assert np.allclose(lines(second, stroke=BLUE)[0], errors, atol=0.01)


def test_both_axes_have_one_scale():
    image = images(Sketch([[0, 0], [2, 3]], bowl).html())[0]
    left, top, right, bottom = map(float, image["data-edges"].split())
    width, height = int(image["width"]), int(image["height"])
    assert np.isclose((right - left) / width, (top - bottom) / height, rtol=0.01)


@pytest.mark.parametrize("f", [bowl, lambda x: x @ np.diag([1, 4]) @ x])
def test_f_is_constant_along_each_contour(f):
    image = images(Sketch([[-2, -2], [2, 2]], f).html())[0]
    curves = lines(image, stroke="#bccbd8")
    assert len(curves) >= 8
    assert max(np.ptp(np.sqrt(bowl(curve.T))) for curve in curves) < 0.05


@pytest.mark.parametrize("seed", range(5))
def test_level_curves_have_the_points_that_contourpy_finds(seed):
    Z = np.random.default_rng(seed).normal(size=(9, 12))
    ours = np.vstack(list(level_curves(Z, 0.1)))
    theirs = np.vstack(contourpy.contour_generator(z=Z).lines(0.1))
    assert np.allclose(*(np.unique(X.round(9), axis=0) for X in (ours, theirs)))
    for curve in level_curves(Z, 0.1):
        assert np.abs(np.diff(curve, axis=0)).max() <= 1


def test_what_an_inequality_excludes_is_not_shaded():
    con = FeasibleSet(g=lambda x: [1 - x @ x], h=lambda x: [x[0] - x[1]])
    image = images(Sketch([[-2, -2], [2, 2]], con=con).html())[0]
    (disk,) = lines(image, fill="white")
    assert np.allclose(np.linalg.norm(disk, axis=1), 1, atol=0.02)
    _, diagonal = lines(image, stroke="#222")
    assert np.allclose(*diagonal.T, atol=0.02)


def test_a_step_out_of_the_picture_keeps_its_direction():
    sketch = Sketch([[0, 0], [3e200, 1e200]], xlim=(-1, 1), ylim=(-1, 1))
    image = images(sketch.html())[0]
    x, y = lines(image, stroke=BLUE)[0][-1]
    assert x >= 1 and np.isclose(y / x, 1 / 3, atol=0.01)
    assert "outside" in unquote(image["src"])


def test_the_books_run_is_faint_behind_and_only_if_it_can_be_compared():
    book, mine = Sketch([[0, 0], [1, 1]]), Sketch([[0, 0], [3, 1]])
    first, _ = images(mine.html(book))
    assert np.allclose(lines(first, stroke=FAINT)[0], [[0, 0], [1, 1]], atol=0.01)
    assert not lines(images(Sketch([[0, 0, 0], [1, 1, 1]]).html(book))[0], stroke=FAINT)


WILD = [0.0, 1.0, -1.0, 1e-320, 1e-17, 1 + 1e-15, 1e17, 1.7e308, -1.7e308]
WILD += [np.nan, np.inf, -np.inf]


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("seed", range(40))
def test_any_numbers_give_a_picture(n, seed):
    rng = np.random.default_rng(seed)
    options = [{}, {"solution": np.ones(n)}, {"minimum": 0}, {"xlim": (0, 1)}][seed % 4]
    f = [None, lambda x: np.sum(x * x, axis=0), lambda x: np.log(x[0])][seed % 3]
    mine, book = (
        Sketch(list(rng.choice(WILD, (rng.integers(1, 5), n))), f, **options)
        for _ in range(2)
    )
    for image in images(mine.html(book)):
        for element in parsed(image).iter():
            numbers = " ".join(element.get(name, "") for name in ("d", "x", "y"))
            assert re.fullmatch(r"[-\d MlmhHvV]*", numbers), numbers
            assert all(abs(int(n)) < 1000 * UNIT for n in re.findall(r"\d+", numbers))


def test_a_function_is_drawn_where_it_is_defined():
    image = images(Sketch([[-0.0, 1], [2, 2]], lambda x: math.sqrt(x[0]) + x[1]).html())
    assert min(c[:, 0].min() for c in lines(image[0], stroke="#bccbd8")) >= -0.01


def test_the_table_has_both_ends_of_a_long_run():
    rows = Sketch(list(np.arange(100_001.0)), lambda x: 2 * x).rows()
    assert rows[0] == ["k", "x", "f(x)", "step length"] and ["⋮"] in rows
    assert rows[1] == ["0", "0", "0", "–"]
    assert rows[-2:] == [
        ["99999", "99999", "2e+05", "1.0e+00"],
        ["100000", "1e+05", "2e+05", "1.0e+00"],
    ]


def test_the_residual_of_run_is_the_default_error():
    f = Smooth(bowl)
    path = run(steepest_descent(f, np.ones(2)), f.gradient)
    (found,) = Sketch(path, f).runs
    assert np.allclose(found.error, np.linalg.norm(found.x * [2, 8], axis=1), atol=1e-9)


def test_a_label_stays_text():
    markup = Sketch({"<b>&'\"": [Iterate(1.0)], "other": [2.0]}).html()
    assert "<b>" not in markup
    assert "<b>&'\"" in "".join(parsed(images(markup)[0]).itertext())


@pytest.mark.parametrize(
    ("arguments", "options", "says"),
    [
        ([steepest_descent(Smooth(bowl), np.ones(2))], {}, "such as run"),
        ([[]], {}, "no iterates"),
        ([{}], {}, "one or more runs"),
        ([{"a": [[1, 2]], "b": [1]}], {}, "same number of variables"),
        ([[[1, 2]], lambda x: x], {}, "f returned 2 numbers"),
        ([[[1, 2]]], {"solution": [1, 2, 3]}, "solution has 3 entries"),
        ([[[1, 2]]], {"xlim": (1, 1)}, "xlim is"),
    ],
)
def test_a_wrong_argument_is_named(arguments, options, says):
    with pytest.raises((TypeError, ValueError), match=says):
        plot.iterates(*arguments, **options)


def test_an_error_of_zero_lies_on_a_tick_of_its_own():
    image = images(Sketch([3.0, 2.0, 1.0], solution=1).html())[1]
    ticks = [t.text for t in parsed(image).iter(f"{SVG}text") if t.get("x") == "-22"]
    assert ticks[0] == "0" and set(ticks[1:]) == {"10"}
