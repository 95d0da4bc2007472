"""Dragging a point, playing a slider, and the panels of a figure on a phone."""

import base64
import io
import re

import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect
from scipy.ndimage import binary_dilation

from optlib import linesearch, problems
from optlib.unconstrained import bfgs
from tools.browser import open_page

pytestmark = pytest.mark.slow

ZIGZAG = "book/unconstrained/steepest-descent"
DRAGGED = [
    "book/index",
    "book/least-squares/projection",
    ZIGZAG,
    "book/unconstrained/newton",
    "book/constrained/inequality",
]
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


def ink(address):
    image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))
    return np.asarray(image.convert("RGBA"))[..., 3] > 100


@pytest.mark.parametrize("name", DRAGGED)
def test_the_browser_draws_what_matplotlib_draws(slider, built, name):
    root = slider(name)
    canvas = root.locator("canvas")
    drawn = ink(canvas.evaluate("canvas => canvas.toDataURL()"))
    page = BeautifulSoup((built / f"{name}.html").read_bytes(), "html.parser")
    stored = ink(page.select_one(".optlib-slider:has(.optlib-point) img + img")["src"])
    box = canvas.bounding_box()
    x, y = (ring(root) - [box["x"], box["y"]]) * drawn.shape[1] / box["width"]
    rows, columns = np.indices(drawn.shape)
    on_ring = abs(np.hypot(columns - x, rows - y) - 19.5) < 5  # Matplotlib draws it.
    assert stored[on_ring].mean() > 0.3 and drawn.sum() > 500
    assert not (drawn & ~binary_dilation(stored, iterations=3)).any()
    assert not (stored & ~on_ring & ~binary_dilation(drawn, iterations=3)).any()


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


def test_a_choice_of_function_changes_the_background(slider):
    root, seen = slider("book/index"), []
    for position in "0120":
        root.locator("input").first.fill(position)
        seen.append(root.locator("img").get_attribute("src"))
    assert len(set(seen)) == 3 and seen[0] == seen[-1]


def test_a_finger_taps_and_drags_the_point_and_scrolls_beside_it(slider):
    root = slider(ZIGZAG, **PHONE)
    page, start = root.page, ring(root)
    touch = page.context.new_cdp_session(page)

    def swipe(begin, end):
        for i, (x, y) in enumerate(np.linspace(begin, end, 8).tolist()):
            kind, points = "touchMove" if i else "touchStart", [{"x": x, "y": y}]
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": points}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    page.touchscreen.tap(*(start + [-120, 50]))
    expect(place(root)).not_to_have_text("(10, 1)")
    assert np.allclose(ring(root), start + [-120, 50], atol=8)
    swipe(ring(root), start)
    expect(place(root)).to_have_text("(10, 1)")
    top = page.evaluate("scrollY")
    swipe(start + [-150, 60], start + [-150, -40])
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
        root.locator("input").last,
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
