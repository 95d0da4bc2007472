"""A formula in x and y, as a function.

It may come from a stranger's link, so it can hold arithmetic and nothing else.
"""

import ast
import re
from typing import Any

import numpy as np

from optlib.algorithms.basics import Function, Vector

FUNCTIONS = "abs sqrt exp log log10 sin cos tan arcsin arccos arctan sinh cosh tanh"
NAMES: dict[str, Any] = {name: getattr(np, name) for name in FUNCTIONS.split()}
NAMES |= {"min": np.minimum, "max": np.maximum, "minimum": np.minimum}
NAMES |= {"maximum": np.maximum, "hypot": np.hypot, "arctan2": np.arctan2}
NAMES |= {"ln": np.log, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan}
CONSTANTS = {"pi": np.float64(np.pi), "e": np.float64(np.e)}
ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.Mod)


def parse(formula: str) -> Function:
    """f, of a point or of a whole grid. Raises ValueError with what to change."""
    text = re.sub(r"\b(?:np|numpy|math)\.", "", " ".join(formula.split()))
    text = text.replace("^", "**").replace("−", "-")
    try:
        tree = ast.parse(text, mode="eval")
    except (SyntaxError, ValueError, RecursionError):
        raise ValueError(
            "This is not a whole formula. Check its brackets, and write 2*x for 2x."
        ) from None
    names = NAMES | CONSTANTS | {"__builtins__": {}}
    tree.body = _checked(tree.body, names)
    code = compile(ast.fix_missing_locations(tree), "<formula>", "eval")

    def f(point: Vector) -> Any:
        x, y = point
        return eval(code, names, {"x": x, "y": y}) + np.zeros_like(x)

    return f


def _checked(node: ast.expr, names: dict[str, Any]) -> ast.expr:
    """The node, with each number as NumPy's: 1/0 is then inf, and 9^9^9 is quick."""
    match node:
        case ast.Constant(int(value) | float(value)) if value < 1e308:
            names[name := f"number{len(names)}"] = np.float64(value)
            return ast.Name(name, ast.Load())
        case ast.Name(name) if name in ("x", "y", *CONSTANTS):
            return node
        case ast.BinOp(left, op, right) if isinstance(op, ARITHMETIC):
            return ast.BinOp(_checked(left, names), op, _checked(right, names))
        case ast.UnaryOp(op, operand) if isinstance(op, ast.UAdd | ast.USub):
            return ast.UnaryOp(op, _checked(operand, names))
        case ast.Call(ast.Name(name) as function, arguments, []) if name in NAMES:
            if len(arguments) != (count := NAMES[name].nin):
                raise ValueError(f"{name} takes {count} argument{'s' * (count > 1)}.")
            return ast.Call(function, [_checked(a, names) for a in arguments], [])
    raise ValueError(
        f"{ast.unparse(node)[:80]} cannot stand in a formula. Use numbers, x, y, pi, "
        f"e, + - * / ^ and these functions: {', '.join(FUNCTIONS.split())}, min, max."
    )
