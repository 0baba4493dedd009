"""Claims about imperfect channel knowledge and discrete rates."""

from typing import Any

import numpy as np

from hetofdm.study.claims.measures import counterexamples
from hetofdm.study.claims.ranges import NEGLIGIBLE, POSITIVE, SMALL, Range
from hetofdm.study.claims.rules import FALSE_AS_PRINTED, claim
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import Estimate, largest, mean, smallest

ROUNDING = 1e-9
NAMED_POWERS = slice(5, 20)  # dBW: Section 6.2 calls these low and large, and names no other


def _worst_loss(data: Dataset, power_dbw: slice | float = NAMED_POWERS, **where: Any) -> Estimate:
    rates = (samples(data, name, power_dbw=power_dbw, **where) for name in ("rate", "perfect_rate"))
    return largest(lambda rate, perfect: 100 * (1 - rate / perfect), *rates)


def _best_gain(data: Dataset, **where: Any) -> Estimate:
    rates = (samples(data, name, delay=2, **where) for name in ("rate", "equal_power_rate"))
    return largest(lambda rate, equal: 100 * (rate / equal - 1), *rates)


@claim(
    "csi-noise",
    "6.2",
    "From L = 10, estimation error is negligible",
    "csi_noise",
    "percent lost against perfect CSI at L = 10, at the worst power from 5 to 20 dBW",
    NEGLIGIBLE,
    figure="fig_6_3",
)
def _noise(data: Dataset) -> Estimate:
    return _worst_loss(data, frame_length=10)


@claim(
    "csi-noise.usual-power",
    "6.2",
    "At 20 dBW, WiMAX's frame of 48 symbols is long enough to ignore estimation error",
    "csi_noise",
    "percent lost against perfect CSI at L = 48, at the thesis's usual 20 dBW",
    NEGLIGIBLE,
    figure="fig_6_3",
    ours=True,
    beside=("at the worst power from 5 to 20 dBW", lambda data: _worst_loss(data, frame_length=48)),
)
def _noise_in_wimax(data: Dataset) -> Estimate:
    return _worst_loss(data, 20, frame_length=48)


@claim(
    "csi-delay",
    "6.2",
    "A delay of one frame loses little",
    "csi_delay",
    "percent lost against perfect CSI, at the worst speed, and the worst power from 5 to 20 dBW",
    SMALL,
    figure="fig_6_4",
)
def _delay(data: Dataset) -> Estimate:
    return _worst_loss(data, delay=1)


@claim(
    "csi-delay.fast",
    "6.2",
    "At two frames, allocation is ineffective at high speed",
    "csi_delay",
    "percent gained over equal power at the highest speed, and the best power from 5 to 20 dBW",
    NEGLIGIBLE,
    figure="fig_6_5",
)
def _ineffective_when_fast(data: Dataset) -> Estimate:
    return _best_gain(data, speed_kmh=data["speed_kmh"].max(), power_dbw=NAMED_POWERS)


@claim(
    "csi-delay.strong",
    "6.2",
    "At two frames, allocation is ineffective at high power",
    "csi_delay",
    "percent gained over equal power at 20 dBW, which the thesis calls large, and the best speed",
    NEGLIGIBLE,
    figure="fig_6_5",
)
def _ineffective_when_strong(data: Dataset) -> Estimate:
    return _best_gain(data, power_dbw=NAMED_POWERS.stop)


def _rate(data: Dataset, length: int, power_dbw: float) -> np.ndarray:
    return samples(data, "rate", frame_length=length, power_dbw=power_dbw, speed_kmh=30, delay=2)


@claim(
    "csi-crossover",
    "6.2",
    "At 5 dBW, L = 10 beats L = 1",
    "csi_both",
    "difference, in bit/symbol",
    POSITIVE,
    figure="fig_6_6",
)
def _crossover(data: Dataset) -> Estimate:
    return mean(_rate(data, 10, 5) - _rate(data, 1, 5))


@claim(
    "csi-crossover.high-power",
    "6.2",
    "At 20 dBW, shorter frames are better",
    "csi_both",
    "lesser of the steps from L = 1 to 10 and from 10 to 48, in bit/symbol",
    POSITIVE,
    figure="fig_6_6",
)
def _shorter_is_better(data: Dataset) -> Estimate:
    return smallest(lambda a, b, c: [a - b, b - c], *(_rate(data, length, 20) for length in (1, 10, 48)))


@claim(
    "quantize-ma",
    "6.3",
    "Algorithm 15 is optimal for an MA user",
    "quantization",
    "percent of draws where it needs more power than greedy loading",
    Range(0, 0),
)
def _quantize_ma(data: Dataset) -> Estimate:
    return counterexamples(samples(data, "ma_excess") > ROUNDING)


@claim(
    "quantize-ra",
    "6.3",
    "Algorithm 15's RA variant keeps the power limit",
    "quantization",
    "percent of draws where the printed variant breaks it",
    Range(0, 0),
    cause=FALSE_AS_PRINTED,
)
def _quantize_ra(data: Dataset) -> Estimate:
    return counterexamples(samples(data, "ra_excess") > ROUNDING)
