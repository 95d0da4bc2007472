"""What every method stands on, and what you need to write one of your own."""

from optlib.core._driver import Stop
from optlib.core._history import History, Iterate
from optlib.core._kuhn_tucker import KuhnTucker, Multipliers
from optlib.core._method import minimizer
from optlib.core._objective import Line, Objective
from optlib.core._result import Result, Status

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
