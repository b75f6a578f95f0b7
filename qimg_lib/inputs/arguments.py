"""Refusing an argument that is wrong, and warning of one that may be."""

import inspect
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np


def whole_number(value: Any, name: str, minimum: int | None = 0) -> int:
    """Returns `value` as an int, or says why the argument `name` cannot have it."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if minimum is not None and value < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}.")
    return int(value)


def one_of(value: Any, name: str, choices: Sequence[Any]) -> None:
    """Refuses a value of the argument `name` that is not among `choices`."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def warn(message: str) -> None:
    """Warns, and names the caller's line, however deep in the library the slip was noticed."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("qimg_lib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
