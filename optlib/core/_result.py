"""What a run returns."""

import enum
import html
import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._history import History
from optlib.core._kuhn_tucker import KuhnTucker, Multipliers
from optlib.core._scipy_fields import FIELDS, read


class Status(enum.Enum):
    """Why a run ended. Only `CONVERGED` is a success.

    Each status equals its number, and the first five are those of SciPy's `linprog`.
    They have no order, so a test such as ``status > 0`` raises.
    """

    #: The optimality conditions were checked at the point returned, and hold.
    CONVERGED = 0
    #: The limit on iterations came first.
    MAX_ITERATIONS = 1
    #: No point satisfies the constraints (none nearby, if they are not convex).
    INFEASIBLE = 2
    #: The objective keeps falling as the point runs away.
    UNBOUNDED = 3
    #: The method can make no more progress, and the conditions do not hold.
    STALLED = 4
    #: A function gave NaN or infinity where the method could not step back.
    NON_FINITE = 5
    #: The point is stationary, but there are lower points beside it.
    NOT_A_MINIMUM = 6
    #: The callback raised `StopIteration`.
    INTERRUPTED = 7

    def __str__(self) -> str:
        return self.name

    def __int__(self) -> int:
        return self.value

    def __eq__(self, other: object) -> bool:
        return self.value == other if isinstance(other, numbers.Real) else self is other

    def __hash__(self) -> int:
        return self._value_


class Report(ABC):
    """Named lines of text, which a notebook shows as a table."""

    @abstractmethod
    def _rows(self) -> list[tuple[str, str]]: ...

    def __repr__(self) -> str:
        width = max(len("multipliers"), *(len(name) for name, _ in self._rows()))
        return "\n".join(f"{name:>{width}}: {text}" for name, text in self._rows())

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        lines = "".join(
            f'<tr><th scope="row" {cell}>{name}</th>'
            f"<td {cell}>{html.escape(text)}</td></tr>"
            for name, text in self._rows()
        )
        return f'<table class="optlib-table">{lines}</table>'


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Report):
    """The outcome of a run. A failed run holds the best point that it saw.

    It can be read by key too, as in ``result["x"]``. `keys` lists the attributes below,
    and those of SciPy's that apply: `jac` and `hess_inv`; a fit's `cost`, `jac`, `grad`
    and `active_mask`; an LP's `slack`, `con`, `ineqlin`, `eqlin`, `lower` and `upper`.

    Attributes
    ----------
    x : array
        The point returned.
    fun : float
        The objective there.
    success : bool
        True only if the optimality conditions were checked at `x`, and hold.
    second_order : bool or None
        Whether the second-order sufficient conditions were measured at `x`, and hold.
        A success with them is certified. Any other is evidence, from a finite search
        for a lower point or from a sample of a large Hessian. None for a kind of
        problem that has another certificate, such as an LP.
    status : Status
        Why the run ended.
    message : str
        The same in words, with what to try after a failure.
    method : str
        The name of the function that ran.
    nit, nfev, njev, nhev : int
        Iterations, and calls of the function, its gradient and its Hessian. Calls
        made for finite differences and for the final check are included.
    optimality : float
        How far `x` is from the first-order conditions, in the problem's own units:
        ‖∇f‖₂ without constraints, the largest Kuhn–Tucker residual with them.
    history : History
        Every iterate, thinned beyond 100 MB. Empty if the run had ``history=False``.
    multipliers : Multipliers or None
        Where there are constraints, their multipliers at `x`.
    kuhn_tucker : KuhnTucker or None
        Where there are constraints, the residuals of the conditions at `x`.
    bound : float or None
        Where the method proves one, a lower bound on the minimum.
    details : dict
        What only some methods produce. Each method's documentation lists its keys.
    """

    x: Vector
    fun: float
    status: Status
    message: str
    method: str = ""
    nit: int = 0
    nfev: int = 0
    njev: int = 0
    nhev: int = 0
    optimality: float = np.nan
    history: History = field(default_factory=History)
    multipliers: Multipliers | None = None
    kuhn_tucker: KuhnTucker | None = None
    bound: float | None = None
    second_order: bool | None = None
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def success(self) -> bool:
        """Whether the status is `CONVERGED`."""
        return self.status is Status.CONVERGED

    def keys(self) -> list[str]:
        """The names of the fields that this result has."""
        return [*vars(self), "success", *(key for key in FIELDS if hasattr(self, key))]

    def items(self) -> list[tuple[str, Any]]:
        """Each name, with its value."""
        return [(key, self[key]) for key in self.keys()]

    def get(self, key: str, default: Any = None) -> Any:
        """The field of that name, or `default` if there is none."""
        return getattr(self, key, default)

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, key: str) -> Any:
        try:
            return getattr(self, key)
        except AttributeError as error:
            raise KeyError(str(error)) from None

    if not TYPE_CHECKING:  # It would hide every misspelled attribute from mypy.
        __getattr__ = read

    def _rows(self) -> list[tuple[str, str]]:
        counts = {"nfev": self.nfev, "njev": self.njev, "nhev": self.nhev}
        work = [f"nit = {self.nit}", *(f"{k} = {n}" for k, n in counts.items() if n)]
        rows = [
            ("method", self.method),
            ("status", f"{self.status}: {self.message}"),
            ("x", brief(self.x)),
            ("fun", f"{self.fun:.10g}"),
        ]
        if not np.isnan(self.optimality):
            rows.append(("optimality", f"{self.optimality:.2g}"))
        if self.multipliers is not None:
            rows.append(("multipliers", brief_multipliers(self.multipliers)))
        if self.bound is not None:
            rows.append(("bound", f"{self.bound:.10g}"))
        return [*rows, ("work", ", ".join(work))]


def brief_multipliers(multipliers: Multipliers) -> str:
    """The kinds of multiplier that are not all zero, on one line."""
    shown = [f"{kind} {brief(y)}" for kind, y in vars(multipliers).items() if y.any()]
    return ", ".join(shown) or "all zero"


def brief(x: Vector) -> str:
    """A vector on one line, shortened if it is long."""
    values = np.ravel(x)
    shown = ", ".join(f"{value + 0.0:.7g}" for value in values[:8])
    return f"[{shown}, … {values.size} in all]" if values.size > 8 else f"[{shown}]"
