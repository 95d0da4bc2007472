"""Hock–Schittkowski problems 101 to 119: number, start, minimum, f and constraints."""

from typing import Any

import numpy as np
from numpy import cos, exp, inf, log, sin

from benchmarks.hock_schittkowski_medium import A86, B86, C86, D86, E86
from benchmarks.hock_schittkowski_problem import Problem

# fmt: off


def _geometric(number: int, minimum: float, a: float) -> Problem:
    def f(x1: Any, x2: Any, x3: Any, x4: Any, x5: Any, x6: Any, x7: Any) -> Any:
        return (10 * x1 / x2 * x4**2 / x6**3 * x7**a
                + 15 / x1 / x2**2 * x3 * x4 / x5 / x7**0.5
                + 20 / x1**2 * x2 / x4 / x5**2 * x6
                + 25 * x1**2 * x2**2 / x3 * x5**0.5 / x6**2 * x7)

    def ge(*x: Any) -> Any:
        x1, x2, x3, x4, x5, x6, x7 = x
        return [
            1 - 0.5 * x1**0.5 / x3 / x6**2 * x7
            - 0.7 * x1**3 * x2 / x3**2 * x6 * x7**0.5
            - 0.2 / x2 * x3 / x4**0.5 * x6**(2 / 3) * x7**0.25,
            1 - 1.3 / x1**0.5 * x2 / x3 / x5 * x6 - 0.8 * x3 / x4 / x5 * x6**2
            - 3.1 / x1 * x2**0.5 / x4**2 / x5 * x6**(1 / 3),
            1 - 2 * x1 / x3**1.5 * x5 / x6 * x7**(1 / 3)
            - 0.1 * x2 / x3**0.5 * x5 / x6 / x7**0.5 - x2 / x1 * x3**0.5 * x5
            - 0.65 / x2**2 * x3 * x5 / x6 * x7,
            1 - 0.2 / x1**2 * x2 / x4 * x5**0.5 * x7**(1 / 3)
            - 0.3 * x1**0.5 * x2**2 * x3 * x4**(1 / 3) * x7**0.25 / x5**(2 / 3)
            - 0.4 / x1**3 / x2**2 * x3 * x5 * x7**0.75 - 0.5 / x3**2 * x4 * x7**0.5,
            f(*x) - 100, 3000 - f(*x)]

    return Problem(number, [6] * 7, minimum, f, ge=ge,
                   lower=[0.1] * 6 + [0.01], upper=10)


def _f104(*x: Any) -> Any:
    return 0.4 * (x[0] / x[6])**0.67 + 0.4 * (x[1] / x[7])**0.67 + 10 - x[0] - x[1]


