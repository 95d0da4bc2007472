"""Race some methods on a formula, as the playground's form describes it."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from optlib.algorithms import direct_search, line_search, momentum, newton
from optlib.algorithms.basics import Iterate, Iterates, Smooth, Vector, run
from optlib.algorithms.conjugate_gradients import nonlinear_cg
from optlib.algorithms.gradient_descent import steepest_descent
from optlib.algorithms.quasi_newton import quasi_newton_method
from optlib.algorithms.trust_regions import trust_region_method
from optlib.plot._sketch import block, pictures
from optlib.plot._sketch.runs import read_runs

from .formula import parse

TOL, MOST_STEPS, MOMENTUM = 1e-6, 2000, 0.9
# A run has run away once x has grown by this factor, far out of any window.
RUNAWAY = 1e6
# A curvature is negative below this part of the largest: differences are not so wrong.
CURVATURE_RTOL = 1e-4
# A run is stuck if so many iterates are one point. Nelder–Mead's best may rest a while.
STILL = 10
# The keys stand in addresses that readers have shared, so they are for good.
METHODS = {
    "steepest": "steepest descent",
    "coordinate": "coordinate descent",
    "cg": "conjugate gradients",
    "bfgs": "BFGS",
    "newton": "pure Newton",
    "damped": "modified Newton",
    "trust": "trust region",
    "nelder": "Nelder–Mead",
    "ball": "heavy ball",
    "adam": "Adam",
}
EXAMPLES = {
    "Rosenbrock": ("100*(y - x^2)^2 + (1 - x)^2", "-1.2, 1", "-2, 2, -1, 3"),
    "narrow bowl": ("x^2 + 10*y^2", "4, 1", "-5, 5, -4, 4"),
    "Himmelblau": ("(x^2 + y - 11)^2 + (x + y^2 - 7)^2", "0, 0", "-5, 5, -5, 5"),
    "saddle": ("(x^2 - 1)^2 + y^2", "0.2, 1.2", "-2, 2, -1.5, 1.5"),
    "kink": ("abs(x - y) + (x + y)^2/10", "2, 1", "-3, 3, -2.5, 2.5"),
}
FIRST = dict(zip(("f", "start", "window"), EXAMPLES["Rosenbrock"], strict=True))
FIRST |= {"methods": "steepest,bfgs,newton", "steps": "100"}
FIRST |= {"ball": "0.001", "adam": "0.1"}


def playground(send: Callable[[str], object], **form: str) -> dict[str, Any]:
    """As `experiment` answers. The form's values are text, as in the page's address."""
    try:
        with np.errstate(all="ignore"):
            return _race(form) | {"error": ""}
    except ValueError as fault:
        return {"html": "", "error": str(fault)}


def _race(form: Mapping[str, str]) -> dict[str, Any]:
    f = Smooth(parse(form["f"]))
    x0 = _numbers(form["start"], 2, "The start is two numbers, x and y.")
    wanted = "The window is four numbers: x from, x to, y from, y to."
    xlim, ylim = window = _numbers(form["window"], 4, wanted).reshape(2, 2)
    if not (np.diff(window) > 1e-9 * np.abs(window).max()).all():
        raise ValueError(f"{wanted} Each range must rise.")
    wanted = f"The most steps is a number from 1 to {MOST_STEPS}."
    if not 1 <= (steps := int(_numbers(form["steps"], 1, wanted)[0])) <= MOST_STEPS:
        raise ValueError(wanted)
    if not (keys := [key for key in METHODS if key in form["methods"].split(",")]):
        raise ValueError("Pick a method or more.")
    if not np.isfinite(f(x0)):
        raise ValueError(f"At this start f is {f(x0)}. Choose another.")

    paths, ends = {}, []
    for key in keys:
        trouble: list[str] = []
        iterates = _survived(_method(key, f, x0, form), trouble)
        path = run(iterates, f.gradient, tol=TOL, maxiter=steps) or [Iterate(x0)]
        paths[METHODS[key]] = path
        ends.append(trouble[0] if trouble else _outcome(f, path, steps))
    runs = [
        replace(read_runs({label: path}, f)[0], measure="‖∇f‖")
        for label, path in paths.items()
    ]
    scene = pictures.Scene(f, None, tuple(xlim), tuple(ylim), None)
    size: dict[str, Any] = {"pixels": (300, 270)}
    race = form.get("moving") == "yes"
    first = pictures.plane(scene, runs, [], names="xy", race=race, **size)
    images = [first.image(), pictures.convergence(runs, [], **size).image()]
    rows = [["method", "steps", "last (x, y)", "f", "outcome"]]
    decimals = 6 - int(np.log10(np.diff(window).min()))  # The rest is noise.
    for each, end in zip(runs, ends, strict=True):
        x, y = (round(float(entry), decimals) + 0.0 for entry in each.x[-1])
        point = f"({x:.4g}, {y:.4g})"
        rows.append([each.label, str(each.k[-1]), point, f"{each.fun[-1]:.3g}", end])
    return {"html": block(images, rows), "said": "Click the contours for a new start."}


def _numbers(text: str, count: int, otherwise: str) -> Vector:
    try:
        numbers = np.array(text.replace("−", "-").replace(",", " ").split(), float)
    except ValueError:
        raise ValueError(otherwise) from None
    if len(numbers) != count or not (np.abs(numbers) < 1e100).all():
        raise ValueError(otherwise)
    return numbers


def _method(key: str, f: Smooth, x: Vector, form: Mapping[str, str]) -> Iterates:
    if key in ("ball", "adam"):
        wanted = f"The learning rate of {METHODS[key]} is one number."
        rate = _numbers(form[key], 1, wanted)[0]
        if key == "ball":
            return momentum.heavy_ball(f, x, rate=rate, momentum=MOMENTUM)
        batches = itertools.repeat(x)  # There is one term, and so nothing to sample.
        return momentum.adam(lambda x, _: f.gradient(x), x, batches, lambda k: rate)
    simplex = direct_search.nelder_mead(f, direct_search.regular_simplex(x, 0.5))
    methods: dict[str, Iterates] = {
        "steepest": steepest_descent(f, x),
        "coordinate": direct_search.coordinate_descent(f, x),
        "cg": nonlinear_cg(f, x),
        "bfgs": quasi_newton_method(f, x),
        "newton": newton.newton_method(f, x),
        "damped": newton.newton_method(
            f, x, direction=newton.shifted_direction, search=line_search.backtracking
        ),
        "trust": trust_region_method(f, x),
        "nelder": itertools.chain([x], itertools.islice(simplex, 1, None)),
    }
    return methods[key]


def _survived(iterates: Iterates, trouble: list[str]) -> Iterator[Any]:
    """One method's breakdown ends its own run, and not the race."""
    try:
        yield from iterates
    except np.linalg.LinAlgError:
        trouble.append("singular Hessian")
    except ArithmeticError:
        trouble.append("broke down")


def _outcome(f: Smooth, path: list[Iterate], steps: int) -> str:
    last = path[-1]
    if np.abs(last.x).max() > RUNAWAY * (1 + np.abs(path[0].x).max()):
        return "ran away"
    if not np.isfinite(f(last.x)):
        return "f is not finite"
    if last.optimality <= TOL:
        H = f.hessian(last.x)
        low, high = np.linalg.eigvalsh(H) if np.isfinite(H).all() else (0, 0)
        if low < -CURVATURE_RTOL * max(abs(high), 1):
            return "maximum" if high < 0 else "saddle"
        return "∇f ≈ 0"
    stuck = len(path) > STILL and np.array_equal(last.x, path[-STILL].x)
    return "stuck" if stuck or len(path) <= steps else "not done"
