"""The Colab button. Colab cannot open a .md file, so it gets the download."""

from typing import Any

from sphinx.application import Sphinx

# The workflow that publishes the site pushes the downloads to this branch.
BRANCH = "notebooks"
COLAB = "https://colab.research.google.com"
GITHUB = "https://github.com/"


def launch_buttons(buttons: dict[str, Any], repository: str) -> dict[str, Any]:
    """Those that can open this repository. Colab reads from GitHub alone."""
    if not repository:
        return {}
    return buttons | {"colab_url": COLAB if repository.startswith(GITHUB) else ""}


def aim_colab(app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
    name = app.config.html_theme_options["repository_url"].removeprefix(GITHUB)
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("url", "").startswith(COLAB):
                button["url"] = f"{COLAB}/github/{name}/blob/{BRANCH}/{page}.ipynb"
