"""Set up .venv with the pinned packages: `python tools/environment.py`.

This runs before anything is installed, and on Pythons too old for the rest.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST, NEWEST = (3, 11), (3, 14)
WINDOWS = sys.platform == "win32"


def is_usable(python: Path) -> bool:
    """Whether an environment has pip, and was made by this version of Python."""
    code = f"import pip, sys; sys.exit(sys.version != {sys.version!r})"
    try:
        return subprocess.call([python, "-c", code], stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def main() -> int:
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        found, oldest, newest = (
            f"{version[0]}.{version[1]}"
            for version in (sys.version_info, OLDEST, NEWEST)
        )
        retry = f"py -{newest}" if WINDOWS else f"make book PYTHON=python{newest}"
        sys.exit(
            f"The book needs Python {oldest} to {newest}, and this is {found}. "
            f"Use another, as in: {retry}"
        )
    folder = ROOT / ".venv"
    python = folder / ("Scripts" if WINDOWS else "bin") / "python"
    # Without --clear, an old folder would keep its old interpreter.
    create = [sys.executable, "-m", "venv", "--clear", str(folder)]
    if not is_usable(python) and subprocess.call(create):
        return 1
    install = [str(python), "-m", "pip", "install", "-q", "-r", "requirements.txt"]
    return subprocess.call(install, cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
