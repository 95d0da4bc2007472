"""The time to import all the solvers, over the time to import scipy.optimize."""

import os
import subprocess
import sys

from benchmarks.report import Table, race


def _start_with(module: str) -> None:
    # Both sides start from cached bytecode, as installed packages do.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    code = f"from {module} import *"  # `import optlib` alone loads nothing.
    subprocess.run([sys.executable, "-c", code], env=env, check=True)


def tables() -> list[Table]:
    ours, theirs = race(
        lambda: _start_with("optlib"), lambda: _start_with("scipy.optimize"), rounds=15
    )
    row = [f"{ours:.3f} s", f"{theirs:.3f} s", f"{ours / theirs:.2f}", "1 or less"]
    return [
        Table(
            "Starting Python and importing",
            ["optlib", "scipy.optimize", "Ratio", "Target", "Verdict"],
            [[*row, "met" if ours <= theirs else "**missed**"]],
        )
    ]
