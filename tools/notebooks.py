"""Find and read the book's pages."""

import hashlib
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jupytext
import yaml

ROOT = Path(__file__).resolve().parent.parent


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


def library_digest(library: Path = ROOT / "optlib") -> str:
    """A fingerprint of all that a chapter's outputs depend on, besides its own code."""
    digest = hashlib.sha256()
    for path in sorted([*library.rglob("*.py"), *library.rglob("*.csv")]):
        digest.update(path.relative_to(library).as_posix().encode())
        digest.update(path.read_bytes())
    for package in ("numpy", "scipy", "matplotlib"):
        digest.update(version(package).encode())
    return digest.hexdigest()[:16]
