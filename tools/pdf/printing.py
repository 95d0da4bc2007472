"""Print the bound book, with the numbers of its pages and its bookmarks."""

import io
import shutil
import tempfile
from pathlib import Path
from typing import Any

import matplotlib
from playwright.sync_api import Page
from pypdf import PdfReader, PdfWriter

from tools.browser import chromium, open_page, serve
from tools.pdf.document import Document, Entry

# Matplotlib's fonts, so that the pages break in the same places on every machine.
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
TYPESET = """async () => {
  await MathJax.typesetPromise(document.querySelectorAll(".sheet"));
  document.body.getBoundingClientRect();
  await document.fonts.ready;
  const raw = document.querySelectorAll(".math:not(:has(mjx-container)), mjx-merror");
  const wide = [...document.querySelectorAll("table, mjx-math")]
    .filter((box) => box.getBoundingClientRect().right > innerWidth + 1);
  return [...raw, ...wide].map((fault) => fault.closest("section")?.id ?? "solutions");
}"""
# Chromium breaks the pages a little differently if it can reuse a layout, so that is
# thrown away before each printing.
FILL_IN = """(numbers) => {
  for (const link of document.querySelectorAll(".page-of"))
    link.textContent = numbers[link.getAttribute("href").slice(1)];
  document.body.hidden = true;
  document.body.getBoundingClientRect();
  document.body.hidden = false;
}"""
PASSES = 4
# The width of the text on A4, the narrower paper, in pixels.
TEXT_WIDTH = 612


def print_book(document: Document, site: Path, target: Path) -> int:
    """Write the PDF, and return how many pages it has."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(site / "_static", folder / "site" / "_static")
        shutil.copytree(FONTS, folder / "fonts")
        (folder / "book.html").write_text(document.html, encoding="utf-8")
        with serve(folder) as address, chromium() as browser:
            page = browser.new_page(viewport={"width": TEXT_WIDTH, "height": 900})
            page.emulate_media(media="print")
            open_page(page, f"{address}/book.html")
            if faults := page.evaluate(TYPESET):
                raise ValueError(
                    f"not typeset, or too wide for the page: {set(faults)}"
                )
            printed, numbers = _until_settled(page)
    writer = PdfWriter(printed, incremental=True)
    _bookmark(writer, [Entry("contents", "Contents"), *document.contents], numbers)
    writer.add_metadata({"/Title": document.title, "/Author": document.author})
    writer.page_mode = "/UseOutlines"
    writer.write(target)
    return len(writer.pages)


def _until_settled(page: Page) -> tuple[PdfReader, dict[str, int]]:
    """Chromium cannot refer to a page, so each printing reads those of the last."""
    numbers: dict[str, int] = {}
    for _ in range(PASSES):
        pdf = page.pdf(prefer_css_page_size=True, print_background=True)
        printed = PdfReader(io.BytesIO(pdf))
        found = {
            name.lstrip("/"): (printed.get_destination_page_number(place) or 0) + 1
            for name, place in printed.named_destinations.items()
        }
        if found == numbers:
            return printed, numbers
        numbers = found
        page.evaluate(FILL_IN, numbers)
    raise RuntimeError(f"the page numbers still changed after {PASSES} printings")


def _bookmark(
    writer: PdfWriter, entries: list[Entry], numbers: dict[str, int], above: Any = None
) -> None:
    for entry in entries:
        index = numbers[entry.anchor] - 1
        mark = writer.add_outline_item(
            title=entry.title, page_number=index, parent=above, is_open=not above
        )
        _bookmark(writer, entry.below, numbers, mark)
