"""Quantities as people read them. Files keep the base units."""

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.model.problem import BaseProblem

_PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3}
_FAIR_OBJECTIVES = {"max-min": "least rate over weight", "proportional": "weighted geometric mean rate"}


def prefixed(values: ArrayLike, unit: str) -> tuple[float, str]:
    """The divisor and the unit, such as 1e6 and "Mbit/s", that suit the largest of these values."""
    largest = np.max(values, initial=0.0, where=np.isfinite(values))
    fitting = (prefix for prefix, factor in _PREFIXES.items() if largest >= factor and unit in ("bit/s", "bit/J", "Hz"))
    prefix = next(fitting, "")
    return _PREFIXES.get(prefix, 1.0), prefix + unit


def quantity(value: float, unit: str, digits: int = 6) -> str:
    divisor, unit = prefixed(value, unit)
    return f"{value / divisor:.{digits}g} {unit}"


def objective_name(problem: BaseProblem) -> str:
    if problem.fairness is not None:
        return _FAIR_OBJECTIVES[problem.fairness]
    if problem.circuit_power is not None:
        return "energy efficiency"
    return "total power" if problem.minimizes_power.all() else "weighted sum rate"
