"""Try a student's function on the cases of its problem, and report."""

import difflib
import functools
import importlib
import pkgutil
import secrets
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from optlib_homework._problem import PROBLEMS, Answer, Case, Wrong

CASES = 20
ONE_ARRAY = (
    "Its rows after the first are all equal. If you change x in place and store or "
    "yield it, they are all one array: use x.copy(). If not:"
)


@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of `check`. It is true if the function passed."""

    passed: bool
    message: str
    seed: int
    #: The arguments on which it failed.
    case: tuple[Any, ...] = ()

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return "\n".join(textwrap.fill(line, 84) for line in self.message.split("\n"))


@functools.cache
def problems() -> dict[str, Case]:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        importlib.import_module(f"{__package__}.{module.name}")
    return PROBLEMS


def check(function: Callable[..., Any], *, seed: int | None = None) -> Report:
    """Try a homework function on random cases, and say what is wrong with it.

    Parameters
    ----------
    function : callable
        It must keep the name that its stub has, which tells the problem. Where the
        stub asks for iterates, it may yield them.
    seed : int, optional
        Repeat the cases of an earlier report. By default they are new at every call.

    Returns
    -------
    Report
        With `passed`, `message`, `seed`, and in `case` the arguments of a failure.
    """
    if not callable(function):
        raise TypeError(f"function is {function!r}; expected the function itself")
    name = getattr(function, "__name__", "")
    if name not in problems():
        near = difflib.get_close_matches(name, problems(), n=1)
        hint = f", such as {near[0]}" if near else ""
        raise ValueError(f"function is named {name!r}; expected its stub's name{hint}")
    seed = secrets.randbelow(10**6) if seed is None else seed
    rng, answer = np.random.default_rng(seed), Answer(function)
    for case in range(CASES):
        try:
            problems()[name](answer, rng, case)
        except NotImplementedError:
            return Report(False, f"{name} is not written yet.", seed)
        except Wrong as fault:
            reason = f"{ONE_ARRAY} {fault}" if answer.repeats else fault
            message = (
                f"{name} fails on case {case + 1} of {CASES}. {reason}\n"
                f"check({name}, seed={seed}).case holds the arguments."
            )
            return Report(False, message, seed, answer.arguments)
    return Report(True, f"{name} passes {CASES} random cases (seed {seed}).", seed)
