"""Places inside pages that links and search results can lead to."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

GLOSSARY = "book/appendix/glossary"


def label_pages(app: Sphinx, doctree: Any) -> None:
    """Let a link be `page.md#label`, which in JupyterLab at least opens the page."""
    slugs = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for label, anchor in doctree.nameids.items():
        slugs.setdefault(label, (0, anchor, ""))


def label_terms(app: Sphinx, doctree: Any) -> None:
    """Give each entry of the glossary an anchor."""
    if app.env.docname == GLOSSARY:
        for entry in doctree.findall(nodes.list_item):
            name = entry.next_node(nodes.strong).astext()
            entry["ids"].append(nodes.make_id(f"term-{name}"))
