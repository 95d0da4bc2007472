"""Hock–Schittkowski problems 1 to 66: number, start, minimum, f and constraints."""

import numpy as np
from numpy import cos, exp, inf, log, pi, sin, sqrt

from benchmarks.hock_schittkowski_problem import Problem

# fmt: off
R2, R3 = sqrt(2), sqrt(3)


def _valley(x1: complex, x2: complex) -> complex:
    return 100 * (x2 - x1**2)**2 + (1 - x1)**2


def _f25(x1: complex, x2: complex, x3: complex) -> complex:
    share = np.arange(1, 100) / 100
    u = 25 + (-50 * log(share))**(2 / 3)
    return ((exp(-(u - x2)**x3 / x1) - share)**2).sum()


def _f46(x1: complex, x2: complex, x3: complex, x4: complex, x5: complex) -> complex:
    return (x1 - x2)**2 + (x3 - 1)**2 + (x4 - 1)**4 + (x5 - 1)**6


def _f51(x1: complex, x2: complex, x3: complex, x4: complex, x5: complex) -> complex:
    return (x1 - x2)**2 + (x2 + x3 - 2)**2 + (x4 - 1)**2 + (x5 - 1)**2


def _f54(*x: complex) -> complex:
    z = (np.array(x) - [1e4, 1, 2e6, 10, 1e-3, 1e8]) / [8e3, 1, 7e6, 50, 5e-2, 5e8]
    pair = (z[0]**2 + 0.4 * z[0] * z[1] + z[1]**2) / 0.96
    return -exp(-(pair + (z[2:]**2).sum()) / 2)


A57 = np.array([
    8, 8, 10, 10, 10, 10, 12, 12, 12, 12, 14, 14, 14, 16, 16, 16, 18, 18, 20, 20, 20,
    22, 22, 22, 24, 24, 24, 26, 26, 26, 28, 28, 30, 30, 30, 32, 32, 34, 36, 36, 38,
    38, 40, 42])
B57 = np.array([
    49, 49, 48, 47, 48, 47, 46, 46, 45, 43, 45, 43, 43, 44, 43, 43, 46, 45, 42, 42,
    43, 41, 41, 40, 42, 40, 40, 41, 40, 41, 41, 40, 40, 40, 38, 41, 40, 40, 41, 38,
    40, 40, 39, 39]) / 100


def _f59(x1: complex, x2: complex) -> complex:
    return (-75.196 + 3.8112 * x1 - 0.12694 * x1**2 + 0.0020567 * x1**3
            - 1.0345e-5 * x1**4 + 6.8306 * x2 - 0.030234 * x1 * x2
            + 1.28134e-3 * x2 * x1**2 + 2.266e-7 * x1**4 * x2 - 0.25645 * x2**2
            + 0.0034604 * x2**3 - 1.3514e-5 * x2**4 + 28.106 / (x2 + 1)
            + 5.2375e-6 * x1**2 * x2**2 + 6.3e-8 * x1**3 * x2**2
            - 7e-10 * x1**3 * x2**3 - 3.405e-4 * x1 * x2**2 + 1.6638e-6 * x1 * x2**3
            + 2.8673 * exp(0.0005 * x1 * x2) - 3.5256e-5 * x1**3 * x2)


def _f62(x1: complex, x2: complex, x3: complex) -> complex:
    return -32.174 * (255 * log((x1 + x2 + x3 + 0.03) / (0.09 * x1 + x2 + x3 + 0.03))
                      + 280 * log((x2 + x3 + 0.03) / (0.07 * x2 + x3 + 0.03))
                      + 290 * log((x3 + 0.03) / (0.13 * x3 + 0.03)))


A56, B56 = np.arcsin(sqrt(1 / 4.2)), np.arcsin(sqrt(5 / 7.2))

