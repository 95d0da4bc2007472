"""A fingerprint of all that the pages' outputs depend on, besides their own code.

That is the files of the project's packages that they import, and the versions of the
other packages and of their requirements. The build caches each chapter's outputs under
it, so a change to any of them reruns every chapter.
"""

import functools
import hashlib
import re
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from tools.notebooks import ROOT

# A pattern and not a parser, so that a cell's syntax error is reported when it runs.
IMPORT = re.compile(r"^\s*(?:from (\w+)\S* import |import ([\w., ]+))", re.M)


def fingerprint(pages: Iterable[Path], root: Path = ROOT) -> str:
    """Of the project's files that the pages import, and the versions of the rest."""
    files, outside = _imports(pages, root)
    digest = hashlib.sha256()
    for path in sorted(files):
        digest.update(path.relative_to(root).as_posix().encode())
        digest.update(path.read_bytes())
    providers = metadata.packages_distributions()
    wanted = [package for name in outside for package in providers.get(name, [])]
    digest.update(repr(sorted(_versions(wanted).items())).encode())
    return digest.hexdigest()[:16]


def _imports(pages: Iterable[Path], root: Path) -> tuple[set[Path], set[str]]:
    """Every file of each local package that is reached, and the other names."""
    files: set[Path] = set()
    outside: set[str] = set()
    find = functools.cache(lambda module: set(_files(module)))
    # A kernel looks in its page's folder, and then in the root.
    unread = [(page, page.parent) for page in pages]
    while unread:
        source, folder = unread.pop()
        for name in _imported(source):
            local = find(folder / name) | find(root / name)
            if not local:
                outside.add(name)
            unread += [(path, folder) for path in local - files if path.suffix == ".py"]
            files |= local
    return files, outside


def _imported(source: Path) -> set[str]:
    found = IMPORT.findall(source.read_text(encoding="utf-8"))
    names = ",".join(package or several for package, several in found)
    return set(re.findall(r"(?:^|,) *(\w+)", names))


def _files(module: Path) -> Iterator[Path]:
    for path in (module.with_suffix(".py"), *module.rglob("*")):
        parts = path.relative_to(module.parent).parts
        if path.is_file() and not any(
            p.startswith((".", "__pycache__")) for p in parts
        ):
            yield path


def _versions(wanted: list[str]) -> dict[str, str]:
    """Of these installed packages, and of all that they require."""
    versions: dict[str, str] = {}
    while wanted:
        name = re.split(r"[^\w.-]", wanted.pop())[0].lower()
        if name not in versions and (package := _installed(name)):
            versions[name] = package.version
            wanted += [n for n in package.requires or [] if "extra ==" not in n]
    return versions


def _installed(name: str) -> metadata.Distribution | None:
    """The first on the path. A requirement for another system has none."""
    return next(iter(metadata.distributions(name=name)), None)
