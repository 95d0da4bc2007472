"""Check that the pins have wheels on each system and Python: `python -m tools.pins`.

This asks pip's resolver, needs the package index, and installs nothing.

To renew the pins, run this in a fresh Python 3.11 environment with pip 25.1 or later::

    pip install --group book -e ".[plot]"
    pip freeze --all --exclude-editable --exclude pip

Put that list between the first and last lines of requirements.txt, and copy the new
versions into binder/requirements.txt, with the `notebook` that fits its JupyterLab.
Then run .ci/run, and this check. Cap a package that fails in pyproject.toml, with the
reason. The range of Pythons is in `tools.environment`.
"""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from tools.environment import NEWEST, OLDEST, ROOT

GLIBCS = [f"manylinux_2_{minor}" for minor in range(17, 29)] + ["manylinux2014"]
# pip reads environment markers as the running system, so the packages that only
# another system asks for are named beside its tags.
SYSTEMS = {
    "Linux": ([f"{glibc}_x86_64" for glibc in GLIBCS], []),
    "Linux on ARM": ([f"{glibc}_aarch64" for glibc in GLIBCS], []),
    "macOS on Intel": (["macosx_13_0_x86_64"], ["appnope"]),
    "macOS on ARM": (["macosx_13_0_arm64"], ["appnope"]),
    "Windows": (["win_amd64"], ["colorama", "pywinpty"]),
}


def resolves(system: str, python: str) -> bool:
    tags, extra = SYSTEMS[system]
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    with tempfile.TemporaryDirectory() as target:
        command = [sys.executable, "-m", "pip", "install", "--dry-run", "-qq"]
        command += ["--only-binary=:all:", "--target", target]
        command += ["--python-version", python, *(f"--platform={t}" for t in tags)]
        failed = subprocess.call([*command, *extra, *(p for p in lines if "==" in p)])
    print(f"{system}, Python {python}: {'FAILED' if failed else 'ok'}", flush=True)
    return not failed


if __name__ == "__main__":
    pythons = [f"3.{minor}.0" for minor in range(OLDEST[1], NEWEST[1] + 1)]
    with ThreadPoolExecutor(4) as pool:
        outcomes = pool.map(lambda case: resolves(*case), product(SYSTEMS, pythons))
        sys.exit(not all([*outcomes]))
