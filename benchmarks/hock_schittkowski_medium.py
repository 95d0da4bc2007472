"""Hock–Schittkowski problems 68 to 100: number, start, minimum, f and constraints."""

from typing import Any

import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from scipy.special import ndtr

from benchmarks.hock_schittkowski_problem import Problem

# fmt: off
R2 = sqrt(2)


def _inspection(number: int, minimum: float, a: float, b: float, n: int) -> Problem:
    def f(x1: Any, x2: Any, x3: Any, x4: Any) -> Any:
        return (a * n - (b * (exp(x1) - 1) - x3) * x4 / (exp(x1) - 1 + x4)) / x1

    def eq(x1: Any, x2: Any, x3: Any, x4: Any) -> Any:
        return [x3 - 2 * ndtr(-x2), x4 - ndtr(sqrt(n) - x2) - ndtr(-sqrt(n) - x2)]

    return Problem(number, (1, 1, 1, 1), minimum, f, eq=eq,
                   lower=(1e-4, 0, 0, 0), upper=(100, 100, 2, 2))


def _network(number: int, minimum: float, a: float) -> Problem:
    return Problem(
        number, (0, 0, 0, 0), minimum,
        lambda x1, x2, x3, x4: 3 * x1 + 1e-6 * x1**3 + 2 * x2 + 2e-6 / 3 * x2**3,
        eq=lambda x1, x2, x3, x4: [
            1000 * sin(-x3 - 0.25) + 1000 * sin(-x4 - 0.25) + 894.8 - x1,
            1000 * sin(x3 - 0.25) + 1000 * sin(x3 - x4 - 0.25) + 894.8 - x2,
            1000 * sin(x4 - 0.25) + 1000 * sin(x4 - x3 - 0.25) + 1294.8],
        ge=lambda x1, x2, x3, x4: [x4 - x3 + a, x3 - x4 + a],
        lower=(0, 0, -a, -a), upper=(1200, 1200, a, a))


def _eq78(x1: Any, x2: Any, x3: Any, x4: Any, x5: Any) -> Any:
    return [x1**2 + x2**2 + x3**2 + x4**2 + x5**2 - 10, x2 * x3 - 5 * x4 * x5,
            x1**3 + x2**3 + 1]


def _ge83(x1: Any, x2: Any, x3: Any, x4: Any, x5: Any) -> Any:
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    return [u, 92 - u, v - 90, 110 - v, w - 20, 25 - w]


A84 = np.array([
    [-8720288.849, 150512.5253, -156.6950325, 476470.3222, 729482.8271],
    [-145421.402, 2931.1506, -40.427932, 5106.192, 15711.36],
    [-155011.1084, 4360.53352, 12.9492344, 10236.884, 13176.786],
    [-326669.5104, 7390.68412, -27.8986976, 16643.076, 30988.146]])


def _ge84(x1: Any, *rest: Any) -> Any:
    loads = x1 * A84[1:] @ [1, *rest]
    return [*loads, *([294000, 294000, 277200] - loads)]


# Problems 86 and 117 are dual to each other, and share these.
E86, D86 = np.array([-15, -27, -36, -18, -12]), np.array([4, 8, 10, 6, 2])
B86 = np.array([-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1])
C86 = np.array([[30, -20, -10, 32, -10], [-20, 39, -6, -31, 32], [-10, -6, 10, -6, -10],
                [32, -31, -6, 39, -20], [-10, 32, -10, -20, 30]])
A86 = np.array([[-16, 2, 0, 1, 0], [0, -2, 0, 4, 2], [-3.5, 0, 2, 0, 0],
                [0, -2, 0, -4, -1], [0, -9, -2, 1, -2.8], [2, 0, -4, 0, 0],
                [-1, -1, -1, -1, -1], [-1, -2, -3, -2, -1], [1, 2, 3, 4, 5],
                [1, 1, 1, 1, 1]])


def _heating(number: int, n: int) -> Problem:
    """Heat a rod to a given profile, with n switches of a bang-bang control."""
    mu = np.arange(30) * pi + 0.5
    for _ in range(100):  # The roots of μ tan μ = 1.
        mu = np.arange(30) * pi + np.arctan(1 / mu)
    A = 2 * sin(mu) / (mu + sin(mu) * cos(mu))

    def ge(*x: Any) -> Any:
        left = np.append(np.cumsum(np.square(x)[::-1])[::-1], 0)
        signs = (-1.0)**np.arange(n + 1) * [1, *[2] * (n - 1), 1]
        rho = -(exp(-np.outer(mu**2, left)) @ signs) / mu**2
        squares = (mu**2 * A * rho)**2 * (sin(2 * mu) / (2 * mu) + 1) / 2
        cross = 2 * A * rho * (sin(mu) / mu - cos(mu))
        return [1e-4 - squares.sum() + cross.sum() - 2 / 15]

    start = 0.5 * (-1.0)**np.arange(n)
    return Problem(number, start, 1.36265681, lambda *x: np.square(x).sum(), ge=ge)


