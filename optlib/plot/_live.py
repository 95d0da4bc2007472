"""A slider in a notebook: ipywidgets controls, and a frame drawn at every move."""

import html
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from optlib.plot._display import STILL, Shown, captioned, picture, still
from optlib.plot._knobs import Knob
from optlib.plot._stage import Stages


class _WithStill(widgets.VBox):
    """A widget dies with its kernel, so a picture is saved beside it.

    While the widget lives, a style sheet inside it hides that picture.
    """

    still: Shown

    def _ipython_display_(self, **_: Any) -> None:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        bundle = {"application/vnd.jupyter.widget-view+json": view, "text/plain": ""}
        display(self.still)
        display(bundle, raw=True)


def live(stages: Stages, alt: str, caption: str) -> Any:
    """Sliders, two stacked images and a line of text, joined by `observe`.

    `interact` and `Output` are avoided: they hide exceptions, and can stall a run.
    """
    controls = stages.controls
    knobs = [*controls.knobs, *filter(None, [controls.steps])]
    sliders = [_slider(knob) for knob in knobs]
    stacked = {"grid_area": "1 / 1", "width": "100%", "margin": "0"}
    back, front = (widgets.Image(format="webp", layout=stacked) for _ in range(2))
    # An Image takes no text alternative, so an empty box of the same size carries it.
    name = f"optlib-still-{back.model_id}"
    described = widgets.HTML(
        f"<style>.{name} {{ display: none }}</style>"
        f'<div role="img" aria-label="{html.escape(alt)}" style="height:100%"></div>',
        layout=stacked,
    )
    results = widgets.HTML()

    def redraw(change: Any = None) -> None:
        position = tuple(slider.value for slider in sliders[: len(controls.knobs)])
        try:
            line = stages.render(
                position, sliders[-1].value if controls.steps else None
            )
        except Exception as error:
            # JupyterLab would show this only in its log, under a stale picture.
            results.value = html.escape(f"{type(error).__name__}: {error}")
            raise
        stage = stages.at(position)
        back.value, front.value = stage.background, stage.frame()
        results.value = html.escape(line)

    redraw()
    for slider in sliders:
        slider.observe(redraw, names="value")
    parts = [widgets.GridBox([back, front, described])]
    parts += [*map(_with_play, sliders, knobs), results]
    if caption:
        parts.append(widgets.HTML(captioned("", caption)))
    box = _WithStill(parts, layout={"max_width": f"{stages.width}px"})
    layers = [bytes(back.value), bytes(front.value)]
    image = captioned(picture([still(layers)], alt, stages.figsize, []), caption)
    box.still = Shown(f'<div class="{name}">{image}<p>{STILL}</p></div>', alt)
    return box


def _slider(knob: Knob) -> Any:
    kind = widgets.ToggleButtons if knob._is_choice else widgets.SelectionSlider
    return kind(
        options=[(text, i) for i, text in enumerate(knob._texts)],
        value=knob._start,
        description=knob._label,
        style={"description_width": "initial"},
        layout={"width": "98%"},
    )


def _with_play(slider: Any, knob: Knob) -> Any:
    if not knob._pace:
        return slider
    last = len(knob._values) - 1
    play = widgets.Play(knob._start, max=last, interval=knob._pace, show_repeat=False)
    play.layout.flex = "none"
    # Through the kernel, since `jslink` is reported not to work in Colab.
    widgets.link((play, "value"), (slider, "index"))

    def rewind(change: Any) -> None:
        if change.new and play.value == last:
            play.value = 0

    play.observe(rewind, names=["playing", "_playing"])  # The second is version 7's.
    return widgets.HBox([slider, play])
