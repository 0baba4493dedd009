"""How the thesis's words become ranges of numbers."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Range:
    """The values that agree with the thesis."""

    low: float = -np.inf
    high: float = np.inf

    def __str__(self) -> str:
        if self.low == self.high:
            return f"exactly {self.low:g}"
        if self in (POSITIVE, NEGATIVE):
            return "above 0" if self == POSITIVE else "below 0"
        if np.isinf(self.low) or np.isinf(self.high):
            return f"at most {self.high:.4g}" if np.isinf(self.low) else f"at least {self.low:.4g}"
        digits = 5 if self.high < 1.05 * self.low else 3
        return f"between {self.low:.{digits}g} and {self.high:.{digits}g}"


def quoted(value: float) -> Range:
    """A Monte Carlo figure that the thesis quotes, or a quantity that it calls similar: within 10%."""
    return Range(0.9 * value, 1.1 * value)


def roughly(value: float) -> Range:
    """A ratio of times or of losses, which depend on much that the thesis leaves open: within a factor 1.5."""
    return Range(value / 1.5, value * 1.5)


POSITIVE, NEGATIVE = Range(low=1e-12), Range(high=-1e-12)
NEGLIGIBLE, SMALL = Range(high=1.0), Range(high=5.0)  # percent, or points
STRAIGHT = SMALL  # `measures.bend`; a parabola scores 7 to 17 on the thesis's grids
FLAT = Range(high=1.5)  # the largest mean over the smallest
CONVERGED = Range(high=0.1)  # the gain still to come, over the gain so far
SAME_ORDER = Range(high=0.5)  # an exponent less the quoted one: nearer to that than to the next
