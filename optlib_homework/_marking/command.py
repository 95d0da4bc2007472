"""The command line: find the submissions, mark each, and sum up."""

import argparse
import difflib
import io
import os
import secrets
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from optlib_homework._check import problems
from optlib_homework._marking import table
from optlib_homework._marking.process import Conditions, attempt
from optlib_homework._marking.reading import Statement, Unreadable, read
from optlib_homework._marking.slicing import definitions, needed
from optlib_homework._marking.table import Mark, printable

SUFFIXES = (".ipynb", ".py")
LITTER = ("__MACOSX", "__pycache__")


def main() -> None:
    options = _parser().parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _mark_class(options)
    except KeyboardInterrupt:
        sys.exit(f"\nInterrupted. {options.output} is unchanged.")
    except OSError as error:
        sys.exit(f"error: {error}\n{options.output} is unchanged.")


def _mark_class(options: argparse.Namespace) -> None:
    folder, output = options.folder, options.output.resolve()
    submissions, others = _files(folder)
    if others := [name for name in others if (folder / name).resolve() != output]:
        print("Not marked, since they are neither .ipynb nor .py:")
        print(*(f"  {printable(name)}" for name in others), sep="\n")
    if not submissions:
        sys.exit(f"error: there is no .ipynb or .py file in {folder}")
    if output.suffix.lower() in SUFFIXES:
        sys.exit(f"error: {options.output} is named as a submission; expected a .csv")
    try:
        table.try_writing(output)
    except OSError as error:
        sys.exit(f"error: cannot write {options.output}: {error.strerror}")

    contents = {name: _contents(folder / name) for name in submissions}
    names = list(dict.fromkeys(options.problems or _defined(list(contents.values()))))
    if not names:
        sys.exit("error: no submission defines the function of any problem")
    seed = secrets.randbelow(10**6) if options.seed is None else options.seed
    conditions = Conditions(seed=seed, time=options.time, memory=options.memory)
    print(f"Marking {', '.join(names)}, with seed {seed}.")
    print(f"Each answer has {options.time:g} s and {options.memory} MB.")

    marks = []
    for count, (submission, content) in enumerate(contents.items(), 1):
        print(f"[{count}/{len(contents)}] {printable(submission)}", end="", flush=True)
        new = [Mark(submission, n, *_mark(content, n, conditions)) for n in names]
        note = f". {content}" if isinstance(content, Unreadable) else ""
        print(f": {sum(mark.passed for mark in new)} of {len(names)}{note}")
        marks += new

    print()
    for name in names:
        passed = sum(mark.passed for mark in marks if mark.problem == name)
        print(f"{name:{max(map(len, names))}}  {passed} of {len(contents)} passed")
    table.write(output, marks, seed)
    print(f"The marks for seed {seed} are in {options.output}.")


def _files(folder: Path) -> tuple[list[str], list[str]]:
    """The submissions and the other files, by their paths within the folder."""

    def refuse(error: OSError) -> None:
        raise error  # Else a student in a folder that cannot be read would vanish.

    found = []
    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = [f for f in folders if f[0] != "." and f not in LITTER]
        links = [f for f in folders if Path(parent, f).is_symlink()]  # Not entered.
        names = [f for f in files + links if not f.startswith(("._", ".DS_Store"))]
        found += [Path(parent, name).relative_to(folder).as_posix() for name in names]
    submissions = {name for name in found if name.lower().endswith(SUFFIXES)}
    return sorted(submissions), sorted(set(found) - submissions)


def _contents(path: Path) -> list[Statement] | Unreadable:
    try:
        return read(path)
    except Unreadable as fault:
        return fault


def _defined(contents: list[list[Statement] | Unreadable]) -> list[str]:
    statements = [s for c in contents if not isinstance(c, Unreadable) for s in c]
    return sorted({name for s in statements for name in s.binds} & problems().keys())


def _mark(
    content: list[Statement] | Unreadable, name: str, conditions: Conditions
) -> tuple[bool, str]:
    if isinstance(content, Unreadable):
        return False, str(content)
    places = [content[i].place for i in definitions(content, name)]
    if not places:
        return False, f"{name} is not defined."
    passed, reason = attempt(name, needed(content, name), conditions)
    if not passed and len(places) > 1:
        reason += f" Of its {len(places)} definitions, the last is at {places[-1]}."
    return passed, reason


def _problem(name: str) -> str:
    if name not in problems():
        near = difflib.get_close_matches(name.lower(), problems(), n=1)
        known = ", ".join(sorted(problems()))
        hint = f"Did you mean {near[0]}?" if near else f"The names are {known}."
        raise argparse.ArgumentTypeError(f"no problem is named {name!r}. {hint}")
    return name


def _between(kind: type, low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= kind(text) <= high:
            raise argparse.ArgumentTypeError(f"expected {low} to {high}, not {text}")
        return kind(text)

    return number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m optlib_homework")
    mark = parser.add_subparsers(required=True).add_parser(
        "mark",
        help="mark a class's submissions",
        description="Mark every .ipynb and .py file below a folder. This runs the "
        "students' code with your rights: it is no sandbox against malice.",
        allow_abbrev=False,
    )
    mark.add_argument("folder", type=Path, metavar="FOLDER")
    mark.add_argument(
        "--problems",
        nargs="+",
        action="extend",
        type=_problem,
        metavar="NAME",
        help="the names of the stubs (default: all that any submission defines)",
    )
    mark.add_argument(
        "--seed",
        type=_between(int, 0, 10**15 - 1),  # A spreadsheet keeps 15 digits.
        metavar="N",
        help="the seed of the whole class's cases (default: a new one)",
    )
    mark.add_argument(
        "--output",
        type=Path,
        default=Path("marks.csv"),
        metavar="FILE",
        help="the table to write (default: %(default)s)",
    )
    mark.add_argument(
        "--time",
        type=_between(float, 1, 86400),
        default=10,
        metavar="SECONDS",
        help="processor time for each answer (default: %(default)s)",
    )
    mark.add_argument(
        "--memory",
        type=_between(int, 512, 2**30),
        default=2048,
        metavar="MB",
        help="memory for each answer, on Linux (default: %(default)s)",
    )
    return parser
