"""Functions that keep the values which a notebook's names have now."""

import dis
from types import FunctionType
from typing import Any


def snapshot(function: Any) -> Any:
    """The function, reading a copy of its notebook's names, as do those that it calls.

    A slider draws long after its cell has run. By then a later cell, or the reader,
    may have given `t` or `f` another meaning.
    """
    if not isinstance(function, FunctionType) or function.__module__ != "__main__":
        return function
    live = function.__globals__
    kept: dict[str, Any] = {}

    def moved(value: Any) -> Any:
        if not isinstance(value, FunctionType) or value.__globals__ is not live:
            return value
        if any(step.opname == "STORE_GLOBAL" for step in dis.get_instructions(value)):
            return value  # It sets a name of the notebook, so it needs the real ones.
        name, defaults = value.__name__, value.__defaults__
        copy = FunctionType(value.__code__, kept, name, defaults, value.__closure__)
        copy.__kwdefaults__, copy.__dict__ = value.__kwdefaults__, value.__dict__
        return copy

    kept.update({name: moved(value) for name, value in live.items()})
    return moved(function)
