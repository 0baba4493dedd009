"""Option values: lists of numbers, and quantities with units."""

import math
import re
from collections.abc import Collection

from hetofdm.arrays import from_db

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([a-zA-Z]*)\s*")
_WATTS = {"": 1.0, "w": 1.0, "mw": 1e-3, "dbw": 1.0, "dbm": 1e-3}
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6}


def _quantity(option: str, text: str, units: Collection[str], expected: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text)
    # MW would be megawatts, so it must not pass for mW.
    if not match or match[2].lower() not in units or match[2] == "MW":
        raise ValueError(f"{option} has {text.strip()!r}, but takes {expected}")
    return float(match[1]), match[2].lower()


def _positive(option: str, text: str, value: float) -> float:
    if not 0 < value < math.inf:
        raise ValueError(f"{option} has {text.strip()!r}, but must be positive and finite")
    return value


def watts(option: str, text: str) -> float:
    number, unit = _quantity(option, text, _WATTS, "watts, or a number with W, mW, dBW or dBm, like 20dBW")
    if unit.startswith("db"):
        number = from_db(number) if number < 3000 else math.inf
    return _positive(option, text, number * _WATTS[unit])


def hertz(option: str, text: str) -> float:
    number, unit = _quantity(option, text, _HERTZ, "hertz, or a number with Hz, kHz or MHz, like 30kHz")
    return _positive(option, text, number * _HERTZ[unit])


def power_list(option: str, text: str) -> list[float]:
    parts = text.split(",")
    values = [watts(option, part) for part in parts]
    if len({part.strip()[-1].isalpha() for part in parts}) > 1:
        raise ValueError(f"{option} {text} is ambiguous: give every value its unit, and use decimal points")
    return values


def number_list(option: str, text: str) -> list[float]:
    values = [_quantity(option, part, [""], "numbers between commas, like 1,0.5,0")[0] for part in text.split(",")]
    for position, value in enumerate(values):
        if not 0 <= value < math.inf:
            raise ValueError(f"{option} has {value:g} at index {position}, but must be finite and not negative")
    return values


def one_each(option: str, values: list[float], count: int, owners: str) -> list[float]:
    if len(values) not in (1, count):
        raise ValueError(f"{option} has {len(values)} values, but the file has {count} {owners}; give one, or one each")
    return values * (count // len(values))
