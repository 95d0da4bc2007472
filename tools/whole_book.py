"""Link the site to the PDF of the whole book, if `make pdf` has put one in it."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from tools.pdf import NAME


def look_for_pdf(app: Sphinx, config: Config) -> None:
    """When the answer changes, Sphinx writes every page again."""
    config.optlib_has_pdf = Path(app.outdir, NAME).exists()


def offer_pdf(app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
    """In the download menu of every page, and at the foot of the landing page."""
    if not app.config.optlib_has_pdf:
        return
    url = context["pathto"](NAME, 1)
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            group["buttons"].append(
                {
                    "type": "link",
                    "url": url,
                    "text": "whole book",
                    "tooltip": "Download the whole book as a PDF",
                    "icon": "fas fa-book",
                    "label": "download-book-button",
                }
            )
    if page == app.config.root_doc:
        context["body"] += (
            f'<p class="optlib-whole-book">To read on paper, take <a href="{url}">the '
            "whole book as a PDF</a>.</p>"
        )
