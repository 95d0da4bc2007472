"""Dragging a point, playing a slider, and the panels of a figure on a phone."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from optlib import linesearch, problems
from optlib.unconstrained import bfgs
from tools.browser import open_page

pytestmark = pytest.mark.slow

ZIGZAG = "book/unconstrained/steepest-descent"
PHONE = {
    "viewport": {"width": 390, "height": 800},
    "has_touch": True,
    "is_mobile": True,
}


@pytest.fixture
def slider(browser, site):
    """Opens a page, and gives its slider that has a point."""
    opened = []

    def on(name, **screen):
        opened.append(browser.new_page(**screen))
        open_page(opened[-1], f"{site}/{name}.html")
        found = opened[-1].locator(".optlib-slider:has(.optlib-handle)")
        found.scroll_into_view_if_needed()
        return found

    yield on
    for page in opened:
        page.close()


def place(slider):
    return slider.locator(".optlib-point .optlib-value")


def ring(slider):
    box = slider.locator(".optlib-handle").bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def swipe(page, begin, end):
    touch = page.context.new_cdp_session(page)
    for i, (x, y) in enumerate(np.linspace(begin, end, 8).tolist()):
        kind, points = "touchMove" if i else "touchStart", [{"x": x, "y": y}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_keys_and_the_mouse_move_the_start_to_the_runs_that_optlib_makes(slider):
    root = slider("book/index")
    page, before = root.page, ring(root)
    for key in ["ArrowRight"] * 5 + ["ArrowDown"] * 10:
        root.locator(".optlib-handle").press(key)
    expect(place(root)).to_have_text("(−0.7, 0)")
    assert page.url.endswith("index.html")  # Arrow keys also turn pages.
    after = ring(root)
    page.mouse.move(*after)
    page.mouse.down()
    page.mouse.move(*(after + (after - before) * [2, -0.5]), steps=4)
    expect(place(root)).to_have_text("(0.3, 0.5)")
    valley, start = problems.rosenbrock(), [np.linspace(-1.6, 1.6, 33)[19], 0.5]
    run = bfgs(valley.fun, start, jac=valley.jac, search=linesearch.wolfe)
    expect(root.locator(".optlib-results")).to_contain_text(f"BFGS {run.nit},")
    page.mouse.move(0, 0)
    page.mouse.up()
    page.mouse.move(*after)
    expect(place(root)).to_have_text("(−1.6, 1.5)")


def test_the_ring_stays_where_it_was_gripped_and_moves_smoothly(slider):
    root = slider("book/index")
    mouse, center = root.page.mouse, ring(root)
    mouse.move(*(center + [11, 0]))
    mouse.down()
    for way in ([4, 0], [7, 3], [9, 5], [40, 22]):
        mouse.move(*(center + [11, 0] + way))
        assert np.allclose(ring(root), center + way, atol=1.5)
    mouse.up()
    expect(place(root)).not_to_have_text("(−1.2, 1)")


def test_a_tap_beside_the_ring_moves_it_and_a_click_on_the_legend_does_not(slider):
    root = slider("book/index", **PHONE)
    picture = root.locator(".optlib-picture")
    picture.click(position={"x": 195, "y": 12})
    expect(place(root)).to_have_text("(−1.2, 1)")
    aim = ring(root) + [17, 8]
    root.page.touchscreen.tap(*aim)
    expect(place(root)).not_to_have_text("(−1.2, 1)")
    assert np.allclose(ring(root), aim, atol=5)


def test_a_pause_does_not_cut_the_next_path_short_but_a_chosen_step_does(slider):
    root = slider("book/index")
    steps, play = root.locator("[data-knob=steps]"), root.locator(".optlib-play")
    play.evaluate("button => { button.click(); button.click() }")
    expect(steps).to_have_value("0")
    root.locator(".optlib-handle").press("ArrowRight")
    expect(steps).to_have_value(steps.get_attribute("max"))
    steps.fill("1")
    root.locator(".optlib-handle").press("ArrowRight")
    expect(steps).to_have_value("1")


def test_a_scroll_that_begins_on_a_track_leaves_its_value(slider):
    root = slider("book/index", **PHONE)
    steps = root.locator("[data-knob=steps]")
    box, before = steps.bounding_box(), steps.input_value()
    begin = np.array([box["x"] + box["width"] / 3, box["y"] + box["height"] / 2])
    swipe(root.page, begin, begin + [3, -150])
    root.page.wait_for_function("scrollY > 50")
    expect(steps).to_have_value(before)
    expect(steps).to_have_attribute("aria-valuetext", before)


def test_a_choice_of_function_changes_the_background(slider):
    root, seen = slider("book/index"), []
    for name in ("valley", "bowl", "two pits", "valley"):
        root.get_by_role("radio", name=name).check()
        seen.append(root.locator("img").get_attribute("src"))
    assert len(set(seen)) == 3 and seen[0] == seen[-1]


def test_a_finger_taps_and_drags_the_point_and_scrolls_beside_it(slider):
    root = slider(ZIGZAG, **PHONE)
    page, start = root.page, ring(root)
    page.touchscreen.tap(*(start + [-120, 50]))
    expect(place(root)).not_to_have_text("(10, 1)")
    assert np.allclose(ring(root), start + [-120, 50], atol=8)
    swipe(page, ring(root), start)
    expect(place(root)).to_have_text("(10, 1)")
    top = page.evaluate("scrollY")
    swipe(page, start + [-150, 60], start + [-150, -40])
    page.wait_for_function("top => scrollY > top + 30", arg=top)
    expect(place(root)).to_have_text("(10, 1)")


def test_a_phone_stacks_the_panels_at_nearly_their_full_size(slider):
    root = slider(ZIGZAG, **PHONE)
    upper, lower = (w.bounding_box() for w in root.locator(".optlib-window").all())
    assert lower["y"] >= upper["y"] + upper["height"] - 1
    assert all(
        image.bounding_box()["width"] > 520 for image in root.locator("img").all()
    )
    second = root.locator(".optlib-window").last
    before = second.screenshot()
    root.locator(".optlib-handle").press("ArrowUp")
    assert second.screenshot() != before
    root.page.set_viewport_size({"width": 900, "height": 800})
    expect(root.locator(".optlib-window")).to_have_count(0)
    root.locator(".optlib-handle").press("ArrowUp")
    expect(place(root)).to_have_text("(10, 1.5)")


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_nothing_moves_until_play_is_pressed_and_it_stops_at_the_end(slider, motion):
    root = slider(ZIGZAG, reduced_motion=motion)
    clock, steps, play = (
        root.page.clock,
        root.locator("[data-knob=steps]"),
        root.locator("button"),
    )
    clock.install()
    open_page(root.page, root.page.url)
    clock.pause_at(root.page.evaluate("Date.now() / 1000") + 60)
    pace = int(play.get_attribute("data-pace"))
    expect(steps).to_have_value("20")
    play.press("Enter")
    expect(steps).to_have_value("0")
    clock.run_for(3 * pace)
    play.press("Space")
    clock.run_for(3 * pace)
    expect(steps).to_have_value("3")
    play.press("Enter")
    clock.run_for(30 * pace)
    expect(steps).to_have_value("20")
    expect(play).to_have_attribute("aria-pressed", "false")


def test_every_slider_over_iterations_has_a_play_button(built):
    pattern = r'<div class="optlib-knob"><span>iteration.*?<input'
    pages = [path.read_text(encoding="utf-8") for path in built.glob("book/*/*.html")]
    rows = [row for page in pages for row in re.findall(pattern, page)]
    assert len(rows) >= 8 and all("optlib-play" in row for row in rows)
