"""Run ruff on the code cells of the book: `python -m tools.lint [PAGE.md ...]`."""

import subprocess
import sys
from pathlib import Path

import nbformat

from tools.notebooks import ROOT, notebooks, read


def lint(path: Path) -> bool:
    """Whether the page's cells pass, with the project's own ruff settings."""
    name = str(path.with_suffix(".ipynb"))
    command = [sys.executable, "-m", "ruff", "check", "-q", "--stdin-filename", name]
    cells = nbformat.writes(read(path)).encode()
    return subprocess.run(command, input=cells, cwd=ROOT).returncode == 0


if __name__ == "__main__":
    pages = [Path(name).resolve() for name in sys.argv[1:]] or notebooks()
    failures = [page for page in pages if not lint(page)]
    sys.exit(bool(failures))
