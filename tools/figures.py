"""Make each captioned output a figure, which Sphinx then numbers and links."""

import html
import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

CAPTION = re.compile(r'<p class="optlib-caption"><em>(.*?)</em></p>')


def number_figures(app: Sphinx, doctree: Any) -> None:
    """The second figure of a page has the anchor `figure-2`, whatever its chapter."""
    outputs = [
        raw for raw in doctree.findall(nodes.raw) if CAPTION.search(raw.astext())
    ]
    for count, raw in enumerate(outputs, 1):
        markup, caption, _ = CAPTION.split(raw.astext())
        raw[:] = [nodes.Text(markup)]
        text = nodes.caption("", html.unescape(caption))
        # The download finds its figure by this text.
        text["support_smartquotes"] = False
        figure = nodes.figure("", ids=[f"figure-{count}"])
        raw.parent.replace(raw, figure)
        figure += [raw, text]
