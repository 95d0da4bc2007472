"""Give each page only the scripts and styles that it uses."""

from typing import Any

from sphinx.application import Sphinx

# Jupyter Book loads Thebe twice, and the second copy is a script error. marks.js does
# the work of Sphinx's highlighter, which would cut into formulas. The search page
# names its own script.
UNUSED = ["thebe", "design", "sphinx_highlight.js", "_static/search.js"]
# What a page's body must have, for an asset to be of use to it.
NEEDS = {
    "mathjax": 'class="math',
    "try-it/": "try-it-bar",
    "playground": "playground-f",
}


def drop_unused(app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
    body = context.get("body", "")
    unused = UNUSED + [asset for asset, mark in NEEDS.items() if mark not in body]
    for kind in ("script_files", "css_files"):
        context[kind] = [asset for asset in context[kind] if _is_kept(asset, unused)]


def _is_kept(asset: Any, unused: list[str]) -> bool:
    text = f"{asset.filename}{asset.attributes}".lower()
    return not any(word in text for word in unused)
