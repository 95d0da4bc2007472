"""A screenshot of a whole figure shows what Matplotlib drew, in both themes."""

import base64
import io

import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image
from scipy.ndimage import gaussian_filter, maximum_filter, minimum_filter

from optlib.plot._display import flattened
from tools.browser import open_page
from tools.notebooks import ROOT, pages

pytestmark = pytest.mark.slow

DRAGGED = [p for p in pages() if "plot.Point(" in (ROOT / f"{p}.md").read_text("utf-8")]
FIGURE = ".optlib-slider:has(.optlib-point) .optlib-picture"
# The ring is Matplotlib's in the one picture, and the page's own in the other.
RING = 22


@pytest.fixture(scope="module")
def tab(browser):
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    yield page
    page.close()


def drawn(built, name):
    page = BeautifulSoup((built / f"{name}.html").read_bytes(), "html.parser")
    images = page.select_one(FIGURE).select("img")
    return flattened(base64.b64decode(i["src"].partition(",")[2]) for i in images)


def misfit(element, expected, ring):
    """The most by which a pixel is lighter or darker than all near its place."""
    shot = Image.open(io.BytesIO(element.screenshot()))
    seen, wanted = (
        gaussian_filter(np.asarray(image.convert("L").resize(shot.size), float), 1.5)
        for image in (shot, expected)
    )
    seen *= wanted.max() / seen.max()  # The dark theme dims a figure.
    apart = np.maximum(
        seen - maximum_filter(wanted, 3), minimum_filter(wanted, 3) - seen
    )
    box, center = element.bounding_box(), ring.bounding_box()
    rows, columns = np.indices(apart.shape)
    x, y = (center[k] + center["width"] / 2 - box[k] for k in "xy")
    apart[np.hypot(columns - x, rows - y) < RING] = 0
    return apart[6:-6, 6:-6].max()


def use(page, theme):
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)


@pytest.mark.parametrize("name", DRAGGED)
def test_lines_lie_on_their_axes_in_both_themes(tab, site, built, name):
    open_page(tab, f"{site}/{name}.html")
    figure, expected = tab.locator(FIGURE).first, drawn(built, name)
    ring = figure.locator(".optlib-handle")
    for theme in ("light", "dark"):
        use(tab, theme)
        assert misfit(figure, expected, ring) < 25, theme
    tab.add_style_tag(content=f"{FIGURE} img {{ padding: 8px !important }}")
    assert misfit(figure, expected, ring) > 50


def test_a_stack_of_panels_looks_the_same_in_both_themes(browser, site):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    open_page(page, f"{site}/book/unconstrained/nonlinear-fitting.html")
    stacks = page.locator(".optlib-stacked:visible").all()
    assert len(stacks) >= 2
    for stack in stacks:
        shots = []
        for theme in ("light", "dark"):
            use(page, theme)
            image = Image.open(io.BytesIO(stack.screenshot())).convert("L")
            shots.append(np.asarray(image, float)[6:-6, 6:-6])
        light, dark = (gaussian_filter(shot / shot.max(), 1) for shot in shots)
        assert abs(light - dark).max() < 0.1
    page.close()
