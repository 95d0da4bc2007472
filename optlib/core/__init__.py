"""What every method stands on, and what you need to write one of your own."""

import typing as _typing

from optlib.core._driver import Stop
from optlib.core._history import History, Iterate
from optlib.core._kuhn_tucker import KuhnTucker, Multipliers
from optlib.core._objective import Line, Objective
from optlib.core._result import Result, Status

if _typing.TYPE_CHECKING:
    from optlib._verdict import minimizer
else:

    def __getattr__(name: str) -> object:
        """`minimizer` needs the verdict, which is built on this package."""
        if name != "minimizer":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from optlib._verdict import minimizer

        return minimizer

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "History",
    "Iterate",
    "KuhnTucker",
    "Line",
    "Multipliers",
    "Objective",
    "Result",
    "Status",
    "Stop",
    "minimizer",
]
