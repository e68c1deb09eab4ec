"""Argument checks whose errors name the parameter, the value and what is allowed."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

import numpy as np

from simcore._warnings import ModelWarning, warn

# Relative error within which a float is a whole number, so that 1.1 * 100000 is a count.
FLOAT32_ERROR, FLOAT64_ERROR = 3e-7, 1e-13
PICKED_SEED_LIMIT = 10**11  # a double holds 15 digits, but a spreadsheet saves only 11
LEAST_SHARE = 0.01  # a rarer AB has not taken over in any sense, and may well be lost


def shown(value: object) -> str:
    """Write a value briefly enough for an error message."""
    if isinstance(value, int) and value.bit_length() > 1000:
        return "an integer of over 300 digits"
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def _as_float(name: str, value: object, allowed: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {allowed}, got {shown(value)} ({type(value).__name__})")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def number(
    name: str, value: object, low: float, high: float = math.inf, *, strict: bool | str = False
) -> float:
    """Return a finite float from low to high. `strict` leaves out both ends, or the "high" one."""
    left_out = (low, high) if strict is True else (high,) if strict else ()
    allowed = f"a number from {low:g} to {'below ' * bool(strict)}{high:g}"
    if strict is True:
        allowed = f"a number above {low:g} and below {high:g}"
    if high == math.inf:
        allowed = f"a finite number {'above' if strict else 'of at least'} {low:g}"
    result = _as_float(name, value, allowed)
    if not (math.isfinite(result) and low <= result <= high) or result in left_out:
        raise ValueError(f"{name} must be {allowed}, got {shown(value)}")
    return result + 0.0  # -0.0 would otherwise name a second, different point


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return an int from low to high. A float such as 1e6 is accepted."""
    allowed = f"a whole number from {low} to {high if high < 10**6 else format(high, '.3g')}"
    as_float = _as_float(name, value, allowed)
    slack = FLOAT32_ERROR if isinstance(value, np.float32) else FLOAT64_ERROR
    if math.isfinite(as_float) and math.isclose(as_float, round(as_float), rel_tol=slack):
        result = int(value) if isinstance(value, Integral) else round(as_float)
        if low <= result <= high:
            return result
    raise ValueError(f"{name} must be {allowed}, got {shown(value)}")


def seed(name: str, value: Any, low: int = 0, high: int = 2**128 - 1) -> int:
    """Return a seed from a number, its text or a NumPy source of randomness. None picks one."""
    sources = np.random.Generator, np.random.BitGenerator, np.random.SeedSequence
    if value is None or isinstance(value, sources):
        return int(np.random.default_rng(value).integers(PICKED_SEED_LIMIT))
    if isinstance(value, str) and re.fullmatch(r"\s*\d{1,40}(_\d{1,40}){0,40}\s*", value):
        value = int(value)
    result = whole(name, value, low, high)
    if isinstance(value, float | np.floating) and np.spacing(value) > 1:
        warn(
            ModelWarning,
            f"{name} {shown(value)} is a float too large to be exact, so it may not be the {name} "
            "that you meant: give it as an integer or as text",
        )
    return result


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {shown(value)}")
    return bool(value)


def choice(name: str, value: object, options: Sequence[str]) -> str:
    """Return the option that `value` names in any letter case, spelled as in `options`."""
    if isinstance(value, str):
        spellings = {option.lower(): option for option in options}
        if (key := value.strip().lower()) in spellings:
            return spellings[key]
    listed = ", ".join(map(repr, options))
    raise ValueError(f"{name} must be one of {listed}, got {shown(value)}")


def ending(name: str, value: object, options: Sequence[str] = ("fixation",)) -> str | float:
    """Return the ending that `value` names, or the share of AB that it gives, also as text."""
    with suppress(ValueError):
        return choice(name, value, options)
    listed = ", ".join(map(repr, options))
    allowed = f"one of {listed}, or a share from {LEAST_SHARE:g} to below 1"
    with suppress(TypeError, ValueError):
        share = float(value) if isinstance(value, str) else value
        return number(name, share, LEAST_SHARE, 1, strict="high")
    raise ValueError(f"{name} must be {allowed}, got {shown(value)}")
