import io
import json
import re

import numpy as np
import pytest
from PIL import Image

from optlib import plot


def line(ax, slope, shift=0):
    ax.plot([0, 1], [shift, shift + slope])
    ax.set_title(f"slope {slope}")
    return f"{slope} </script> {shift}"


def make(draw=line, **knobs):
    return plot.slider(draw, alt="A line", slope=plot.Knob([1, 2, 3], "slope"), **knobs)


def test_a_live_slider_draws_only_what_is_asked_for(monkeypatch):
    monkeypatch.delenv("OPTLIB_NOTEBOOK", raising=False)
    drawn = []
    picture, control, results = make(
        lambda ax, slope: drawn.append(slope) or line(ax, slope)
    ).children
    first = picture.children[1].value
    assert set(drawn) == {1}
    control.value = 2
    assert set(drawn) == {1, 3} and results.value.startswith("3")
    assert picture.children[1].value != first
    control.value = 0
    assert picture.children[1].value == first
    assert Image.open(io.BytesIO(first)).size == (1280, 800)


def test_the_axes_hold_still():
    axes = []

    def draw(ax, slope):
        axes.append(ax)
        ax.set_ylim(0, slope)
        return line(ax, slope)

    make(draw).children[1].value = 2
    assert axes[-1].get_ylim() == (0, 1)


def test_the_build_stores_every_position_in_order(monkeypatch):
    monkeypatch.setenv("OPTLIB_NOTEBOOK", "build")
    page = make(shift=plot.Knob([0, 0.5], "shift"))._repr_html_()
    frames = json.loads(re.search(r'json">(.*?)</script>', page)[1])["frames"]
    expected = [f"{a} </script> {b}" for a in (1, 2, 3) for b in (0, 0.5)]
    assert [text for text, _ in frames] == expected
    assert len({image for _, image in frames}) == 6


@pytest.mark.parametrize("mode", ["build", "test"])
def test_an_exception_at_any_position_is_raised(monkeypatch, mode):
    monkeypatch.setenv("OPTLIB_NOTEBOOK", mode)
    with pytest.raises(ZeroDivisionError):
        make(lambda ax, slope: f"{1 / (slope - 3)}")


def test_a_live_exception_is_shown_to_the_reader():
    _, control, results = make(lambda ax, slope: f"{1 / (slope - 3)}").children
    with pytest.raises(ZeroDivisionError):
        control.value = 2
    assert "ZeroDivisionError" in results.value


def test_a_knob_prints_zero_as_zero_and_starts_at_the_nearest_value():
    knob = plot.Knob(np.arange(-0.3, 0.35, 0.1), "t", start=0.09)
    control = make(shift=knob).children[2]
    assert [text for text, _ in control.options][2:5] == ["−0.1", "0", "0.1"]
    assert control.label == "0.1"


def test_words_are_buttons_and_numbers_have_one_form(monkeypatch):
    def draw(ax, slope, shift):
        return f"{-slope / 8:.2f} and {slope * 1e-5:.0e}"

    words = plot.Knob(["low", "high"], "shift", start="high")
    *_, control, results = make(draw, shift=words).children
    assert type(control).__name__ == "ToggleButtons" and control.label == "high"
    assert results.value == "−0.12 and 10⁻⁵"
    monkeypatch.setenv("OPTLIB_NOTEBOOK", "build")
    page = make(draw, shift=words)._repr_html_()
    assert re.findall(r'type="radio"[^>]*?( checked)?>(\w+)', page) == [
        ("", "low"),
        (" checked", "high"),
    ]


def test_a_slider_keeps_the_names_of_its_notebook():
    names = {"__name__": "__main__"}
    exec(
        "t = 10\nscaled = lambda k: k * t\nf = lambda ax, slope: f'{scaled(slope)}'",
        names,
    )
    _, control, results = make(names["f"]).children
    names.update(t="time", scaled=None)
    control.value = 2
    assert results.value == "30"


def test_a_function_that_sets_a_global_name_still_sets_it():
    names = {"__name__": "__main__"}
    exec("def draw(ax, slope):\n global last\n last = slope\n return 'set'", names)
    make(names["draw"]).children[1].value = 2
    assert names["last"] == 3


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="expected a line of results"):
        make(lambda ax, slope: None)
    with pytest.raises(TypeError, match="Knob"):
        make(shift=[0, 1])
