"""Searches with a simplex, and along one axis at a time (Chapter 9).

The vertices of a simplex are the rows of X. Each iterate is the best vertex.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from .basics import Function, Iterate, Matrix, Search, Smooth, Vector
from .line_search import exact


def regular_simplex(x: Vector, edge: float = 1.0) -> Matrix:
    """A simplex with x as its first vertex, and all its edges of one length."""
    n = len(x)
    others = x + edge / np.sqrt(2) * (np.eye(n) + (np.sqrt(n + 1) - 1) / n)
    return np.vstack([x, others])


def by_value(X: Matrix, values: Vector) -> tuple[Matrix, Vector]:
    """The vertices and their values, from best to worst."""
    order = values.argsort(kind="stable")
    return X[order], values[order]


def reflecting_simplex(f: Function, X: Matrix) -> Iterator[Iterate]:
    """Reflect the worst vertex through the opposite face."""
    X, values = by_value(X, np.array([f(x) for x in X]))
    yield Iterate(X[0], values[0], simplex=X, values=values, move="start")
    while True:
        w, c = X[-1], X[:-1].mean(axis=0)  # 1. The worst vertex, and the mean.
        new = 2 * c - w  # 2. Reflect.
        value, second_worst = f(new), values[-2]
        X, values = by_value(np.vstack([X[:-1], new]), np.append(values[:-1], value))
        yield Iterate(X[0], values[0], simplex=X, values=values, move="reflect")
        if not value < second_worst:  # 3. The new vertex is the worst.
            return


def nelder_mead(
    f: Function,
    X: Matrix,
    *,
    expand: float = 2,
    contract: float = 0.5,
    shrink: float = 0.5,
) -> Iterator[Iterate]:
    """Replace the worst vertex w by a better point c + a (c − w), or else shrink."""
    values, move = np.array([f(x) for x in X]), "start"
    while True:
        X, values = by_value(X, values)
        yield Iterate(X[0], values[0], simplex=X, values=values, move=move)
        X, values = X.astype(float), values.astype(float)  # Copies, to change.
        c = X[:-1].sum(axis=0) / (len(X) - 1)
        d = c - X[-1]
        move, a, value = "reflect", 1.0, f(c + d)
        if value < values[0]:  # 1. It beats the best: try farther.
            farther = f(c + expand * d)
            if farther < value:
                move, a, value = "expand", expand, farther
        elif value < values[-2]:  # 2. It beats the second worst: keep it.
            pass
        else:  # 3. Try nearer to c, on the better side.
            a = contract if value < values[-1] else -contract
            move = "contract outside" if a > 0 else "contract inside"
            to_beat, value = min(values[-1], value), f(c + a * d)
            if not value < to_beat:  # 4. That fails too: shrink.
                move, X = "shrink", X[0] + shrink * (X - X[0])
                values[1:] = [f(x) for x in X[1:]]
                continue
        X[-1], values[-1] = c + a * d, value


def coordinate_descent(
    f: Smooth, x: Vector, *, rule: str = "cyclic", search: Search = exact
) -> Iterator[Iterate]:
    """Minimize over one variable: each in turn, or by the rule "gauss-southwell"."""
    yield Iterate(x)
    for k in itertools.count():
        g = f.gradient(x)
        i = k % len(x) if rule == "cyclic" else np.argmax(abs(g))  # 1. The variable.
        if g[i] != 0:
            d = np.zeros(len(x))
            d[i] = -np.sign(g[i])
            x = x + search(f.along(x, d)) * d  # 2. Minimize along its axis.
        yield Iterate(x, axis=i)
