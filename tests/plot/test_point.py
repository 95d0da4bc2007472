import json
import re

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from optlib import plot
from optlib.plot._pieces import pieces


def square(ax):
    ax.set(xlim=(-1, 5), ylim=(-1, 5))


def halving(ax, start):
    ax.plot(*(start / 2.0 ** np.arange(4)[:, None]).T, "o-")
    return f"from {start.tolist()}"


def make(draw=halving, background=square, steps=None, **knobs):
    point = plot.Point([0, 2, 4], range(5), "start", start=(3.8, 2.2), steps=steps)
    return plot.slider(draw, alt="A path", background=background, **knobs, start=point)


@pytest.fixture
def stored(monkeypatch):
    monkeypatch.setenv("OPTLIB_NOTEBOOK", "build")
    return lambda *a, **k: json.loads(
        re.search(r'json">(.*?)</', make(*a, **k).html)[1]
    )


def test_a_notebook_has_two_sliders_and_draws_the_point_that_they_give():
    picture, across, up, results = make().children
    first = picture.children[1].value
    assert results.value == "from [4.0, 2.0]"
    across.value, up.value = 1, 4
    assert results.value == "from [2.0, 4.0]" and picture.children[1].value != first


def test_play_in_a_notebook_rewinds_and_the_steps_cut_the_path_short():
    picture, _, _, row, _ = make(steps=5).children
    steps, play = row.children
    frames = []
    for k in range(6):
        steps.value = k
        frames.append(picture.children[1].value)
    assert len(set(frames)) == 4 and frames[3] == frames[5]
    assert not play.playing and play.value == 5
    play.playing = True
    assert play.value == 0


def test_the_page_stores_each_path_as_the_pixels_of_its_points(stored):
    data = stored()
    xs, ys = data["scenes"][0]["grid"]
    assert len(data["frames"]) == 15 and len(data["pens"]) == 1
    results, [[_, *moves]] = data["frames"][-1]
    path = np.cumsum(np.reshape(moves, (-1, 2)), axis=0)
    assert results == "from [4.0, 4.0]" and len(path) == 4
    assert path[:2].tolist() == [[xs[2], ys[4]], [xs[1], ys[2]]]
    assert data["frames"][0][1] == [[0, xs[0], ys[0]]]  # It never leaves the origin.


def test_a_gap_stays_a_gap_and_a_far_point_keeps_its_direction(stored):
    def wild(ax, start):
        ax.plot([0, np.nan, 0, 1e200], [0, 0, 0, 5e199])
        return ""

    data = stored(wild)
    xs, ys = data["scenes"][0]["grid"]
    _, _, _, *gap, _, _, dx, dy = data["frames"][0][1][0]
    assert gap == [None, None] and dx < 2e6
    assert np.isclose(dy / dx, (ys[2] - ys[0]) / (xs[2] - xs[0]), atol=5e-3)


def test_a_background_is_drawn_once_for_each_value_that_it_requires(stored):
    drawn = []

    def background(ax, size, hue="unused"):
        drawn.append((size, hue))
        ax.set(xlim=(-1, size), ylim=(-1, size))

    knobs = {"size": plot.Knob([5, 9], "size", start=9), "hue": plot.Knob("ab", "hue")}
    data = stored(lambda ax, size, hue, start: halving(ax, start), background, **knobs)
    assert drawn == [(9, "unused"), (5, "unused")] and data["scenery"] == [0]
    small, large = data["scenes"]
    assert "image" in small and "image" not in large
    assert np.ptp(small["grid"][0]) > 1.5 * np.ptp(large["grid"][0])


@pytest.mark.parametrize("mode", ["build", "test"])
def test_what_the_page_could_not_draw_is_refused(monkeypatch, mode):
    monkeypatch.setenv("OPTLIB_NOTEBOOK", mode)
    with pytest.raises(TypeError, match="expected only plain lines"):
        make(lambda ax, start: ax.text(*start, "here") and "")
    with pytest.raises(TypeError, match="expected only plain lines"):
        make(lambda ax, start: ax.plot(start, start, "o", markevery=[1]) and "")


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="expected at most one"):
        make(other=plot.Point([0, 1], [0, 1], "other"))
    with pytest.raises(ValueError, match="expected a pair"):
        plot.Point([0, 1], [0, 1], "start", start=1)
    with pytest.raises(TypeError, match="requires the Point"):
        make(background=lambda ax, start: None)


def test_a_knob_may_be_named_caption():
    knob = plot.Knob(["yes", "no"], "caption")
    control = plot.slider(lambda ax, caption: caption, alt="", caption=knob)
    assert control.children[-1].value == "yes"


def test_a_figure_is_cut_between_its_panels_and_a_legend_is_a_piece():
    def cut(panels, legend=None, colorbar=False):
        figure = Figure(figsize=(7, 3), layout="constrained")
        axes = figure.subplots(1, panels, squeeze=False)[0]
        image = axes[0].imshow(np.eye(2), aspect="auto")
        if legend:
            figure.legend(axes[0].plot([0, 1]), ["a label"], loc=legend)
        if colorbar:
            figure.colorbar(image)
        FigureCanvasAgg(figure).draw()
        return np.array(pieces(figure))

    assert np.allclose(cut(3)[:, 0], [0, 1 / 3, 2 / 3], atol=0.04)
    above, left, right = cut(2, "outside upper center")
    assert above[1] + above[3] < left[1] + 0.02 and left[0] < 0.1 < right[0]
    assert len(cut(2, colorbar=True)) == 2
    assert cut(1, colorbar=True).size == cut(2, "center").size == 0