def _parts93(x1: Any, x2: Any, x3: Any, x4: Any) -> Any:
    return x1 * x4 * (x1 + x2 + x3), x2 * x3 * (x1 + 1.57 * x2 + x4)


def _f93(*x: Any) -> Any:
    u, v = _parts93(*x[:4])
    return (0.0204 + 0.0607 * x[4]**2) * u + (0.0187 + 0.0437 * x[5]**2) * v


def _ge93(*x: Any) -> Any:
    u, v = _parts93(*x[:4])
    return [0.001 * np.prod(x) - 2.07, 1 - 6.2e-4 * x[4]**2 * u - 5.8e-4 * x[5]**2 * v]


def _bilinear(number: int, minimum: float, b: tuple[float, ...]) -> Problem:
    def ge(x1: Any, x2: Any, x3: Any, x4: Any, x5: Any, x6: Any) -> Any:
        return np.array([
            17.1 * x1 + 38.2 * x2 + 204.2 * x3 + 212.3 * x4 + 623.4 * x5 + 1495.5 * x6
            - 169 * x1 * x3 - 3580 * x3 * x5 - 3810 * x4 * x5 - 18500 * x4 * x6
            - 24300 * x5 * x6,
            17.9 * x1 + 36.8 * x2 + 113.9 * x3 + 169.7 * x4 + 337.8 * x5 + 1385.2 * x6
            - 139 * x1 * x3 - 2450 * x4 * x5 - 16600 * x4 * x6 - 17200 * x5 * x6,
            -273 * x2 - 70 * x4 - 819 * x5 + 26000 * x4 * x5,
            159.9 * x1 - 311 * x2 + 587 * x4 + 391 * x5 + 2198 * x6 - 14000 * x1 * x6,
        ]) - b

    return Problem(number, [0] * 6, minimum,
                   lambda *x: np.dot([4.3, 31.8, 63.3, 15.8, 68.5, 4.7], x), ge=ge,
                   lower=0, upper=(0.31, 0.046, 0.068, 0.042, 0.028, 0.0134))


def _flight99(*x: Any) -> Any:
    """The final horizontal speed, height and vertical speed of a rocket."""
    r = q = s = 0
    stages = zip([50, 50, 75, 75, 75, 100, 100], [25, 25, 50, 50, 50, 90, 90], x,
                 strict=True)
    for thrust, time, angle in stages:
        rise = thrust * sin(angle) - 32
        r, q = r + thrust * cos(angle) * time, q + time**2 * rise / 2 + time * s
        s = s + time * rise
    return r, q, s


BOX80 = np.array([2.3, 2.3, 3.2, 3.2, 3.2])

