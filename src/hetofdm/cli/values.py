"""Option values: lists of numbers, and quantities with units."""

import math
import re
from collections.abc import Collection

from hetofdm.io.cells import shorten
from hetofdm.kernels.arrays import from_db

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([a-zA-Z/]*)\s*")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_WATTS = {"": 1.0, "w": 1.0, "mw": 1e-3, "dbw": 1.0, "dbm": 1e-3}
_HERTZ = {f"{prefix}hz": factor for prefix, factor in _PREFIXES.items()}
_DENSITIES = [f"{power}/{band}" for power in _WATTS for band in _HERTZ if power]
_BITS_A_SECOND = {prefix + unit: factor for prefix, factor in _PREFIXES.items() for unit in ("bps", "bit/s", "b/s")}
# Case is free, but MW would be megawatts and not mW, and B is a byte.
_MISLEADING = re.compile(r"^MW|B(ps|/s)$")


def is_quantity(text: str) -> bool:
    return _QUANTITY.fullmatch(text) is not None


def _quantity(option: str, text: str, units: Collection[str], expected: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text)
    if not match or match[2].lower() not in units or _MISLEADING.search(match[2]):
        raise ValueError(f"{option} has {shorten(text.strip())!r}, but takes {expected}")
    return float(match[1]), match[2].lower()


def _positive(option: str, text: str, value: float) -> float:
    if not 0 < value < math.inf:
        raise ValueError(f"{option} has {text.strip()!r}, but must be positive and finite")
    return value


def _in_watts(number: float, unit: str) -> float:
    if unit.startswith("db"):
        number = from_db(number) if number < 3000 else math.inf
    return number * _WATTS[unit]


def watts(option: str, text: str, *, allow_zero: bool = False) -> float:
    number, unit = _quantity(option, text, _WATTS, "watts, or a number with W, mW, dBW or dBm, like 20dBW")
    power = _in_watts(number, unit)
    return 0.0 if allow_zero and power == 0 else _positive(option, text, power)


def subcarrier_watts(option: str, text: str, bandwidth: float | None, *, allow_zero: bool = False) -> float:
    """The power on one subcarrier, given as such or as a density."""
    expected = "watts, a number with W, mW, dBW or dBm, or a density like -174dBm/Hz"
    number, unit = _quantity(option, text, [*_WATTS, *_DENSITIES], expected)
    unit, _, band = unit.partition("/")
    power = _in_watts(number, unit)
    if band:
        power *= _known(bandwidth, option, text) / _HERTZ[band]
    return 0.0 if allow_zero and power == 0 else _positive(option, text, power)


def _known(bandwidth: float | None, option: str, text: str) -> float:
    if bandwidth is None:
        raise ValueError(f"{option} {text.strip()} needs the width of a column of the file, like --bandwidth 180kHz")
    return bandwidth


def hertz(option: str, text: str) -> float:
    number, unit = _quantity(option, text, ["", *_HERTZ], "hertz, or a number with Hz, kHz, MHz or GHz, like 30kHz")
    return _positive(option, text, number * _HERTZ.get(unit, 1.0))


def decibels(option: str, text: str) -> float:
    return _quantity(option, text, ["", "db"], "decibels, like 3dB")[0]


def number(option: str, text: str) -> float:
    return _quantity(option, text, [""], "numbers between commas, like 1,0.5,0")[0]


def check_units_alike(option: str, parts: list[str], values: list[float]) -> None:
    """In 20,17dBW or 1,5Mbps, the first value may lack its unit, or the comma be a decimal one. Zero needs no unit."""
    if len({part.strip()[-1].isalpha() for part, value in zip(parts, values, strict=True) if value}) > 1:
        shown = shorten(",".join(parts))
        raise ValueError(f"{option} {shown} is ambiguous: give every value its unit, and use decimal points")


def power_list(option: str, text: str) -> list[float]:
    parts = text.split(",")
    values = [watts(option, part) for part in parts]
    check_units_alike(option, parts, values)
    return values


def rate(option: str, text: str, bandwidth: float | None) -> float:
    """In the problem's unit: bit/s with a bandwidth, and else bit a symbol."""
    expected = "numbers between commas, which with --bandwidth may have bps, kbps, Mbps or Gbps, like 1.5Mbps,0"
    number, unit = _quantity(option, text, ["", *_BITS_A_SECOND], expected)
    if unit:
        _known(bandwidth, option, text)
    return number * _BITS_A_SECOND.get(unit, 1.0)


def one_each(option: str, values: list[float], count: int, owners: str) -> list[float]:
    if len(values) not in (1, count):
        raise ValueError(f"{option} has {len(values)} values, but the file has {count} {owners}; give one, or one each")
    return values * (count // len(values))
