"""What a reader does: drag, press keys, open the menu, search, print and download."""

import io
import re

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from PIL import Image
from playwright.sync_api import expect
from traitlets.config import Config

from tools.browser import open_page, unfold
from tools.execution import kernel_address

pytestmark = pytest.mark.slow

CHAPTER = "book/foundations/fixed-points"


@pytest.fixture
def phone(browser, site):
    page = browser.new_page(
        viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True
    )
    open_page(page, f"{site}/{CHAPTER}.html")
    yield page
    page.close()


@pytest.fixture
def desktop(browser, site):
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    open_page(page, f"{site}/{CHAPTER}.html")
    yield page
    page.close()


def test_the_root_of_the_site_leads_to_the_landing_page(desktop, site):
    desktop.goto(f"{site}/")
    desktop.wait_for_url(f"{site}/book/index.html")
    expect(desktop.locator(".optlib-slider")).to_be_visible()


def test_the_keyboard_moves_one_slider_and_no_other(desktop):
    first, second = desktop.locator(".optlib-slider").all()
    untouched = second.inner_text()
    before = first.locator(".optlib-picture").screenshot()
    for _ in range(6):
        first.locator("input").press("ArrowRight")
    expect(first.locator(".optlib-value")).to_have_text("4")
    expect(first.locator("input")).to_have_attribute("aria-valuetext", "4")
    expect(first.locator(".optlib-results")).to_contain_text("4 iterations")
    assert first.locator(".optlib-picture").screenshot() != before
    assert second.inner_text() == untouched
    assert desktop.url.endswith(f"{CHAPTER}.html")  # Arrow keys also turn pages.


def test_a_finger_moves_each_control_of_a_slider(phone):
    slider = phone.locator(".optlib-slider").nth(1)
    rate, start = slider.locator("input").all()
    box = rate.bounding_box()
    rate.tap(position={"x": box["width"] - 3, "y": box["height"] / 2})
    start.tap(position={"x": 3, "y": box["height"] / 2})
    expect(slider.locator(".optlib-value")).to_have_text(["0.28", "1"])
    expect(slider.locator(".optlib-results")).to_contain_text("not converged")


def test_the_phone_menu_opens_and_leads_to_a_chapter(phone):
    phone.locator(".primary-toggle:visible").first.tap()
    phone.locator("a:visible[href$='line-search.html']").first.tap()
    phone.wait_for_url("**/line-search.html")
    expect(phone.locator("article h1")).to_contain_text("Line search")


def test_the_drawer_of_sections_closes_after_a_choice(phone):
    phone.locator(".secondary-toggle:visible").tap()
    drawer = phone.locator("#pst-secondary-sidebar-modal")
    drawer.get_by_role("link", name="Exercises").tap()
    expect(drawer).to_be_hidden()
    expect(phone.locator("#exercises > h2")).to_be_in_viewport()


def test_the_contents_scroll_to_the_open_page(desktop, phone, site):
    for page in (desktop, phone):
        open_page(page, f"{site}/book/beyond/predictive-control.html")
    phone.locator(".primary-toggle:visible").first.tap()
    for page in (desktop, phone):
        expect(page.locator(".bd-docs-nav li.current > a")).to_be_in_viewport()


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_search_finds_a_chapter(screen, request):
    page = request.getfixturevalue(screen)
    page.locator(".search-button__button:visible").first.click()
    box = page.locator("input[type=search]:visible")
    box.fill("Kantorovich")
    box.press("Enter")
    found = page.locator("#search-results a[href*='steepest-descent']")
    expect(found.first).to_be_visible()


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("LICQ", "equality"),
        ("Krylov", "conjugate-directions"),
        ("NNLS", "constrained-least-squares"),
    ],
)
def test_search_finds_a_name_of_the_field(desktop, site, name, place):
    desktop.goto(f"{site}/search.html?q={name}")
    found = desktop.locator(f"#search-results a[href*='/{place}.html']")
    expect(found.first).to_be_visible()


def test_print_shows_the_text_and_figures_without_the_controls(desktop):
    desktop.emulate_media(media="print")
    for control in (".bd-sidebar-primary", ".optlib-slider input", ".copybtn"):
        expect(desktop.locator(control).first).to_be_hidden()
    expect(desktop.locator(".optlib-picture").first).to_be_visible()
    expect(desktop.locator(".optlib-results").first).to_be_visible()
    assert 6 <= desktop.pdf().count(b"/Type /Page\n") <= 16


def test_a_click_on_its_title_opens_a_solution_and_only_that_one_is_printed(desktop):
    reader = pytest.importorskip("pypdf").PdfReader
    solution = desktop.locator("div.solution").first
    solution.locator(".admonition-title").click(position={"x": 220, "y": 15})
    expect(solution.get_by_text("The cosine maps")).to_be_visible()
    assert desktop.url.endswith(f"{CHAPTER}.html")
    pages = [page.extract_text() for page in reader(io.BytesIO(desktop.pdf())).pages]
    text = " ".join(" ".join(pages).split())
    assert text.count("Solution to") == 1 and "The cosine maps" in text
    assert "Click to" not in text and re.match(r"4\. ?Fixed", text)


def test_the_download_runs_by_itself(built, tmp_path, monkeypatch):
    monkeypatch.delenv("OPTLIB_NOTEBOOK", raising=False)
    notebook = nbformat.read(built / f"_sources/{CHAPTER}.ipynb", 4)
    place = {"metadata": {"path": str(tmp_path)}}
    config = Config(KernelManager=kernel_address())
    NotebookClient(notebook, config=config, timeout=300, resources=place).execute()
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("application/vnd.jupyter.widget-view+json") == 2


def test_no_ink_of_a_formula_is_clipped(desktop, site):
    """The bar of a transpose is the first thing to go."""

    def picture():
        png = desktop.locator("article").first.screenshot()
        return np.asarray(Image.open(io.BytesIO(png)).convert("L"), dtype=int)

    open_page(desktop, f"{site}/book/unconstrained/quasi-newton.html")
    unfold(desktop, code=False)
    shown = picture()
    desktop.add_style_tag(content=".math, mjx-container {overflow: visible !important}")
    assert np.abs(picture() - shown).max() < 60