PROBLEMS = [
    _inspection(68, -0.920425004, 1e-4, 1, 24),
    _inspection(69, -956.712887, 0.1, 1000, 4),
    Problem(71, (1, 5, 5, 1), 17.0140173,
            lambda x1, x2, x3, x4: x1 * x4 * (x1 + x2 + x3) + x3,
            eq=lambda *x: [np.square(x).sum() - 40], ge=lambda *x: [np.prod(x) - 25],
            lower=1, upper=5),
    Problem(72, (1, 1, 1, 1), 727.67936, lambda *x: 1 + sum(x),
            ge=lambda x1, x2, x3, x4: [
                0.0401 - 4 / x1 - 2.25 / x2 - 1 / x3 - 0.25 / x4,
                0.010085 - 0.16 / x1 - 0.36 / x2 - 0.64 / x3 - 0.64 / x4],
            lower=0.001, upper=(4e5, 3e5, 2e5, 1e5)),
    Problem(73, (1, 1, 1, 1), 29.894378,
            lambda x1, x2, x3, x4: 24.55 * x1 + 26.75 * x2 + 39 * x3 + 40.5 * x4,
            eq=lambda *x: [sum(x) - 1],
            ge=lambda x1, x2, x3, x4: [
                2.3 * x1 + 5.6 * x2 + 11.1 * x3 + 1.3 * x4 - 5,
                12 * x1 + 11.9 * x2 + 41.8 * x3 + 52.1 * x4 - 21 - 1.645
                * sqrt(0.28 * x1**2 + 0.19 * x2**2 + 20.5 * x3**2 + 0.62 * x4**2)],
            lower=0),
    _network(74, 5126.4981, 0.55),
    _network(75, 5174.4127, 0.48),
    Problem(76, [0.5] * 4, -103 / 22,
            lambda x1, x2, x3, x4: (x1**2 + x2**2 / 2 + x3**2 + x4**2 / 2 - x1 * x3
                                    + x3 * x4 - x1 - 3 * x2 + x3 - x4),
            ge=lambda x1, x2, x3, x4: [5 - x1 - 2 * x2 - x3 - x4,
                                       4 - 3 * x1 - x2 - 2 * x3 + x4,
                                       x2 + 4 * x3 - 1.5],
            lower=0),
    Problem(77, [2] * 5, 0.24150513,
            lambda x1, x2, x3, x4, x5: ((x1 - 1)**2 + (x1 - x2)**2 + (x3 - 1)**2
                                        + (x4 - 1)**4 + (x5 - 1)**6),
            eq=lambda x1, x2, x3, x4, x5: [x1**2 * x4 + sin(x4 - x5) - 2 * R2,
                                           x2 + x3**4 * x4**2 - 8 - R2]),
    Problem(78, (-2, 1.5, 2, -1, -1), -2.91970041, lambda *x: np.prod(x), eq=_eq78),
    Problem(79, [2] * 5, 0.0787768209,
            lambda x1, x2, x3, x4, x5: ((x1 - 1)**2 + (x1 - x2)**2 + (x2 - x3)**2
                                        + (x3 - x4)**4 + (x4 - x5)**4),
            eq=lambda x1, x2, x3, x4, x5: [x1 + x2**2 + x3**3 - 2 - 3 * R2,
                                           x2 - x3**2 + x4 + 2 - 2 * R2, x1 * x5 - 2]),
    Problem(80, (-2, 2, 2, -1, -1), 0.0539498478, lambda *x: exp(np.prod(x)),
            eq=_eq78, lower=-BOX80, upper=BOX80),
    Problem(81, (-2, 2, 2, -1, -1), 0.0539498478,
            lambda *x: exp(np.prod(x)) - (x[0]**3 + x[1]**3 + 1)**2 / 2,
            eq=_eq78, lower=-BOX80, upper=BOX80),
    Problem(83, (78, 33, 27, 27, 27), -30665.53867,
            lambda x1, x2, x3, x4, x5: (5.3578547 * x3**2 + 0.8356891 * x1 * x5
                                        + 37.293239 * x1 - 40792.141),
            ge=_ge83, lower=(78, 33, 27, 27, 27), upper=(102, 45, 45, 45, 45)),
    Problem(84, (2.52, 2, 37.5, 9.25, 6.8), -5280335.133,
            lambda x1, *rest: 24345 - x1 * A84[0] @ [1, *rest], ge=_ge84,
            lower=(0, 1.2, 20, 9, 6.5), upper=(1000, 2.4, 60, 9.3, 7)),
    Problem(86, (0, 0, 0, 0, 1), -32.34867897,
            lambda *x: E86 @ x + x @ C86 @ x + D86 @ np.power(x, 3),
            ge=lambda *x: A86 @ x - B86, lower=0),
    *(_heating(86 + n, n) for n in range(2, 7)),
    Problem(93, (5.54, 4.4, 12.02, 11.82, 0.702, 0.852), 135.075963, _f93, ge=_ge93,
            lower=0),
    _bilinear(95, 0.015619525, (4.97, -1.88, -29.08, -78.02)),
    _bilinear(96, 0.015619525, (4.97, -1.88, -69.08, -118.02)),
    _bilinear(97, 3.1358091, (32.97, 25.12, -29.08, -78.02)),
    _bilinear(98, 3.1358091, (32.97, 25.12, -124.08, -173.02)),
    Problem(99, [0.5] * 7, -831079892, lambda *x: -_flight99(*x)[0]**2,
            eq=lambda *x: np.subtract(_flight99(*x)[1:], [1e5, 1e3]),
            lower=0, upper=1.58),
    Problem(100, (1, 2, 0, 4, 0, 1, 1), 680.6300573,
            lambda x1, x2, x3, x4, x5, x6, x7: (
                (x1 - 10)**2 + 5 * (x2 - 12)**2 + x3**4 + 3 * (x4 - 11)**2 + 10 * x5**6
                + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7),
            ge=lambda x1, x2, x3, x4, x5, x6, x7: [
                127 - 2 * x1**2 - 3 * x2**4 - x3 - 4 * x4**2 - 5 * x5,
                282 - 7 * x1 - 3 * x2 - 10 * x3**2 - x4 + x5,
                196 - 23 * x1 - x2**2 - 6 * x6**2 + 8 * x7,
                -4 * x1**2 - x2**2 + 3 * x1 * x2 - 2 * x3**2 - 5 * x6 + 11 * x7]),
]
