"""What a claim is, and how its range and an interval give a verdict."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from hetofdm.study.claims.ranges import Range
from hetofdm.study.metrics import Dataset
from hetofdm.study.statistics import Estimate

REPRODUCED, DIFFERS, INCONCLUSIVE = VERDICTS = ("reproduced", "differs", "inconclusive")
CAUSES = ("false-as-printed", "open-setting", "implementation", "unexplained")
FALSE_AS_PRINTED, OPEN_SETTING, IMPLEMENTATION, UNEXPLAINED = CAUSES
PRINTED_SKIP_RULE = "skip-any"  # the variant that every run tries, since all verdicts rest on another rule
FEWEST_REALIZATIONS = 100
FEWEST_ROUNDS = 3

Measure = Callable[[Dataset], Estimate]


def _shown(found: Estimate) -> str:
    if found.n == 0:
        return f"{found.value:.5g}"
    return f"{found.value:.3g}" + (f" (95% CI {found.low:z.3g} to {found.high:.3g})" if found.high > found.low else "")


def _largest(estimates: Sequence[Estimate]) -> Estimate:
    value, low, high = np.max([[each.value, each.low, each.high] for each in estimates], axis=0)
    return Estimate(value, low, high, min(each.n for each in estimates))


@dataclass(frozen=True)
class Finding:
    id: str
    thesis: str
    measured: str
    rule: str
    verdict: str
    cause: str = ""  # of a difference: one of CAUSES, and perhaps a colon and more words


@dataclass(frozen=True)
class Reading:
    """What a claim takes from one dataset."""

    found: Estimate | None  # None if the grid lacks a point that it needs
    beside: str = ""


@dataclass(frozen=True)
class Claim:
    id: str
    section: str
    statement: str
    experiment: str
    quantity: str
    agrees: Range
    measure: Measure
    figure: str | None = None  # the figure or table that shows it
    timed: bool = False  # its verdict depends on the machine
    ours: bool = False  # a finding of our own, which the thesis does not state
    beside: tuple[str, Measure] | None = None  # a second quantity, which is shown but not judged
    cause: str | None = None  # why it would differ, where that is known
    holds_under: str | None = None  # a variant of the sensitivity study to try if it differs
    also: tuple[str, ...] = ()  # further experiments that it covers; the largest value counts, and `beside` the first's

    @property
    def experiments(self) -> tuple[str, ...]:
        return (self.experiment, *self.also)

    @property
    def counted(self) -> bool:
        """Whether it is in the headline, which must be the thesis's own and the same on every machine."""
        return not (self.timed or self.ours)

    @property
    def chapter(self) -> str:
        return self.section.partition(".")[0]

    def _verdict(self, found: Estimate) -> str:
        if np.isnan([found.value, found.low, found.high]).any():
            return INCONCLUSIVE
        if self.agrees.low <= found.low and found.high <= self.agrees.high:
            return REPRODUCED
        return DIFFERS if found.high < self.agrees.low or found.low > self.agrees.high else INCONCLUSIVE

    def read(self, data: Dataset) -> Reading:
        found, beside = None, ""
        with suppress(KeyError):
            found = self.measure(data)
            beside = f"; {self.beside[0]}: {_shown(self.beside[1](data))}" if self.beside else ""
        return Reading(found, beside)

    def judge(self, *datasets: Dataset) -> Finding:
        return self.conclude([self.read(data) for data in datasets])

    def conclude(self, readings: Sequence[Reading]) -> Finding:
        """From a reading of each of its `experiments`."""
        estimates = [reading.found for reading in readings if reading.found is not None]
        if len(estimates) < len(readings):
            measured, verdict = "not measured: the grid lacks a point that this claim needs", INCONCLUSIVE
        else:
            found = _largest(estimates)
            measured, verdict = _shown(found) + readings[0].beside, self._verdict(found)
            if np.isnan(found.value):
                measured = "not measured: too few points"
            elif 0 < found.n < (FEWEST_ROUNDS if self.timed else FEWEST_REALIZATIONS):
                samples = "timed rounds" if self.timed else "realisations"
                measured, verdict = f"{measured}; too few {samples} ({found.n})", INCONCLUSIVE
        # With a hyphen for its minus sign, a spreadsheet would take the cell for a formula.
        measured = re.sub(r"(?<!e)-(?=\d)", "\N{MINUS SIGN}", measured)
        apart = "; our own finding" if self.ours else "; timed" if self.timed else ""
        statement = f"{self.statement} (Section {self.section}{apart})"
        cause = self.cause or (f"{IMPLEMENTATION}: the time of our batched NumPy code" if self.timed else UNEXPLAINED)
        rule = f"{self.quantity}: {self.agrees}"
        return Finding(self.id, statement, measured, rule, verdict, cause if verdict == DIFFERS else "")


CLAIMS: dict[str, Claim] = {}


def untimed_claims() -> list[str]:
    return [claim.id for claim in CLAIMS.values() if not claim.timed]


def claim(
    id: str, section: str, statement: str, experiment: str, quantity: str, agrees: Range, **traits: Any
) -> Callable[[Measure], Measure]:
    """Register a function that measures `quantity`, which must lie in `agrees` if the thesis is right."""

    def register(measure: Measure) -> Measure:
        CLAIMS[id] = Claim(id, section, statement, experiment, quantity, agrees, measure, **traits)
        return measure

    return register
