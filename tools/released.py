"""Record what the project promises to keep: `python -m tools.released`.

It rewrites the two lists in tests/released from the library and the built site. It only
ever adds to the promise, and refuses a change that would break a user's program.

The public names are those in the `__all__` of `optlib` and of its packages, the
functions and classes of each file of `optlib.algorithms`, and `optlib_homework.check`.
"""

import ast
import dataclasses
import enum
import importlib
import inspect
import pkgutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import optlib
from optlib_homework._check import Report, problems
from tools.notebooks import ROOT

SIGNATURES = ROOT / "tests" / "released" / "signatures.txt"
ADDRESSES = ROOT / "tests" / "released" / "addresses.txt"
OPERATORS = {f"__{n}__" for n in ("bool", "call", "contains", "getitem", "iter", "len")}


def signatures() -> list[str]:
    """A line for each public name and member, with its parameters and defaults."""
    packages = [module.name for module in pkgutil.iter_modules(optlib.__path__)]
    inner = [f"optlib.{name}" for name in packages if not name.startswith("_")]
    things: dict[str, Any] = {}
    for name in ("optlib", "optlib_homework", *inner):
        module = importlib.import_module(name)
        things |= {f"{name}.{n}": getattr(module, n) for n in module.__all__}
    things |= algorithms()
    lines = [line for name, thing in things.items() for line in _lines(name, thing)]
    # Users read what `check` returns, and never make one.
    _, *report = _lines("optlib_homework.check.report", Report)
    # A saved notebook calls a homework's check by the name of its function.
    homework = [f"optlib_homework.check.problem.{name}" for name in problems()]
    return sorted(lines + report + homework)


def algorithms() -> dict[str, Any]:
    """Each function and class of `optlib.algorithms`, by its full name."""
    files = (getattr(optlib.algorithms, name) for name in optlib.algorithms.__all__)
    return {
        f"{file.__name__}.{name}": thing
        for file in files
        for name, thing in vars(file).items()
        if getattr(thing, "__module__", None) == file.__name__
    }


def addresses(site: Path) -> list[str]:
    """The pages, the downloads and the pages of source code of a built site."""
    kinds = ("*.html", "book/**/*.html", "optlib/**/*.html", "_sources/**/*.*")
    return sorted(p.relative_to(site).as_posix() for k in kinds for p in site.glob(k))


def recorded(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines()


def breaks(before: list[str], after: list[str]) -> list[str]:
    """Why a program that was written for the signatures `before` might now fail."""
    now = {line.partition("(")[0]: line for line in after}
    found = []
    for old in before:
        name = old.partition("(")[0]
        if name not in now:
            found.append(f"{name} is gone")
        elif not _accepts(now[name], old):
            found.append(f"{old} has become {now[name].removeprefix(name)}")
    return found


def _accepts(new: str, old: str) -> bool:
    """Whether every call that fits the old parameters fits the new ones alike."""
    if "(" not in old or "(" not in new:
        return "(" not in old
    (order, keywords, required), before = _parameters(new), _parameters(old)
    in_place = order[: len(before[0])] == before[0]
    return in_place and keywords >= before[1] and required <= before[2]


def _parameters(line: str) -> tuple[list[str], set[str], set[str]]:
    """Those that a call may give by position, those by name, and those that it must."""
    function: Any = ast.parse(f"def f{line[line.index('(') :]}: ...").body[0]
    args = function.args
    order = [a.arg for a in args.posonlyargs + args.args]
    keywords = {a.arg for a in args.args + args.kwonlyargs}
    required = set(order[: len(order) - len(args.defaults)])
    for argument, default in zip(args.kwonlyargs, args.kw_defaults, strict=True):
        required |= set() if default else {argument.arg}
    order += ["*"] if args.vararg else []
    return order, keywords | ({"**"} if args.kwarg else set()), required


def _lines(name: str, thing: Any) -> Iterator[str]:
    yield name + _signature(thing)
    if not _is_our_class(thing):
        return
    # What a class inherits from Python's own differs between versions of Python.
    members = {n for base in filter(_is_our_class, thing.__mro__) for n in vars(base)}
    if issubclass(thing, enum.Enum):
        members |= set(thing.__members__)
    if dataclasses.is_dataclass(thing):
        members |= {field.name for field in dataclasses.fields(thing)}
    for member in members:
        if not member.startswith("_") or member in OPERATORS:
            yield f"{name}.{member}{_signature(getattr(thing, member, None))}"


def _is_our_class(thing: Any) -> bool:
    return inspect.isclass(thing) and thing.__module__.startswith("optlib")


def _signature(thing: Any) -> str:
    made = _is_our_class(thing) and not issubclass(thing, enum.Enum)
    if not (made or inspect.isfunction(thing) or inspect.ismethod(thing)):
        return ""
    parameters = [
        p.replace(annotation=p.empty, default=_default(p.default))
        for p in inspect.signature(thing).parameters.values()
        if not p.name.startswith("_")
    ]
    return str(inspect.Signature(parameters))


class _Code(str):
    __repr__ = str.__str__


def _default(value: Any) -> Any:
    """A form of a default that is the same on every machine."""
    if isinstance(value, float):
        return float(f"{value:.6g}")
    if value is inspect.Parameter.empty or type(value) in (bool, int, str, tuple):
        return value
    return value if value is None else _Code(getattr(value, "__name__", "..."))


if __name__ == "__main__":
    calls, pages = signatures(), addresses(ROOT / "_build" / "html")
    lost = [f"{page} is gone" for page in recorded(ADDRESSES) if page not in pages]
    if faults := breaks(recorded(SIGNATURES), calls) + lost:
        sys.exit(
            "\n".join(["Nothing is recorded, for this breaks a promise:", *faults])
        )
    for path, lines in ((SIGNATURES, calls), (ADDRESSES, pages)):
        path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
