"""Which variable enters the basis, and which one leaves."""

import numpy as np

from optlib.core._arrays import Vector, largest
from optlib.programs._tableau import Tableau

RULES = ("steepest-edge", "dantzig", "bland")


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
        room, speed = _room(t, rates, abs(reduced)), np.abs(rates)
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


def _room(t: Tableau, rates: Vector, descent: float) -> Vector:
    """How far each basic variable may go in the direction of its rate.

    In phase one, a variable may pass the bound that it now violates so long as the
    total violation, which falls at the rate `descent`, would go on falling.
    """
    values, low, high = t.values[t.basic], t.lower[t.basic], t.upper[t.basic]
    rising = rates > 0
    ahead = np.where(rising, high - values, values - low)
    behind = np.where(rising, low - values, values - high)
    ahead[ahead < -t.tolerance] = np.inf
    mending = np.flatnonzero((behind > t.tolerance) & (rates != 0))
    if mending.size:
        speed = np.abs(rates[mending])
        order = np.argsort(behind[mending] / speed)
        stopping = mending[order[np.cumsum(speed[order]) >= descent * (1 - 1e-9)]]
        ahead[stopping] = behind[stopping]
    return ahead
