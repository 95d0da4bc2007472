"""Find and read the book's pages."""

from pathlib import Path
from typing import Any

import jupytext
import yaml

ROOT = Path(__file__).resolve().parent.parent
# Pages for those who work on the solvers. Links lead to them, and the contents do not.
UNLISTED = ["book/appendix/benchmarks"]


def is_notebook(path: Path) -> bool:
    """Whether a file is a MyST notebook, and not a plain page."""
    if path.suffix != ".md" or ".ipynb_checkpoints" in path.parts:
        return False
    text = path.read_text(encoding="utf-8")
    return text.startswith("---") and "kernelspec:" in text.split("---")[1]


def notebooks() -> list[Path]:
    """Every notebook of the book."""
    return sorted(filter(is_notebook, (ROOT / "book").rglob("*.md")))


def _parts() -> list[dict[str, Any]]:
    return yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))["parts"]


def parts() -> dict[str, list[str]]:
    """The pages under each caption of the contents."""
    return {p["caption"]: [entry["file"] for entry in p["chapters"]] for p in _parts()}


def pages() -> list[str]:
    """Every page in reading order, by a name such as book/index."""
    return ["book/index", *(name for names in parts().values() for name in names)]


def chapters() -> list[Path]:
    """The files of the numbered chapters, in order."""
    numbered = [part["chapters"] for part in _parts() if part.get("numbered")]
    return [ROOT / f"{entry['file']}.md" for part in numbered for entry in part]


def read(path: Path) -> Any:
    """The notebook as JupyterLab sees it."""
    return jupytext.read(path, fmt="md:myst")
