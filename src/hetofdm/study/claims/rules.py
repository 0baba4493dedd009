"""What a claim is, how the thesis's words become ranges, and how a range and an interval give a verdict."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hetofdm.study.metrics import Dataset
from hetofdm.study.statistics import Estimate

REPRODUCED, DIFFERS, INCONCLUSIVE = VERDICTS = ("reproduced", "differs", "inconclusive")
CAUSES = ("false-as-printed", "open-setting", "implementation", "unexplained")
FALSE_AS_PRINTED, OPEN_SETTING, IMPLEMENTATION, UNEXPLAINED = CAUSES
FEWEST_REALIZATIONS = 100
FEWEST_ROUNDS = 3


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
LINEAR = Range(low=0.9)  # R squared of a rising line
FLAT = Range(high=1.5)  # the largest mean over the smallest
NEGLIGIBLE, SMALL = Range(high=1.0), Range(high=5.0)  # percent, or points
CONVERGED = Range(high=0.1)  # the gain still to come, over the gain so far

Measure = Callable[[Dataset], Estimate]


def _shown(found: Estimate) -> str:
    if found.n == 0:
        return f"{found.value:.5g}"
    return f"{found.value:.3g}" + (f" (95% CI {found.low:.3g} to {found.high:.3g})" if found.high > found.low else "")


@dataclass(frozen=True)
class Finding:
    id: str
    thesis: str
    measured: str
    rule: str
    verdict: str
    cause: str = ""  # of a difference: one of CAUSES, and perhaps a colon and more words


@dataclass(frozen=True)
class Claim:
    id: str
    section: str
    statement: str
    experiment: str
    quantity: str
    agrees: Range
    measure: Measure
    timed: bool = False
    beside: tuple[str, Measure] | None = None  # a second quantity, which is shown but not judged
    cause: str | None = None  # why it would differ, where that is known
    holds_under: str | None = None  # a variant of the sensitivity study to try if it differs
    needs: tuple[int, ...] | None = None  # the only grid points that it reads, which spares a variant the others

    def _verdict(self, found: Estimate) -> str:
        if np.isnan([found.value, found.low, found.high]).any():
            return INCONCLUSIVE
        if self.agrees.low <= found.low and found.high <= self.agrees.high:
            return REPRODUCED
        return DIFFERS if found.high < self.agrees.low or found.low > self.agrees.high else INCONCLUSIVE

    def judge(self, data: Dataset) -> Finding:
        try:
            found = self.measure(data)
        except KeyError:
            measured, verdict = "not measured: the grid lacks a point that this claim needs", INCONCLUSIVE
        else:
            measured, verdict = _shown(found), self._verdict(found)
            with suppress(KeyError):
                measured += f"; {self.beside[0]}: {_shown(self.beside[1](data))}" if self.beside else ""
            if np.isnan(found.value):
                measured = "not measured: too few points"
            elif 0 < found.n < (FEWEST_ROUNDS if self.timed else FEWEST_REALIZATIONS):
                samples = "timed rounds" if self.timed else "realisations"
                measured, verdict = f"{measured}; too few {samples} ({found.n})", INCONCLUSIVE
        # With a hyphen for its minus sign, a spreadsheet would take the cell for a formula.
        measured = re.sub(r"(?<!e)-(?=\d)", "\N{MINUS SIGN}", measured)
        statement = f"{self.statement} (Section {self.section})"
        cause = self.cause or (f"{IMPLEMENTATION}: the time of our batched NumPy code" if self.timed else UNEXPLAINED)
        rule = f"{self.quantity}: {self.agrees}"
        return Finding(self.id, statement, measured, rule, verdict, cause if verdict == DIFFERS else "")

    def explain(self, finding: Finding, variant: Dataset, change: str) -> Finding:
        """The finding, put down to an open setting if the claim does reproduce in the `variant` with that `change`."""
        if finding.verdict == DIFFERS and self.judge(variant).verdict == REPRODUCED:
            return replace(finding, cause=f"{OPEN_SETTING}: {self.holds_under} ({change})")
        return finding


CLAIMS: dict[str, Claim] = {}


def claim(
    id: str, section: str, statement: str, experiment: str, quantity: str, agrees: Range, **traits: Any
) -> Callable[[Measure], Measure]:
    """Register a function that measures `quantity`, which must lie in `agrees` if the thesis is right."""

    def register(measure: Measure) -> Measure:
        CLAIMS[id] = Claim(id, section, statement, experiment, quantity, agrees, measure, **traits)
        return measure

    return register