def _ge104(*x: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7, x8 = x
    return [1 - 0.0588 * x5 * x7 - 0.1 * x1, 1 - 0.0588 * x6 * x8 - 0.1 * (x1 + x2),
            1 - 4 * x3 / x5 - 2 / (x3**0.71 * x5) - 0.0588 * x7 / x3**1.3,
            1 - 4 * x4 / x6 - 2 / (x4**0.71 * x6) - 0.0588 * x8 / x4**1.3,
            _f104(*x) - 1, 4.2 - _f104(*x)]


def _eq107(*x: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    c, d = 48.4 / 50.176 * sin(0.25), 48.4 / 50.176 * cos(0.25)
    y1, y2, y3, y4, y5, y6 = (t(z) for z in (x8, x9, x8 - x9) for t in (sin, cos))
    u, v, w = x5 * x6, x5 * x7, x6 * x7
    return [0.4 - x1 + 2 * c * x5**2 - u * (d * y1 + c * y2) - v * (d * y3 + c * y4),
            0.4 - x2 + 2 * c * x6**2 + u * (d * y1 - c * y2) + w * (d * y5 - c * y6),
            0.8 + 2 * c * x7**2 + v * (d * y3 - c * y4) - w * (d * y5 + c * y6),
            0.2 - x3 + 2 * d * x5**2 + u * (c * y1 - d * y2) + v * (c * y3 - d * y4),
            0.2 - x4 + 2 * d * x6**2 - u * (c * y1 + d * y2) - w * (c * y5 + d * y6),
            -0.337 + 2 * d * x7**2 - v * (c * y3 + d * y4) + w * (c * y5 - d * y6)]


def _ge108(*x: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    sides = [(x3, x4), (x9, 0), (x5, x6), (x1, x2 - x9), (x1 - x5, x2 - x6),
             (x1 - x7, x2 - x8), (x3 - x5, x4 - x6), (x3 - x7, x4 - x8), (x7, x8 - x9)]
    return [*(1 - u**2 - v**2 for u, v in sides),
            x1 * x4 - x2 * x3, x3 * x9, -x5 * x9, x5 * x8 - x6 * x7]


def _eq109(*x: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    a, b, c = 50.176, sin(0.25), cos(0.25)
    u, v, w = x5 * x6, x5 * x7, x6 * x7
    at5, at6, at7 = (-x3, -x4), (x3, x3 - x4), (x4, x4 - x3)

    def flow(t: Any, p: Any, q: Any, angles: Any) -> Any:
        return p * t(angles[0] - 0.25) + q * t(angles[1] - 0.25)

    loss = 0.7533e-3 * a - 2 * c
    return [flow(sin, u, v, at5) + 2 * b * x5**2 - a * x1 + 400 * a,
            flow(sin, u, w, at6) + 2 * b * x6**2 - a * x2 + 400 * a,
            flow(sin, v, w, at7) + 2 * b * x7**2 + 881.779 * a,
            flow(cos, u, v, at5) + loss * x5**2 + a * x8 - 200 * a,
            flow(cos, u, w, at6) + loss * x6**2 + a * x9 - 200 * a,
            flow(cos, v, w, at7) + loss * x7**2 + 22.938 * a]


C111 = -np.array([6.089, 17.164, 34.054, 5.914, 24.721, 14.986, 24.1, 10.708, 26.662,
                  22.179])
A111 = np.array([[1, 2, 2, 0, 0, 1, 0, 0, 0, 1], [0, 0, 0, 1, 2, 1, 1, 0, 0, 0],
                 [0, 0, 1, 0, 0, 0, 1, 1, 2, 1]])


def _f113(*x: Any) -> Any:
    x1, x2 = x[:2]
    rest = [1, 4, 1, 2, 5, 7, 2, 1] @ np.subtract(x[2:], [10, 5, 3, 1, 0, 11, 10, 7])**2
    return x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + rest + 45


def _ge113(*x: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    return [105 - 4 * x1 - 5 * x2 + 3 * x7 - 9 * x8,
            -10 * x1 + 8 * x2 + 17 * x7 - 2 * x8,
            8 * x1 - 2 * x2 - 5 * x9 + 2 * x10 + 12,
            -3 * (x1 - 2)**2 - 4 * (x2 - 3)**2 - 2 * x3**2 + 7 * x4 + 120,
            -5 * x1**2 - 8 * x2 - (x3 - 6)**2 + 2 * x4 + 40,
            -(x1 - 8)**2 / 2 - 2 * (x2 - 4)**2 - 3 * x5**2 + x6 + 30,
            -x1**2 - 2 * (x2 - 2)**2 + 2 * x1 * x2 - 14 * x5 + 6 * x6,
            3 * x1 - 6 * x2 - 12 * (x9 - 8)**2 + 7 * x10]


def _eq114(*x: Any) -> Any:
    x1, x2, x3, x4, x5, x6, _, x8, x9, _ = x
    return [1.22 * x4 - x1 - x5, 98000 * x3 / (x4 * x9 + 1000 * x3) - x6,
            (x2 + x5) / x1 - x8]


def _ge114(*x: Any) -> Any:
    x1, _, _, x4, _, x6, x7, x8, x9, x10 = x
    fits = [(35.82 - 0.222 * x10, x9, 0.9), (3 * x7 - 133, x10, 0.99),
            (x1 * (1.12 + 0.13167 * x8 - 0.00667 * x8**2), x4, 0.99),
            (57.425 + 1.098 * x8 - 0.038 * x8**2 + 0.325 * x6, x7, 0.99)]
    return [side for fit, z, a in fits for side in (fit - a * z, z / a - fit)]


def _ge116(*x: Any) -> Any:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13 = x
    a, b, c, d, e = 1.262626, 1.231059, 0.03475, 0.975, 0.00975
    return [x3 - x2, x2 - x1, 1 - 0.002 * (x7 - x8), x11 + x12 + x13 - 50,
            250 - x11 - x12 - x13, x13 - a * x10 + b * x3 * x10,
            x11 - a * x8 + b * x1 * x8, x12 - a * x9 + b * x2 * x9,
            *(v - c * u - d * u * v + e * u**2 for u, v in zip(x[:3], x[3:6],
                                                               strict=True)),
            x5 * x7 - x1 * x8 - x4 * x7 + x4 * x8,
            1 - 0.002 * (x2 * x9 + x5 * x8 - x1 * x8 - x6 * x9) - x5 - x6,
            x2 * x9 - x3 * x10 - x6 * x9 - 500 * x2 + 500 * x6 + x2 * x10,
            x2 - 0.9 - 0.002 * (x2 * x10 - x3 * x10)]


def _ge118(*x: Any) -> Any:
    plan = np.reshape(x, (5, 3))
    ramps = np.diff(plan, axis=0) + 7
    return [*ramps.flat, *([13, 14, 13] - ramps).flat,
            *(plan.sum(axis=1) - [60, 50, 70, 85, 100])]


PAIRS119 = [(i, i) for i in range(1, 17)] + [
    (1, 4), (1, 7), (1, 8), (1, 16), (2, 3), (2, 7), (2, 10), (3, 7), (3, 9), (3, 10),
    (3, 14), (4, 7), (4, 11), (4, 15), (5, 6), (5, 10), (5, 12), (5, 16), (6, 8),
    (6, 15), (7, 11), (7, 13), (8, 10), (8, 15), (9, 12), (9, 16), (10, 14), (11, 13),
    (12, 14), (13, 14)]
B119 = np.array([
    [0.22, 0.20, 0.19, 0.25, 0.15, 0.11, 0.12, 0.13, 1, 0, 0, 0, 0, 0, 0, 0],
    [-1.46, 0, -1.30, 1.82, -1.15, 0, 0.80, 0, 0, 1, 0, 0, 0, 0, 0, 0],
    [1.29, -0.89, 0, 0, -1.16, -0.96, 0, -0.49, 0, 0, 1, 0, 0, 0, 0, 0],
    [-1.10, -1.06, 0.95, -0.54, 0, -1.78, -0.41, 0, 0, 0, 0, 1, 0, 0, 0, 0],
    [0, 0, 0, -1.43, 1.51, 0.59, -0.33, -0.43, 0, 0, 0, 0, 1, 0, 0, 0],
    [0, -1.72, -0.33, 0, 1.62, 1.24, 0.21, -0.26, 0, 0, 0, 0, 0, 1, 0, 0],
    [1.12, 0, 0, 0.31, 0, 0, 1.12, 0, -0.36, 0, 0, 0, 0, 0, 1, 0],
    [0, 0.45, 0.26, -1.10, 0.58, 0, -1.03, 0.10, 0, 0, 0, 0, 0, 0, 0, 1]])


def _f119(*x: Any) -> Any:
    u = [xi**2 + xi + 1 for xi in x]
    return sum(u[i - 1] * u[j - 1] for i, j in PAIRS119)


PROBLEMS = [
    _geometric(101, 1809.76476, -0.25),
    _geometric(102, 911.880571, 0.125),
    _geometric(103, 543.667958, 0.5),
    Problem(104, (6, 3, 0.4, 0.2, 6, 6, 1, 0.5), 3.9511634396, _f104, ge=_ge104,
            lower=0.1, upper=10),
    Problem(106, (5000, 5000, 5000, 200, 350, 150, 225, 425), 7049.24802,
            lambda *x: sum(x[:3]),
            ge=lambda x1, x2, x3, x4, x5, x6, x7, x8: [
                1 - 0.0025 * (x4 + x6), 1 - 0.0025 * (x5 + x7 - x4),
                1 - 0.01 * (x8 - x5), x1 * x6 - 833.33252 * x4 - 100 * x1 + 83333.333,
                x2 * x7 - 1250 * x5 - x2 * x4 + 1250 * x4,
                x3 * x8 - 1250000 - x3 * x5 + 2500 * x5],
            lower=[100, 1000, 1000] + [10] * 5, upper=[1e4] * 3 + [1000] * 5),
    Problem(107, (0.8, 0.8, 0.2, 0.2, 1.0454, 1.0454, 1.0454, 0, 0), 5055.011803,
            lambda x1, x2, *_: 3000 * x1 + 1000 * x1**3 + 2000 * x2 + 666.667 * x2**3,
            eq=_eq107, lower=[0, 0, -inf, -inf] + [0.90909] * 3 + [-inf] * 2,
            upper=[inf] * 4 + [1.0909] * 3 + [inf] * 2),
    Problem(108, [1] * 9, -0.8660254038,
            lambda x1, x2, x3, x4, x5, x6, x7, x8, x9: (
                x2 * x3 - x1 * x4 - x3 * x9 + x5 * x9 - x5 * x8 + x6 * x7) / 2,
            ge=_ge108, lower=[-inf] * 8 + [0]),
    # The figure usually quoted is 5362.069. As stated here, a lower one is feasible.
    Problem(109, [0] * 9, 5326.85133,
            lambda x1, x2, *_: 3 * x1 + 1e-6 * x1**3 + 2 * x2 + 0.522074e-6 * x2**3,
            eq=_eq109,
            ge=lambda *x: [x[3] - x[2] + 0.55, x[2] - x[3] + 0.55,
                           2250000 - x[0]**2 - x[7]**2, 2250000 - x[1]**2 - x[8]**2],
            lower=(0, 0, -0.55, -0.55, 196, 196, 196, -400, -400),
            upper=(inf, inf, 0.55, 0.55, 252, 252, 252, 800, 800)),
    Problem(110, [9] * 10, -45.77846971,
            lambda *x: sum(log(z - 2)**2 + log(10 - z)**2 for z in x) - np.prod(x)**0.2,
            lower=2.001, upper=9.999),
    Problem(111, [-2.3] * 10, -47.76109086,
            lambda *x: exp(x) @ (C111 + x - log(exp(x).sum())),
            eq=lambda *x: A111 @ exp(x) - [2, 1, 1], lower=-100, upper=100),
    Problem(112, [0.1] * 10, -47.76109086,
            lambda *x: x @ (C111 + log(np.divide(x, sum(x)))),
            eq=lambda *x: A111 @ x - [2, 1, 1], lower=1e-6),
    Problem(113, (2, 3, 5, 5, 1, 2, 7, 3, 6, 10), 24.3062091, _f113, ge=_ge113),
    Problem(114, (1745, 12000, 110, 3048, 1974, 89.2, 92.8, 8, 3.6, 145), -1768.80696,
            lambda *x: np.dot([5.04, 0.035, 10, 0, 3.36], x[:5]) - 0.063 * x[3] * x[6],
            eq=_eq114, ge=_ge114, lower=[1e-5] * 5 + [85, 90, 3, 1.2, 145],
            upper=(2000, 16000, 120, 5000, 2000, 93, 95, 12, 4, 162)),
    Problem(116, (0.5, 0.8, 0.9, 0.1, 0.14, 0.5, 489, 80, 650, 450, 150, 150, 150),
            97.5875096, lambda *x: sum(x[10:]), ge=_ge116,
            lower=(0.1, 0.1, 0.1, 1e-4, 0.1, 0.1, 0.1, 0.1, 500, 0.1, 1, 1e-4, 1e-4),
            upper=(1, 1, 1, 0.1, 0.9, 0.9, 1000, 1000, 1000, 500, 150, 150, 150)),
    Problem(117, [0.001] * 6 + [60] + [0.001] * 8, 32.34867897,
            lambda *x: (x[10:] @ C86 @ x[10:] + 2 * D86 @ np.power(x[10:], 3)
                        - B86 @ x[:10]),
            ge=lambda *x: (2 * C86 @ x[10:] + 3 * D86 * np.square(x[10:]) + E86
                           - x[:10] @ A86),
            lower=0),
    Problem(118, [20, 55, 15] + [20, 60, 20] * 4, 664.82045,
            lambda *x: (np.dot([2.3, 1.7, 2.2] * 5, x)
                        + np.dot([1e-4, 1e-4, 1.5e-4] * 5, np.square(x))),
            ge=_ge118,
            lower=[8, 43, 3] + [0] * 12, upper=[21, 57, 16] + [90, 120, 60] * 4),
    Problem(119, [10] * 16, 244.899698, _f119,
            eq=lambda *x: B119 @ x - [2.5, 1.1, -3.1, -3.5, 1.3, 2.1, 2.3, -1.5],
            lower=0, upper=5),
]
