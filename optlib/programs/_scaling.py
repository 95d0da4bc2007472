"""New units for x, the rows and the objective, in which the data are near 1.

Every factor is a power of two, so the change of units adds no rounding error.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from optlib.core._arrays import Matrix, Vector
from optlib.programs._program import Program


@dataclass(frozen=True, eq=False)
class Scaled:
    """A program in new units. Times their units, x, w and f are in the old ones."""

    original: Program
    program: Program
    x_unit: Vector
    w_unit: Vector
    f_unit: float
    origin: Vector | float = 0.0  # Of the new x, in the old units.


def unscaled(p: Program) -> Scaled:
    """The program in the units that it came in."""
    return Scaled(p, p, np.ones(p.q.size), np.ones(p.rhs.size), 1.0)


def equilibrate(p: Program) -> Scaled:
    """The program in the units that its own data suggest."""
    x_unit = _power_of_two(_log_sizes(p))
    A = p.A * x_unit
    largest = np.abs(A).max(axis=1, initial=0.0)
    row_unit = _power_of_two(_log(np.where(largest > 0, largest, p.b)))
    q = p.q * x_unit
    P = None if p.P is None else p.P * x_unit * x_unit[:, None]
    costs = np.abs(q) if P is None else np.maximum(np.abs(q), P.diagonal())
    costs = np.sort(costs[costs > 0])
    f_unit = _power_of_two(_log(costs[costs.size // 2])) if costs.size else 1.0
    program = Program(
        None if P is None else P / f_unit,
        q / f_unit,
        A / row_unit[:, None],
        p.b / row_unit,
        p.inequalities,
        p.lower / x_unit,
        p.upper / x_unit,
    )
    w_unit = f_unit / np.concatenate([row_unit, x_unit, x_unit])
    return Scaled(p, program, x_unit, w_unit, float(f_unit))


def _log_sizes(p: Program) -> Vector:
    """Guess log₂|xⱼ|, so that the terms of each row are alike and match its side.

    This is a least-squares fit to the logarithms of the entries. It is repeated with
    less weight on those that fit badly, such as a 1e-17 that stands for zero.
    """
    objective = [p.q] if p.P is None else [p.q, np.sqrt(np.abs(p.P.diagonal()))]
    entries = np.vstack([p.A, *objective])
    sides = np.append(p.b, [0.0] * len(objective))
    hints = _hints(p)
    logs, log_sides, log_hints = _log(entries), _log(sides), _log(hints)
    present = entries != 0
    rows, columns = _peaks(logs, present, 1), np.zeros(p.q.size)
    columns -= _peaks(logs - rows[:, None], present, 0)
    for _ in range(3):
        misfit = logs + columns - rows[:, None]
        rows_off, columns_off = log_sides - rows, log_hints - columns
        row_step, column_step = _fit(
            misfit,
            present * _trust(misfit),
            (rows_off, (sides != 0) * _trust(rows_off)),
            (columns_off, (hints != 0) * _trust(columns_off) / 10),
        )
        rows, columns = rows + row_step, columns + column_step
    return columns


def _hints(p: Program) -> Vector:
    """The least nonzero size that a bound or the objective suggests for each xⱼ."""
    sizes = [p.lower, p.upper]
    if p.P is not None:
        curvature = p.P.diagonal()
        sizes.append(p.q / np.where(curvature > 0, curvature, np.inf))
    lengths = np.abs(sizes)
    least = lengths.min(axis=0, where=lengths > 0, initial=np.inf)
    return np.where(least < np.inf, least, 0.0)


def _fit(
    table: Matrix, weight: Matrix, u: tuple[Vector, Vector], v: tuple[Vector, Vector]
) -> tuple[Vector, Vector]:
    """Fit tableᵢⱼ ≈ uᵢ − vⱼ, given a guess and its weight for each uᵢ and vⱼ."""
    if table.shape[0] < table.shape[1]:
        return _fit(-table.T, weight.T, v, u)[::-1]
    weighted = weight * table
    # The 1e-9 leaves at zero whatever the data do not determine.
    u_total, v_total = weight.sum(1) + u[1] + 1e-9, weight.sum(0) + v[1] + 1e-9
    u_pull, v_pull = u[0] * u[1] + weighted.sum(1), v[0] * v[1] - weighted.sum(0)
    shares = weight.T / u_total
    fitted = dposv(np.diag(v_total) - shares @ weight, v_pull + shares @ u_pull)[1]
    return (u_pull + weight @ fitted) / u_total, fitted


def _peaks(logs: Matrix, present: Matrix, axis: int) -> Vector:
    peaks = logs.max(axis=axis, where=present, initial=-np.inf)
    return np.where(peaks > -np.inf, peaks, 0.0)


def _trust(misfit: Vector) -> Vector:
    """A weight that halves when an entry is off by a factor of 2⁴."""
    return 16 / (16 + misfit * misfit)


def _log(values: Vector) -> Vector:
    """log₂|values|, and zero for zero."""
    return np.log2(np.abs(values) + (values == 0))


def _power_of_two(exponent: Vector) -> Vector:
    return np.exp2(np.rint(np.minimum(np.maximum(exponent, -1000), 1000)))
