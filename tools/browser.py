"""Serve a folder on this machine and open it in the Chromium found on PATH."""

import contextlib
import functools
import shutil
import threading
from collections.abc import Iterator
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

# Milliseconds. Every wait is for a condition, so only a failure takes this long.
PATIENCE = 180_000


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-gpu", "--disable-quic"]
        )
        yield browser
        browser.close()


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        pass


@contextlib.contextmanager
def serve(folder: Path) -> Iterator[str]:
    """The address at which `folder` is served."""
    handler = functools.partial(_QuietHandler, directory=str(folder))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def open_page(page: Page, url: str) -> None:
    """Load a page, and wait until its mathematics is typeset."""
    page.set_default_timeout(PATIENCE)
    page.goto(url)
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    page.evaluate("async () => { await document.fonts.ready }")


def unfold(page: Page, *, code: bool = True) -> None:
    """Open every proof and solution, and unless told otherwise all folded code."""
    page.add_style_tag(content="* { transition: none !important }")
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden')"
        ".forEach(box => box.classList.remove('toggle-hidden'))"
    )
    if code:
        page.evaluate(
            "document.querySelectorAll('article details').forEach(d => d.open = true)"
        )
    settle(page)


def settle(page: Page) -> None:
    """Wait until the page is laid out, with its fonts, and has stopped moving."""
    page.evaluate(
        """async () => {
          const drawn = () => new Promise((done) =>
            requestAnimationFrame(() => requestAnimationFrame(done)));
          await drawn();
          await document.fonts.ready;
          const moves = document.getAnimations().filter((a) => a.transitionProperty);
          await Promise.allSettled(moves.map((move) => move.finished));
          await drawn();
        }"""
    )
