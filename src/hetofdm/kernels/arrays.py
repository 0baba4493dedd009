"""Array types and units, and the checks that turn a user's argument into an array."""

from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Kernels mix float, integer and boolean arrays freely, so one loose alias serves them all.
Array = NDArray[Any]
Level = TypeVar("Level", float, Array)

LN2 = float(np.log(2.0))


def from_db(decibels: Level) -> Level:
    return 10 ** (decibels / 10)


def reject(name: str, values: Array, bad: Array, rule: str) -> None:
    """Raise a ValueError that names the first entry of `values` where `bad` holds."""
    if np.any(bad):
        index = tuple(int(i) for i in np.unravel_index(np.argmax(bad), np.shape(bad)))
        where = f"{name}[{', '.join(map(str, index))}]" if index else name
        raise ValueError(f"{where} is {values[index]}, but {rule}")


def non_negative(name: str, value: ArrayLike, *, allow_infinity: bool = False) -> Array:
    """A float copy of `value`, checked to be real, not NaN and not negative."""
    try:
        given = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array, but its rows differ in length") from None
    if given.dtype.kind == "c":
        raise ValueError(f"{name} must be real; for channel coefficients h, pass abs(h)**2 / noise")
    if given.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold numbers, but got {value!r:.60}")
    values = np.array(given, dtype=float, order="C")
    reject(name, values, np.isnan(values), "it must be a number")
    reject(name, values, values < 0, "it must not be negative (values are linear, not dB)")
    if not allow_infinity:
        reject(name, values, np.isinf(values), "it must be finite")
    return values


def broadcast(name: str, values: Array, shape: tuple[int, ...], meaning: str) -> Array:
    """A read-only view of `values` in `shape`; `meaning` tells the user what that shape is."""
    try:
        return np.broadcast_to(values, shape)
    except ValueError:
        raise ValueError(f"{name} has shape {values.shape}, which does not fit {shape}: {meaning}") from None


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, but got {value!r}")
    return int(value)


def real_number(name: str, value: Any, *, positive: bool = False, allow_infinity: bool = False) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else np.nan
    if not (number > 0 if positive else number >= 0) or (np.isinf(number) and not allow_infinity):
        kind = "positive" if positive else "non-negative"
        raise ValueError(f"{name} must be a {kind} number, but got {value!r}")
    return number


def true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, but got {value!r:.60}")
    return bool(value)


def one_of(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, but got {value!r}")
    return value
