"""The first page: its lists become cards, and each part of the book gets a picture."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from tools.vignettes import HEIGHT, VIGNETTES, WIDTH, svg

PAGE = "book/index"


def make_cards(app: Sphinx, doctree: Any) -> None:
    if app.env.docname != PAGE:
        return
    app.env.metadata[PAGE]["html_theme.sidebar_secondary.remove"] = True
    doctree.next_node(nodes.section)["classes"].append("optlib-landing")
    parts, ways, *_ = doctree.findall(nodes.bullet_list)
    for cards in (parts, ways):
        cards["classes"].append("optlib-cards")
    for card, draw in zip(parts, VIGNETTES, strict=True):
        image = (
            f'<img class="dark-light optlib-vignette" alt="{draw.__doc__}" '
            f'src="../_images/{draw.__name__}.svg" width="{WIDTH}" height="{HEIGHT}">'
        )
        card.insert(0, nodes.raw("", image, format="html"))


def write_vignettes(app: Sphinx, page: str, *_: Any) -> None:
    if page == PAGE:
        (folder := Path(app.outdir, "_images")).mkdir(exist_ok=True)
        for draw in VIGNETTES:
            (folder / f"{draw.__name__}.svg").write_text(svg(draw), encoding="utf-8")
