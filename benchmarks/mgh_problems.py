"""The 35 test problems of Moré, Garbow and Hillstrom (1981), in their order.

Each is a sum of squares, written from its mathematical statement. The residuals
accept complex x, so a complex step gives their Jacobian to full precision. The
tests confirm every listed minimum with SciPy's least-squares solver.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import arange, array, concatenate, cos, exp, sin, sqrt

from optlib.core._arrays import Matrix, Vector

Residuals = Callable[[Vector], Any]


@dataclass(frozen=True)
class SumOfSquares:
    """A problem, its standard start, and its known minima, the lowest first."""

    name: str
    residuals: Residuals
    x0: Vector
    minima: tuple[float, ...]

    def r(self, x: Vector) -> Vector:
        return np.asarray(self.residuals(x))

    def jacobian(self, x: Vector) -> Matrix:
        columns = [self.r(x + 1e-100j * e).imag for e in np.eye(x.size)]
        return 1e100 * np.column_stack(columns)

    def fun(self, x: Vector) -> float:
        r = self.r(x)
        return float(r @ r)

    def jac(self, x: Vector) -> Vector:
        return 2 * self.r(x) @ self.jacobian(x)


PROBLEMS: list[SumOfSquares] = []


def problem(x0: Any, *minima: float) -> Callable[[Residuals], Residuals]:
    """Add the decorated residuals to `PROBLEMS`."""

    def add(residuals: Residuals) -> Residuals:
        name = residuals.__name__.replace("_", " ")
        PROBLEMS.append(SumOfSquares(name, residuals, array(x0, float), minima))
        return residuals

    return add


def numbers(text: str) -> Vector:
    return array(text.split(), float)


BARD = numbers(".14 .18 .22 .25 .29 .32 .35 .39 .37 .58 .73 .96 1.34 2.10 4.39")
GAUSSIAN = numbers(".0009 .0044 .0175 .0540 .1295 .2420 .3521 .3989")
MEYER = numbers("""34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147
    4427 3820 3307 2872""")
KOWALIK_U = numbers("4 2 1 .5 .25 .167 .125 .1 .0833 .0714 .0625")
KOWALIK_Y = numbers(".1957 .1947 .1735 .16 .0844 .0627 .0456 .0342 .0323 .0235 .0246")
OSBORNE_1 = numbers(""".844 .908 .932 .936 .925 .908 .881 .850 .818 .784 .751 .718 .685
    .658 .628 .603 .580 .558 .538 .522 .506 .490 .478 .467 .457 .448 .438 .431 .424
    .420 .414 .411 .406""")
OSBORNE_2 = numbers("""1.366 1.191 1.112 1.013 .991 .885 .831 .847 .786 .725 .746 .679
    .608 .655 .616 .606 .602 .626 .651 .724 .649 .649 .694 .644 .624 .661 .612 .558
    .533 .495 .500 .423 .395 .375 .372 .391 .396 .405 .428 .429 .523 .562 .607 .653
    .672 .708 .633 .668 .645 .632 .591 .559 .597 .625 .739 .710 .729 .720 .636 .581
    .428 .292 .162 .098 .054""")
GRID = arange(1, 11) / 11


@problem([-1.2, 1], 0)
def Rosenbrock(x: Vector) -> Any:
    return concatenate([10 * (x[1::2] - x[::2] ** 2), 1 - x[::2]])


@problem([0.5, -2], 0, 48.9842)
def Freudenstein_Roth(x: Vector) -> Any:
    u, v = x
    return [u - 13 + ((5 - v) * v - 2) * v, u - 29 + ((v + 1) * v - 14) * v]


@problem([0, 1], 0)
def Powell_badly_scaled(x: Vector) -> Any:
    return [1e4 * x[0] * x[1] - 1, exp(-x[0]) + exp(-x[1]) - 1.0001]


@problem([1, 1], 0)
def Brown_badly_scaled(x: Vector) -> Any:
    return [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2]


@problem([1, 1], 0)
def Beale(x: Vector) -> Any:
    return array([1.5, 2.25, 2.625]) - x[0] * (1 - x[1] ** arange(1, 4))


@problem([0.3, 0.4], 124.362)
def Jennrich_Sampson(x: Vector) -> Any:
    i = arange(1, 11)
    return 2 + 2 * i - exp(i * x[0]) - exp(i * x[1])


@problem([-1, 0, 0], 0)
def helical_valley(x: Vector) -> Any:
    turn = np.arctan(x[1] / x[0]) / (2 * np.pi) + (0.5 if x[0].real < 0 else 0)
    return [10 * (x[2] - 10 * turn), 10 * (sqrt(x[0] ** 2 + x[1] ** 2) - 1), x[2]]


@problem([1, 1, 1], 8.21487e-3)
def Bard(x: Vector) -> Any:
    u = arange(1, 16)
    return BARD - x[0] - u / ((16 - u) * x[1] + np.minimum(u, 16 - u) * x[2])


@problem([0.4, 1, 0], 1.12793e-8)
def Gaussian(x: Vector) -> Any:
    t, y = (8 - arange(1, 16)) / 2, concatenate([GAUSSIAN, GAUSSIAN[-2::-1]])
    return x[0] * exp(-x[1] * (t - x[2]) ** 2 / 2) - y


@problem([0.02, 4000, 250], 87.9458)
def Meyer(x: Vector) -> Any:
    return x[0] * exp(x[1] / (45 + 5 * arange(1, 17) + x[2])) - MEYER


@problem([5, 2.5, 0.15], 0)
def Gulf(x: Vector) -> Any:
    t = arange(1, 100) / 100
    gap = 25 + (-50 * np.log(t)) ** (2 / 3) - x[1]
    return exp(-((gap * np.sign(gap.real)) ** x[2]) / x[0]) - t


@problem([0, 10, 20], 0)
def Box(x: Vector) -> Any:
    t = arange(1, 11) / 10
    return exp(-t * x[0]) - exp(-t * x[1]) - x[2] * (exp(-t) - exp(-10 * t))


@problem([3, -1, 0, 1], 0)
def Powell_singular(x: Vector) -> Any:
    a, b, c, d = x.reshape(-1, 4).T
    return concatenate(
        [a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2]
    )


@problem([-3, -1, -3, -1], 0)
def Wood(x: Vector) -> Any:
    a, b, c, d = x
    valleys = [10 * (b - a * a), 1 - a, sqrt(90) * (d - c * c), 1 - c]
    return [*valleys, sqrt(10) * (b + d - 2), (b - d) / sqrt(10)]


@problem([0.25, 0.39, 0.415, 0.39], 3.07505e-4)
def Kowalik_Osborne(x: Vector) -> Any:
    u = KOWALIK_U
    return KOWALIK_Y - x[0] * (u * u + u * x[1]) / (u * u + u * x[2] + x[3])


@problem([25, 5, -5, -1], 85822.2)
def Brown_Dennis(x: Vector) -> Any:
    t = arange(1, 21) / 5
    return (x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * sin(t) - cos(t)) ** 2


@problem([0.5, 1.5, -1, 0.01, 0.02], 5.46489e-5)
def Osborne_1(x: Vector) -> Any:
    t = 10 * arange(33)
    return OSBORNE_1 - x[0] - x[1] * exp(-t * x[3]) - x[2] * exp(-t * x[4])


@problem([1, 2, 1, 1, 1, 1], 0, 5.65565e-3)
def Biggs(x: Vector) -> Any:
    t = arange(1, 14) / 10
    y = exp(-t) - 5 * exp(-10 * t) + 3 * exp(-4 * t)
    return x[2] * exp(-t * x[0]) - x[3] * exp(-t * x[1]) + x[5] * exp(-t * x[4]) - y


@problem([1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5], 4.01377e-2)
def Osborne_2(x: Vector) -> Any:
    t = arange(65) / 10
    bells = exp(-((t[:, None] - x[8:]) ** 2) * x[5:8]) @ x[1:4]
    return OSBORNE_2 - x[0] * exp(-t * x[4]) - bells


@problem(np.zeros(9), 1.39976e-6)
def Watson(x: Vector) -> Any:
    powers = np.vander(arange(1, 30) / 29, x.size, increasing=True)
    slope = powers[:, :-1] @ (arange(1, x.size) * x[1:])
    return [*(slope - (powers @ x) ** 2 - 1), x[0], x[1] - x[0] ** 2 - 1]


@problem([-1.2, 1] * 5, 0)
def extended_Rosenbrock(x: Vector) -> Any:
    return Rosenbrock(x)


@problem([3, -1, 0, 1] * 3, 0)
def extended_Powell_singular(x: Vector) -> Any:
    return Powell_singular(x)


@problem(arange(1, 11), 7.08765e-5)
def penalty_1(x: Vector) -> Any:
    return [*(sqrt(1e-5) * (x - 1)), x @ x - 0.25]


@problem([0.5] * 10, 2.93660e-4)
def penalty_2(x: Vector) -> Any:
    e, y = exp(x / 10), exp(arange(1, x.size + 1) / 10)
    small = concatenate([e[1:] + e[:-1] - y[1:] - y[:-1], e[1:] - exp(-0.1)])
    return [x[0] - 0.2, *(sqrt(1e-5) * small), arange(x.size, 0, -1) @ x**2 - 1]


@problem(1 - arange(1, 11) / 10, 0)
def variably_dimensioned(x: Vector) -> Any:
    total = arange(1, x.size + 1) @ (x - 1)
    return [*(x - 1), total, total**2]


@problem([0.1] * 10, 0, 2.79506e-5)
def trigonometric(x: Vector) -> Any:
    return x.size - cos(x).sum() + arange(1, x.size + 1) * (1 - cos(x)) - sin(x)


@problem([0.5] * 10, 0, 1)
def Brown_almost_linear(x: Vector) -> Any:
    return [*(x[:-1] + x.sum() - (x.size + 1)), x.prod() - 1]


@problem(GRID * (GRID - 1), 0)
def boundary_value(x: Vector) -> Any:
    z = np.pad(x, 1)
    return 2 * x - z[:-2] - z[2:] + GRID[0] ** 2 * (x + GRID + 1) ** 3 / 2


@problem(GRID * (GRID - 1), 0)
def integral_equation(x: Vector) -> Any:
    kernel = np.minimum.outer(GRID, GRID) * (1 - np.maximum.outer(GRID, GRID))
    return x + GRID[0] / 2 * kernel @ (x + GRID + 1) ** 3


@problem([-1] * 10, 0)
def Broyden_tridiagonal(x: Vector) -> Any:
    z = np.pad(x, 1)
    return (3 - 2 * x) * x - z[:-2] - 2 * z[2:] + 1


@problem([-1] * 10, 0)
def Broyden_banded(x: Vector) -> Any:
    band = np.tri(x.size, k=1) - np.tri(x.size, k=-6) - np.eye(x.size)
    return x * (2 + 5 * x**2) + 1 - band @ (x * (1 + x))


# The three linear problems have n = 10 variables and m = 20 residuals.
@problem([1] * 10, 20 - 10)
def linear_full_rank(x: Vector) -> Any:
    return np.pad(x, (0, 10)) - 2 * x.sum() / 20 - 1


@problem([1] * 10, 20 * 19 / (2 * 41))
def linear_rank_one(x: Vector) -> Any:
    return arange(1, 21) * (arange(1, 11) @ x) - 1


@problem([1] * 10, (20**2 + 3 * 20 - 6) / (2 * 37))
def linear_rank_one_with_zeros(x: Vector) -> Any:
    return np.pad(arange(1, 19) * (arange(2, 10) @ x[1:-1]), 1) - 1


@problem(arange(1, 9) / 9, 3.51687e-3)
def Chebyquad(x: Vector) -> Any:
    means = np.polynomial.chebyshev.chebvander(2 * x - 1, x.size).mean(axis=0)
    integrals = [0 if i % 2 else 1 / (1 - i * i) for i in range(x.size + 1)]
    return (means - integrals)[1:]
