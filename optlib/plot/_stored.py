"""A slider on the static page: markup that the site's `slider.js` brings to life."""

import html
import json
from typing import Any

from optlib.plot._display import Shown, captioned, data_uri, picture
from optlib.plot._knobs import Knob, Position
from optlib.plot._stage import Stage, Stages


def stored(stages: Stages, alt: str, caption: str) -> Shown:
    """The first frame, the controls, and as JSON every frame and background."""
    controls = stages.controls
    frames = [_frame(stages, position) for position in controls.positions()]
    results, first = stages.render(controls.start), stages.at(controls.start)
    data: dict[str, Any] = {
        "texts": [knob._texts for knob in controls.knobs],
        "start": controls.start,
        "frames": frames,
        "scenery": stages.scenery,
        "scenes": [_scene(stages, stage, first) for stage in stages.all()],
    }
    dragged = controls.dragged
    rows = [_row(k, i) for i, k in enumerate(controls.knobs) if k not in dragged]
    if controls.steps:  # The play button goes first, right under the picture.
        rows.insert(0, _row(controls.steps, "steps"))
    if controls.point:
        data |= {"point": controls.knobs.index(dragged[0]), "pens": stages.pens.table}
        where = ", ".join(knob._texts[knob._start] for knob in dragged)
        rows.append(_point_row(controls.point._label, where))
    script = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    script = script.replace("<", "\\u003c")
    layers = [first.background, first.frame()]
    markup = (
        f'<div class="optlib-slider" style="max-width:{stages.width}px">'
        f"{picture(layers, alt, stages.figsize, first.pieces)}{''.join(rows)}"
        f'<p class="optlib-results" aria-live="polite">{html.escape(results)}</p>'
        f'<script type="application/json">{script}</script></div>'
    )
    return Shown(captioned(markup, caption), alt)


def _frame(stages: Stages, position: Position) -> tuple[str, Any]:
    """The line of results, with the frame's lines or its image."""
    if stages.controls.point:
        return stages.trace(position)
    return stages.render(position), data_uri(stages.at(position).frame())


def _scene(stages: Stages, stage: Stage, first: Stage) -> dict[str, Any]:
    """A background, unless the markup has it, and the pixels of a Point's grid."""
    scene: dict[str, Any] = {}
    if stage is not first:
        scene["image"] = data_uri(stage.background)
    if dragged := stages.controls.dragged:
        scene["grid"] = stage.pixels(*(knob._values for knob in dragged))
        scene["legends"] = stage.legends()
    return scene


def _row(knob: Knob, key: int | str) -> str:
    label = html.escape(knob._label)
    if knob._is_choice:
        return _choice_row(knob, key)
    play = (
        f'<button type="button" class="optlib-play" data-pace="{knob._pace}" '
        f'aria-pressed="false" aria-label="Play through: {label}"></button>'
    )
    return (
        f'<div class="optlib-knob"><span>{label}</span><span class="optlib-track">'
        f"{play if knob._pace else ''}"
        f'<input type="range" min="0" max="{len(knob._values) - 1}" data-knob="{key}" '
        f'value="{knob._start}" aria-label="{label}" autocomplete="off"></span>'
        f'<span class="optlib-value" aria-hidden="true">'
        f"{html.escape(knob._texts[knob._start])}</span></div>"
    )


def _choice_row(knob: Knob, key: int | str) -> str:
    """Radio buttons. The form keeps each group apart from those of other sliders."""
    label = html.escape(knob._label)
    buttons = "".join(
        f'<label><input type="radio" name="choice" value="{i}" data-knob="{key}"'
        f"{' checked' * (i == knob._start)}>{html.escape(text)}</label>"
        for i, text in enumerate(knob._texts)
    )
    return (
        f'<div class="optlib-knob optlib-choice"><span>{label}</span>'
        f'<form class="optlib-track" role="radiogroup" aria-label="{label}" '
        f'autocomplete="off">{buttons}</form>'
        f'<span class="optlib-value" aria-hidden="true">'
        f"{html.escape(knob._texts[knob._start])}</span></div>"
    )


def _point_row(label: str, where: str) -> str:
    return (
        f'<div class="optlib-knob optlib-point"><span>{html.escape(label)}</span>'
        f'<span class="optlib-value">({where})</span></div>'
    )
