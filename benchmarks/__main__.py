"""Run optlib beside SciPy, and print the tables of the book's benchmark appendix."""

import argparse
import importlib
import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

APPENDIX = Path(__file__).resolve().parent.parent / "book/appendix/benchmarks.md"
GROUPS = {
    "sets": ["nist_nonlinear", "nist_linear", "maros_meszaros", "netlib"],
    "nonlinear": ["mgh", "hock_schittkowski", "calls"],
    "traps": ["traps"],
    "speed": [
        "speed_unconstrained",
        "speed_bounds",
        "speed_sqp",
        "speed_programs",
        "speed_import",
    ],
    "book": ["book_budgets"],
    "page": ["python_in_page"],
}


def machine() -> str:
    """One sentence on the hardware and the versions."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    processor = named[1] if named else platform.processor() or platform.machine()
    return (
        f"Measured on {os.cpu_count()} cores ({processor}, {platform.system()}), with "
        f"Python {platform.python_version()}, NumPy {version('numpy')} and SciPy "
        f"{version('scipy')}, on one BLAS thread."
    )


def measure(group: str, data: Path | None) -> str:
    """Run one group, printing each table as it is ready, and return them all."""
    parts = []
    for name in GROUPS[group]:
        tables = importlib.import_module(f"benchmarks.{name}").tables
        for table in tables(data) if group == "sets" else tables():
            parts.append(table.markdown())
            print(parts[-1], flush=True)
    return "\n".join([*parts, f"*{machine()}*\n"])


def publish(group: str, text: str, page: Path = APPENDIX) -> None:
    """Replace what stands between the group's two markers in the appendix."""
    opening, closing = f"% begin {group}\n", f"% end {group}\n"
    before, rest = page.read_text(encoding="utf-8").split(opening)
    after = rest.split(closing)[1]
    page.write_text(f"{before}{opening}\n{text}\n{closing}{after}", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="+", choices=GROUPS)
    parser.add_argument(
        "--data",
        type=Path,
        help="for `sets`: the folder that holds nist-nonlinear, nist-linear, qp and lp",
    )
    parser.add_argument(
        "--publish", action="store_true", help="write the tables into the appendix"
    )
    args = parser.parse_args()
    if "sets" in args.groups and not (args.data and args.data.is_dir()):
        parser.error(f"`sets` needs --data FOLDER; see {APPENDIX.name} for the files")
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    # NumPy is not loaded yet. Threads would only add noise to such small matrices.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[variable] = "1"
    for group in args.groups:
        text = measure(group, args.data)
        if args.publish:
            publish(group, text)
    print(machine())


if __name__ == "__main__":
    main()
