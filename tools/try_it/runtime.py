"""Fetch the page's Python and its editor, and put them into the site."""

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

from tools.notebooks import ROOT

logger = logging.getLogger(__name__)

HERE = Path(__file__).parent
FETCHED = ROOT / "_build" / "python"
SOURCES = ["package.json", "package-lock.json", "requirements.txt", "editor.mjs"]
PYODIDE = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json"]
PYODIDE += ["python_stdlib.zip"]
PLATFORM = ["--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14"]
# It stands for optlib.plot, which needs Matplotlib. The page's code adds `iterates`.
PLOT = """\
def __getattr__(name):
    kind = AttributeError if name.startswith("_") else ImportError
    raise kind(f"the page has no plot.{name}")
"""
NOTICE = """\
The files here are others' work. Pyodide is under the Mozilla Public License 2.0, and
its source is at https://github.com/pyodide/pyodide. It contains CPython, under the
Python Software Foundation License. NumPy's licenses are inside its wheel. These
packages are in editor.mjs:
"""
PATIENCE = 600


class Missing(Exception):
    """What could not be had."""


def install(app: Sphinx, error: Exception | None) -> None:
    """No page depends on the outcome, so a later build can make up for a failure."""
    if error or not any(app.env.metadata[p].get("try_it") for p in app.env.found_docs):
        return
    folder = Path(app.outdir, "_static", "python")
    shutil.rmtree(folder, ignore_errors=True)
    try:
        fetched = fetch()
    except Missing as missing:
        logger.info(  # A warning would fail the build.
            "\nThe book is built, but its experiments will not run in the page: %s\n"
            "Build it again when that is mended.\n",
            missing,
            color="yellow",
        )
        return
    shutil.copytree(fetched, folder / fetched.name)
    write_library(folder / "library.zip")
    sizes = {path.name: path.stat().st_size for path in fetched.iterdir()}
    contents = {"folder": fetched.name, "sizes": sizes}
    (folder / "contents.json").write_text(json.dumps(contents), encoding="utf-8")


def fetch() -> Path:
    """The fetched files' folder. Its name changes with them, for browsers' caches."""
    pins = b"".join((HERE / name).read_bytes() for name in SOURCES)
    folder = FETCHED / hashlib.sha256(pins).hexdigest()[:12]
    if folder.is_dir():
        return folder
    if (npm := shutil.which("npm")) is None:
        raise Missing("npm is not on PATH. It comes with Node.js.")
    FETCHED.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=FETCHED) as name:
        work = Path(name)
        for source in SOURCES:
            shutil.copy(HERE / source, work)
        quick = ["--no-audit", "--no-fund", "--fetch-retries=1"]
        _call(
            "npm could not fetch Pyodide", work, npm, "ci", "--ignore-scripts", *quick
        )
        _call("npm could not bundle the editor", work, npm, "run", "bundle")
        _call(
            "pip could not fetch NumPy's wheel",
            *(work, sys.executable, "-m", "pip", "download", "--dest", "site"),
            *("--no-deps", "--only-binary", ":all:", *PLATFORM, "--retries", "1"),
            *("--require-hashes", "-r", "requirements.txt"),
        )
        for file in PYODIDE:
            shutil.copy(work / "node_modules" / "pyodide" / file, work / "site")
        _write_notice(work)
        if not folder.exists():  # Another build may have been quicker.
            (work / "site").rename(folder)
    return folder


def _call(otherwise: str, folder: Path, *command: str) -> None:
    try:
        subprocess.run(
            command, cwd=folder, check=True, capture_output=True, timeout=PATIENCE
        )
    except (subprocess.SubprocessError, OSError) as error:
        said = (getattr(error, "stderr", None) or b"").decode(errors="replace")
        raise Missing(f"{otherwise}.\n{said.strip()[-800:] or error}") from None


def _write_notice(work: Path) -> None:
    bundled = json.loads((work / "inputs.json").read_bytes())["inputs"]
    homes = {home for name in bundled for home in Path(name).parents[:-1]}
    licenses = sorted(home for home in homes if (work / home / "LICENSE").exists())
    texts = [
        f"{'/'.join(home.parts[1:])}\n\n{(work / home / 'LICENSE').read_text('utf-8')}"
        for home in licenses
    ]
    (work / "site" / "LICENSES.txt").write_text("\n".join([NOTICE, *texts]), "utf-8")


def write_library(target: Path) -> None:
    """What the page's Python can import, besides NumPy."""
    parts = ["algorithms/*.py", "plot/_colors.py", "plot/_sketch/*.py"]
    files = {p: ROOT for part in parts for p in (ROOT / "optlib").glob(part)}
    files |= dict.fromkeys((HERE / "page").glob("*.py"), HERE)
    texts = {p.relative_to(top).as_posix(): p.read_bytes() for p, top in files.items()}
    texts |= {"optlib/__init__.py": b"", "optlib/plot/__init__.py": PLOT.encode()}
    with zipfile.ZipFile(target, "w") as archive:
        for name in sorted(texts):  # With no dates, each build gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), texts[name], zipfile.ZIP_DEFLATED)