PROBLEMS = [
    Problem(1, (-2, 1), 0, _valley, lower=(-inf, -1.5)),
    Problem(2, (-2, 1), 0.0504261879, _valley, lower=(-inf, 1.5)),
    Problem(3, (10, 1), 0, lambda x1, x2: x2 + 1e-5 * (x2 - x1)**2, lower=(-inf, 0)),
    Problem(4, (1.125, 0.125), 8 / 3, lambda x1, x2: (x1 + 1)**3 / 3 + x2,
            lower=(1, 0)),
    Problem(5, (0, 0), -R3 / 2 - pi / 3,
            lambda x1, x2: sin(x1 + x2) + (x1 - x2)**2 - 1.5 * x1 + 2.5 * x2 + 1,
            lower=(-1.5, -3), upper=(4, 3)),
    Problem(6, (-1.2, 1), 0, lambda x1, x2: (1 - x1)**2,
            eq=lambda x1, x2: [10 * (x2 - x1**2)]),
    Problem(7, (2, 2), -R3, lambda x1, x2: log(1 + x1**2) - x2,
            eq=lambda x1, x2: [(1 + x1**2)**2 + x2**2 - 4]),
    Problem(8, (2, 1), -1, lambda x1, x2: -1,
            eq=lambda x1, x2: [x1**2 + x2**2 - 25, x1 * x2 - 9]),
    Problem(9, (0, 0), -0.5, lambda x1, x2: sin(pi * x1 / 12) * cos(pi * x2 / 16),
            eq=lambda x1, x2: [4 * x1 - 3 * x2]),
    Problem(10, (-10, 10), -1, lambda x1, x2: x1 - x2,
            ge=lambda x1, x2: [-3 * x1**2 + 2 * x1 * x2 - x2**2 + 1]),
    Problem(11, (4.9, 0.1), -8.498464223, lambda x1, x2: (x1 - 5)**2 + x2**2 - 25,
            ge=lambda x1, x2: [x2 - x1**2]),
    Problem(12, (0, 0), -30,
            lambda x1, x2: x1**2 / 2 + x2**2 - x1 * x2 - 7 * x1 - 7 * x2,
            ge=lambda x1, x2: [25 - 4 * x1**2 - x2**2]),
    Problem(13, (-2, -2), 1, lambda x1, x2: (x1 - 2)**2 + x2**2,
            ge=lambda x1, x2: [(1 - x1)**3 - x2], lower=0),
    Problem(14, (2, 2), 9 - 2.875 * sqrt(7), lambda x1, x2: (x1 - 2)**2 + (x2 - 1)**2,
            eq=lambda x1, x2: [x1 - 2 * x2 + 1],
            ge=lambda x1, x2: [1 - x1**2 / 4 - x2**2]),
    Problem(15, (-2, 1), 306.5, _valley, ge=lambda x1, x2: [x1 * x2 - 1, x1 + x2**2],
            upper=(0.5, inf)),
    Problem(16, (-2, 1), 0.25, _valley, ge=lambda x1, x2: [x1 + x2**2, x1**2 + x2],
            lower=(-0.5, -inf), upper=(0.5, 1)),
    Problem(17, (-2, 1), 1, _valley, ge=lambda x1, x2: [x2**2 - x1, x1**2 - x2],
            lower=(-0.5, -inf), upper=(0.5, 1)),
    Problem(18, (2, 2), 5, lambda x1, x2: 0.01 * x1**2 + x2**2,
            ge=lambda x1, x2: [x1 * x2 - 25, x1**2 + x2**2 - 25],
            lower=(2, 0), upper=50),
    Problem(19, (20.1, 5.84), -6961.81388, lambda x1, x2: (x1 - 10)**3 + (x2 - 20)**3,
            ge=lambda x1, x2: [(x1 - 5)**2 + (x2 - 5)**2 - 100,
                               82.81 - (x2 - 5)**2 - (x1 - 6)**2],
            lower=(13, 0), upper=100),
    Problem(20, (-2, 1), 81.5 - 25 * R3, _valley,
            ge=lambda x1, x2: [x1 + x2**2, x1**2 + x2, x1**2 + x2**2 - 1],
            lower=(-0.5, -inf), upper=(0.5, inf)),
    Problem(21, (-1, -1), -99.96, lambda x1, x2: 0.01 * x1**2 + x2**2 - 100,
            ge=lambda x1, x2: [10 * x1 - x2 - 10], lower=(2, -50), upper=50),
    Problem(22, (2, 2), 1, lambda x1, x2: (x1 - 2)**2 + (x2 - 1)**2,
            ge=lambda x1, x2: [2 - x1 - x2, x2 - x1**2]),
    Problem(23, (3, 1), 2, lambda x1, x2: x1**2 + x2**2,
            ge=lambda x1, x2: [x1 + x2 - 1, x1**2 + x2**2 - 1, 9 * x1**2 + x2**2 - 9,
                               x1**2 - x2, x2**2 - x1],
            lower=-50, upper=50),
    Problem(24, (1, 0.5), -1, lambda x1, x2: ((x1 - 3)**2 - 9) * x2**3 / (27 * R3),
            ge=lambda x1, x2: [x1 / R3 - x2, x1 + R3 * x2, 6 - x1 - R3 * x2], lower=0),
    Problem(25, (100, 12.5, 3), 0, _f25, lower=(0.1, 0, 0), upper=(100, 25.6, 5)),
    Problem(26, (-2.6, 2, 2), 0, lambda x1, x2, x3: (x1 - x2)**2 + (x2 - x3)**4,
            eq=lambda x1, x2, x3: [(1 + x2**2) * x1 + x3**4 - 3]),
    Problem(27, (2, 2, 2), 0.04,
            lambda x1, x2, x3: 0.01 * (x1 - 1)**2 + (x2 - x1**2)**2,
            eq=lambda x1, x2, x3: [x1 + x3**2 + 1]),
    Problem(28, (-4, 1, 1), 0, lambda x1, x2, x3: (x1 + x2)**2 + (x2 + x3)**2,
            eq=lambda x1, x2, x3: [x1 + 2 * x2 + 3 * x3 - 1]),
    Problem(29, (1, 1, 1), -16 * R2, lambda x1, x2, x3: -x1 * x2 * x3,
            ge=lambda x1, x2, x3: [48 - x1**2 - 2 * x2**2 - 4 * x3**2]),
    Problem(30, (1, 1, 1), 1, lambda x1, x2, x3: x1**2 + x2**2 + x3**2,
            ge=lambda x1, x2, x3: [x1**2 + x2**2 - 1], lower=(1, -10, -10), upper=10),
    Problem(31, (1, 1, 1), 6, lambda x1, x2, x3: 9 * x1**2 + x2**2 + 9 * x3**2,
            ge=lambda x1, x2, x3: [x1 * x2 - 1],
            lower=(-10, 1, -10), upper=(10, 10, 1)),
    Problem(32, (0.1, 0.7, 0.2), 1,
            lambda x1, x2, x3: (x1 + 3 * x2 + x3)**2 + 4 * (x1 - x2)**2,
            eq=lambda x1, x2, x3: [1 - x1 - x2 - x3],
            ge=lambda x1, x2, x3: [6 * x2 + 4 * x3 - x1**3 - 3], lower=0),
    Problem(33, (0, 0, 3), R2 - 6,
            lambda x1, x2, x3: (x1 - 1) * (x1 - 2) * (x1 - 3) + x3,
            ge=lambda x1, x2, x3: [x3**2 - x2**2 - x1**2, x1**2 + x2**2 + x3**2 - 4],
            lower=0, upper=(inf, inf, 5)),
    Problem(34, (0, 1.05, 2.9), -log(log(10)), lambda x1, x2, x3: -x1,
            ge=lambda x1, x2, x3: [x2 - exp(x1), x3 - exp(x2)],
            lower=0, upper=(100, 100, 10)),
    Problem(35, (0.5, 0.5, 0.5), 1 / 9,
            lambda x1, x2, x3: (9 - 8 * x1 - 6 * x2 - 4 * x3 + 2 * x1**2 + 2 * x2**2
                                + x3**2 + 2 * x1 * x2 + 2 * x1 * x3),
            ge=lambda x1, x2, x3: [3 - x1 - x2 - 2 * x3], lower=0),
    Problem(36, (10, 10, 10), -3300, lambda x1, x2, x3: -x1 * x2 * x3,
            ge=lambda x1, x2, x3: [72 - x1 - 2 * x2 - 2 * x3],
            lower=0, upper=(20, 11, 42)),
    Problem(37, (10, 10, 10), -3456, lambda x1, x2, x3: -x1 * x2 * x3,
            ge=lambda x1, x2, x3: [72 - x1 - 2 * x2 - 2 * x3, x1 + 2 * x2 + 2 * x3],
            lower=0, upper=42),
    Problem(38, (-3, -1, -3, -1), 0,
            lambda x1, x2, x3, x4: (
                _valley(x1, x2) + 90 * (x4 - x3**2)**2 + (1 - x3)**2
                + 10.1 * ((x2 - 1)**2 + (x4 - 1)**2) + 19.8 * (x2 - 1) * (x4 - 1)),
            lower=-10, upper=10),
    Problem(39, (2, 2, 2, 2), -1, lambda x1, x2, x3, x4: -x1,
            eq=lambda x1, x2, x3, x4: [x2 - x1**3 - x3**2, x1**2 - x2 - x4**2]),
    Problem(40, [0.8] * 4, -0.25, lambda x1, x2, x3, x4: -x1 * x2 * x3 * x4,
            eq=lambda x1, x2, x3, x4: [x1**3 + x2**2 - 1, x1**2 * x4 - x3, x4**2 - x2]),
    Problem(41, (2, 2, 2, 2), 52 / 27, lambda x1, x2, x3, x4: 2 - x1 * x2 * x3,
            eq=lambda x1, x2, x3, x4: [x1 + 2 * x2 + 2 * x3 - x4],
            lower=0, upper=(1, 1, 1, 2)),
    Problem(42, (1, 1, 1, 1), 28 - 10 * R2,
            lambda *x: sum((xi - i)**2 for i, xi in enumerate(x, 1)),
            eq=lambda x1, x2, x3, x4: [x1 - 2, x3**2 + x4**2 - 2]),
    Problem(43, (0, 0, 0, 0), -44,
            lambda x1, x2, x3, x4: (x1**2 + x2**2 + 2 * x3**2 + x4**2
                                    - 5 * x1 - 5 * x2 - 21 * x3 + 7 * x4),
            ge=lambda x1, x2, x3, x4: [
                8 - x1**2 - x2**2 - x3**2 - x4**2 - x1 + x2 - x3 + x4,
                10 - x1**2 - 2 * x2**2 - x3**2 - 2 * x4**2 + x1 + x4,
                5 - 2 * x1**2 - x2**2 - x3**2 - 2 * x1 + x2 + x4]),
    Problem(44, (0, 0, 0, 0), -15,
            lambda x1, x2, x3, x4: x1 - x2 - x3 - (x1 - x2) * (x3 - x4),
            ge=lambda x1, x2, x3, x4: [
                8 - x1 - 2 * x2, 12 - 4 * x1 - x2, 12 - 3 * x1 - 4 * x2,
                8 - 2 * x3 - x4, 8 - x3 - 2 * x4, 5 - x3 - x4],
            lower=0),
    Problem(45, [2] * 5, 1, lambda *x: 2 - np.prod(x) / 120,
            lower=0, upper=(1, 2, 3, 4, 5)),
    Problem(46, (R2 / 2, 1.75, 0.5, 2, 2), 0, _f46,
            eq=lambda x1, x2, x3, x4, x5: [x1**2 * x4 + sin(x4 - x5) - 1,
                                           x2 + x3**4 * x4**2 - 2]),
    Problem(47, (2, R2, -1, 2 - R2, 0.5), 0,
            lambda x1, x2, x3, x4, x5: ((x1 - x2)**2 + (x2 - x3)**3 + (x3 - x4)**4
                                        + (x4 - x5)**4),
            eq=lambda x1, x2, x3, x4, x5: [x1 + x2**2 + x3**3 - 3, x2 - x3**2 + x4 - 1,
                                           x1 * x5 - 1]),
    Problem(48, (3, 5, -3, 2, -2), 0,
            lambda x1, x2, x3, x4, x5: (x1 - 1)**2 + (x2 - x3)**2 + (x4 - x5)**2,
            eq=lambda x1, x2, x3, x4, x5: [x1 + x2 + x3 + x4 + x5 - 5,
                                           x3 - 2 * (x4 + x5) + 3]),
    Problem(49, (10, 7, 2, -3, 0.8), 0, _f46,
            eq=lambda x1, x2, x3, x4, x5: [x1 + x2 + x3 + 4 * x4 - 7, x3 + 5 * x5 - 6]),
    Problem(50, (35, -31, 11, 5, -5), 0,
            lambda x1, x2, x3, x4, x5: ((x1 - x2)**2 + (x2 - x3)**2 + (x3 - x4)**4
                                        + (x4 - x5)**2),
            eq=lambda *x: [x[i] + 2 * x[i + 1] + 3 * x[i + 2] - 6 for i in range(3)]),
    Problem(51, (2.5, 0.5, 2, -1, 0.5), 0, _f51,
            eq=lambda x1, x2, x3, x4, x5: [x1 + 3 * x2 - 4, x3 + x4 - 2 * x5, x2 - x5]),
    Problem(52, [2] * 5, 1859 / 349, lambda x1, *rest: _f51(4 * x1, *rest),
            eq=lambda x1, x2, x3, x4, x5: [x1 + 3 * x2, x3 + x4 - 2 * x5, x2 - x5]),
    Problem(53, [2] * 5, 176 / 43, _f51,
            eq=lambda x1, x2, x3, x4, x5: [x1 + 3 * x2, x3 + x4 - 2 * x5, x2 - x5],
            lower=-10, upper=10),
    Problem(54, (6e3, 1.5, 4e6, 2, 3e-3, 5e7), -exp(-27 / 280), _f54,
            eq=lambda x1, x2, *rest: [x1 + 4e3 * x2 - 1.76e4],
            lower=(0, -10, 0, 0, -1, 0), upper=(2e4, 10, 1e7, 20, 1, 2e8)),
    Problem(55, (1, 2, 0, 0, 0, 2), 19 / 3,
            lambda x1, x2, x3, x4, x5, x6: x1 + 2 * x2 + 4 * x5 + exp(x1 * x4),
            eq=lambda x1, x2, x3, x4, x5, x6: [
                x1 + 2 * x2 + 5 * x5 - 6, x1 + x2 + x3 - 3, x4 + x5 + x6 - 2,
                x1 + x4 - 1, x2 + x5 - 2, x3 + x6 - 2],
            lower=0, upper=(1, inf, inf, 1, inf, inf)),
    Problem(56, (1, 1, 1, A56, A56, A56, B56), -3.456, lambda *x: -x[0] * x[1] * x[2],
            eq=lambda *x: [*(x[i] - 4.2 * sin(x[i + 3])**2 for i in range(3)),
                           x[0] + 2 * x[1] + 2 * x[2] - 7.2 * sin(x[6])**2]),
    Problem(57, (0.42, 5), 0.02845966972,
            lambda x1, x2: ((B57 - x1 - (0.49 - x1) * exp(-x2 * (A57 - 8)))**2).sum(),
            ge=lambda x1, x2: [0.49 * x2 - x1 * x2 - 0.09], lower=(0.4, -4)),
    Problem(59, (90, 10), -7.8027895, _f59,
            ge=lambda x1, x2: [x1 * x2 - 700, x2 - x1**2 / 125,
                               (x2 - 50)**2 - 5 * (x1 - 55)],
            lower=0, upper=(75, 65)),
    Problem(60, (2, 2, 2), 0.03256820025,
            lambda x1, x2, x3: (x1 - 1)**2 + (x1 - x2)**2 + (x2 - x3)**4,
            eq=lambda x1, x2, x3: [x1 * (1 + x2**2) + x3**4 - 4 - 3 * R2],
            lower=-10, upper=10),
    Problem(61, (0, 0, 0), -143.6461422,
            lambda x1, x2, x3: (4 * x1**2 + 2 * x2**2 + 2 * x3**2
                                - 33 * x1 + 16 * x2 - 24 * x3),
            eq=lambda x1, x2, x3: [3 * x1 - 2 * x2**2 - 7, 4 * x1 - x3**2 - 11]),
    Problem(62, (0.7, 0.2, 0.1), -26272.51448, _f62, eq=lambda *x: [sum(x) - 1],
            lower=0, upper=1),
    Problem(63, (2, 2, 2), 961.7151721,
            lambda x1, x2, x3: 1000 - x1**2 - 2 * x2**2 - x3**2 - x1 * x2 - x1 * x3,
            eq=lambda x1, x2, x3: [8 * x1 + 14 * x2 + 7 * x3 - 56,
                                   x1**2 + x2**2 + x3**2 - 25],
            lower=0),
    Problem(64, (1, 1, 1), 6299.842428,
            lambda x1, x2, x3: (5 * x1 + 50000 / x1 + 20 * x2 + 72000 / x2
                                + 10 * x3 + 144000 / x3),
            ge=lambda x1, x2, x3: [1 - 4 / x1 - 32 / x2 - 120 / x3], lower=1e-5),
    Problem(65, (-5, 5, 0), 0.9535288567,
            lambda x1, x2, x3: (x1 - x2)**2 + (x1 + x2 - 10)**2 / 9 + (x3 - 5)**2,
            ge=lambda x1, x2, x3: [48 - x1**2 - x2**2 - x3**2],
            lower=(-4.5, -4.5, -5), upper=(4.5, 4.5, 5)),
    Problem(66, (0, 1.05, 2.9), 0.5181632741, lambda x1, x2, x3: 0.2 * x3 - 0.8 * x1,
            ge=lambda x1, x2, x3: [x2 - exp(x1), x3 - exp(x2)],
            lower=0, upper=(100, 100, 10)),
]
