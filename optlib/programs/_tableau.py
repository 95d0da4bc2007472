"""The state of the simplex method: the basic variables in terms of the others.

Each row gets a slack, Ax + s = b, and the slacks follow x in the numbering. That of an
inequality has the bound s ≥ 0. That of an equality is fixed at 0, and if the row is
redundant it just stays in the basis.
"""

import numpy as np
from scipy.linalg.blas import dger
from scipy.linalg.lapack import dgetrf, dgetrs

from optlib.core import Status, Stop
from optlib.core._arrays import Matrix, Vector, largest
from optlib.programs._judge import Point, proven_status
from optlib.programs._program import Program

_PIVOTS_BETWEEN_REFRESHES = 100
_MOST_LENIENT = 1e4

RULES = ("steepest-edge", "dantzig", "bland")


class Tableau:
    """Raising nonbasic variable j by 1 lowers the basic ones by column j of `T`.

    A nonbasic variable rests on a bound, or where it started if it has not yet moved.
    """

    def __init__(self, lp: Program, x: Vector) -> None:
        m, n = lp.A.shape
        self.lp = lp
        self.cost = np.append(lp.q, np.zeros(m))
        self.lower = np.append(lp.lower, np.zeros(m))
        self.upper = np.append(lp.upper, np.where(lp.equal[:m], 0.0, np.inf))
        x = lp.clip(x)
        self.values = np.append(x, lp.b - lp.A @ x)
        self.nonbasic, self.basic = np.arange(n), np.arange(n, n + m)
        self.T = np.array(lp.A, order="F")
        self._age = 0
        self._basis: _Basis | None = None  # Its factors, until the next pivot.
        self.tolerance = 0.0
        self.relax(1.0)

    def relax(self, leniency: float) -> None:
        """Set the tolerance on bounds to a multiple of the rounding in x.

        Once rounding has caused trouble, the tolerance no longer shrinks with x.
        """
        least = self.tolerance if leniency > 1 else 0.0
        self.leniency = min(leniency, _MOST_LENIENT)
        self.tolerance = max(self.leniency * self.lp.resolution(self._x), least)

    def violations(self) -> Vector:
        """The gradient of the total violation: −1 below a bound, and +1 above."""
        above = self.values > self.upper + self.tolerance
        return above * 1.0 - (self.values < self.lower - self.tolerance)

    def reduced_costs(self, cost: Vector) -> Vector:
        """The slope of the cost as each nonbasic variable rises."""
        if self._basis is None:
            return cost[self.nonbasic] - cost[self.basic] @ self.T
        y = self._basis.prices(cost[self.basic])
        return (cost + np.append(y @ self.lp.A, y))[self.nonbasic]

    def move(self, column: int, change: float, row: int | None) -> None:
        """Change a nonbasic variable, and exchange it with the basic one in `row`."""
        entering = self.nonbasic[column]
        self.values[entering] += change
        self.values[self.basic] -= change * self.T[:, column]
        if change != 0:  # Whatever stopped the move is now exactly on its bound.
            i = entering if row is None else self.basic[row]
            low, high, value = self.lower[i], self.upper[i], self.values[i]
            self.values[i] = low if value - low <= high - value else high
        if row is not None:
            self._pivot(row, column)
        self.relax(self.leniency)
        self._age += 1
        if self._age >= max(_PIVOTS_BETWEEN_REFRESHES, min(self.T.shape) // 2):
            self.refresh()

    def _pivot(self, row: int, column: int) -> None:
        """Solve `row` for the entering variable and substitute: a rank-one update."""
        pivot, factors = self.T[row, column], self.T[:, column].copy()
        self.T[:, column] = 0.0
        self.T[row, column] = 1.0
        solved = self.T[row] / pivot
        self.T = dger(-1.0, factors, solved, a=self.T, overwrite_a=True)
        self.T[row] = solved
        self._basis = None
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def is_doubtful(self, column: int, step: float, row: int | None) -> bool:
        """Whether a step is endless, or its pivot small enough to be mere rounding."""
        if row is None:
            return step == np.inf
        entries = np.abs(self.T[:, column])
        return bool(entries[row] < 1e-6 * max(entries.max(), 1.0))

    def refresh(self) -> bool:
        """Wipe out the rounding of past pivots. False if there have been none."""
        stale, self._age = self._age > 0, 0
        A, (m, n) = self.lp.A, self.T.shape
        if not stale or m == 0:
            return False
        self._basis = _Basis(A, self.basic, self.nonbasic)
        values = self.values.copy()
        values[self.nonbasic] = self._within_bounds()[self.nonbasic]
        columns = np.zeros((m, n + 1))
        is_x = self.nonbasic < n
        columns[:, np.flatnonzero(is_x)] = A[:, self.nonbasic[is_x]]
        columns[self.nonbasic[~is_x] - n, np.flatnonzero(~is_x)] = 1.0
        x = values[:n]
        columns[:, n] = self.lp.beyond_rounding(self.lp.b - A @ x - values[n:], x)
        solved = self._basis.solve(columns)
        self.T = np.asfortranarray(solved[:, :n])
        values[self.basic] += solved[:, n]
        self.values = np.append(x, self.lp.beyond_rounding(values[n:], x))
        return True

    def _within_bounds(self) -> Vector:
        return np.minimum(np.maximum(self.values, self.lower), self.upper)

    def forgive(self, reduced: Vector) -> bool:
        """Accept a violation that phase one cannot remove, if it may be rounding."""
        excess = np.abs(self.values - self._within_bounds()).max()
        most = _MOST_LENIENT / 2 * self.lp.resolution(self._x)
        if not self.tolerance < excess <= most + 1e-12 * largest(self._x):
            return False
        if proven_status(self.lp, self.point(reduced, 1)) is Status.INFEASIBLE:
            return False
        self.relax(2 * self.leniency * excess / self.tolerance)
        self.tolerance = max(self.tolerance, 2 * excess)
        return True

    def point(self, reduced: Vector, phase: int) -> Point:
        """x and its multipliers, which are the reduced costs of resting variables."""
        n = self.lp.q.size
        slopes = -self.violations() if phase == 1 else np.zeros(self.values.size)
        slopes[self.nonbasic] = reduced
        x, z = self.lp.clip(self._x) if phase == 2 else self._x.copy(), slopes[:n]
        lower = np.maximum(z, 0.0) * (x <= self.lp.lower)
        upper = np.maximum(-z, 0.0) * (x >= self.lp.upper)
        w = np.concatenate([slopes[n:], lower, upper])
        return Point(x, w, {"phase": phase, "basis": self.basic.copy()})

    def edge(self, column: int, sign: float) -> Vector:
        """The direction in which x moves as a nonbasic variable rises or falls."""
        d = np.zeros(self.values.size)
        d[self.basic] = -sign * self.T[:, column]
        d[self.nonbasic[column]] = sign
        return d[: self.lp.q.size]

    @property
    def _x(self) -> Vector:
        return self.values[: self.lp.q.size]


class _Basis:
    """The basic columns of [A I]. Only the rows without a basic slack are factored."""

    def __init__(self, A: Matrix, basic: Vector, nonbasic: Vector) -> None:
        n = A.shape[1]
        self._is_x = basic < n
        self._tight, self._loose = nonbasic[nonbasic >= n] - n, basic[~self._is_x] - n
        columns = A[:, basic[self._is_x]]
        self._square, self._rest = columns[self._tight], columns[self._loose]
        if self._tight.size:
            self._lu, self._order, singular = dgetrf(self._square)
            if singular:
                raise Stop(Status.STALLED, "The basis has become singular.")

    def solve(self, columns: Matrix) -> Matrix:
        """B⁻¹ times `columns`."""
        solved = np.empty_like(columns)
        solved[self._is_x] = part = self._divide(columns[self._tight], transposed=False)
        solved[~self._is_x] = columns[self._loose] - self._rest @ part
        return solved

    def prices(self, costs: Vector) -> Vector:
        """The y with Bᵀy = −costs."""
        y = np.empty(costs.size)
        y[self._loose] = -costs[~self._is_x]
        left = costs[self._is_x] + y[self._loose] @ self._rest
        y[self._tight] = -self._divide(left, transposed=True)
        return y

    def _divide(self, side: Matrix, transposed: bool) -> Matrix:
        if side.size == 0:
            return side
        square = self._square.T if transposed else self._square
        first = dgetrs(self._lu, self._order, side, int(transposed))[0]
        residual = side - square @ first
        return first + dgetrs(self._lu, self._order, residual, int(transposed))[0]


class CycleGuard:
    """Notices when a method returns to a state that it has been in."""

    def __init__(self) -> None:
        self._seen: set[int] = set()
        self.cycling = False

    def visit(self, state: Vector, moved: bool) -> bool:
        """Whether this set of indices is a repeat. `cycling` holds until a move."""
        key = hash(np.sort(state).tobytes())
        repeat = key in self._seen
        self._seen.add(key)
        self.cycling = (self.cycling or repeat) and not moved
        return repeat


class PivotRule:
    """One of `RULES`. Steepest edge gives way to Bland's rule if it meets a cycle."""

    def __init__(self, name: str = "steepest-edge") -> None:
        self._name = name
        self._guard = CycleGuard()

    @property
    def name(self) -> str:
        """The rule now in force."""
        guarded = self._name == "steepest-edge" and self._guard.cycling
        return "bland" if guarded else self._name

    def record(self, tableau: Tableau, step: float) -> None:
        """Note the basis that a step has led to."""
        t = tableau
        raised = t.nonbasic[t.values[t.nonbasic] >= t.upper[t.nonbasic]]
        if self._guard.visit(np.append(t.basic, ~raised), moved=step > t.tolerance):
            t.relax(2 * t.leniency)  # Rounding can make cycles that no rule prevents.

    def entering(self, tableau: Tableau, cost: Vector, reduced: Vector) -> int | None:
        """The column of a variable that can move downhill, if there is one."""
        t, resting = tableau, tableau.nonbasic
        low, high, values = t.lower[resting], t.upper[resting], t.values[resting]
        can_move = np.where(reduced < 0, values < high, values > low) & (low < high)
        gain = np.abs(reduced) * can_move
        slope = gain / np.sqrt(1 + np.einsum("ij,ij->j", t.T, t.T))
        slope[slope <= 1e-13 * t.leniency * largest(cost[t.basic])] = 0.0
        if not slope.any():
            return None
        if self.name == "bland":
            return int(np.where(slope > 0, resting, np.inf).argmin())
        return int((gain * (slope > 0) if self.name == "dantzig" else slope).argmax())

    def leaving(
        self, tableau: Tableau, column: int, reduced: float
    ) -> tuple[float, int | None]:
        """The ratio test: how far to go, and the row whose variable stops us there.

        There is no row if the entering variable meets its own bound, or nothing does.
        """
        t, entering = tableau, tableau.nonbasic[column]
        limit = t.upper[entering] if reduced < 0 else t.lower[entering]
        own_room = abs(limit - t.values[entering])
        rates = t.T[:, column] * np.sign(reduced)
        room, speed = _room(t, rates), np.abs(rates)
        ties = first_to_block(room, speed, t.tolerance, own_room)
        if ties.size == 0:
            return own_room, None
        # A large pivot is the safest. The rules of the textbooks take the first.
        merit = speed[ties] if self.name == "steepest-edge" else -t.basic[ties]
        row = int(ties[merit.argmax()])
        return max(room[row] / speed[row], 0.0), row


def first_to_block(
    room: Vector, speed: Vector, tolerance: float, longest: float
) -> Vector:
    """The constraints that tie, within the tolerance, for ending a step early.

    A speed that is tiny beside the others may be rounding, and makes a ruinous pivot.
    It counts only if the step would break its constraint noticeably. That leeway is
    for speeds that are tiny beside those of the other constraints in the way.
    """
    fastest = speed.max(initial=0.0)
    closing = np.flatnonzero((speed > 1e-11 * fastest) & (room < np.inf))
    room, speed = room[closing], speed[closing]
    leeway = np.where(speed > 1e-9 * speed.max(initial=0.0), tolerance, 1e3 * tolerance)
    reach = (np.maximum(room + leeway, 0.0) / speed).min(initial=np.inf)
    if reach >= longest:
        return closing[:0]
    ties = room / speed <= reach
    return closing[ties & (speed >= 1e-6 * speed[ties].max())]


def _room(t: Tableau, rates: Vector) -> Vector:
    """How far each basic variable may go in the direction of its rate.

    In phase one, a variable stops where it reaches the bound that it now violates.
    """
    values, low, high = t.values[t.basic], t.lower[t.basic], t.upper[t.basic]
    rising = rates > 0
    ahead = np.where(rising, high - values, values - low)
    behind = np.where(rising, low - values, values - high)
    ahead[ahead < -t.tolerance] = np.inf
    return np.where(behind > t.tolerance, behind, ahead)
