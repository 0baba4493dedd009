"""Claims about imperfect channel knowledge and discrete rates."""

from typing import Any

import numpy as np

from hetofdm.study.claims.measures import counterexamples
from hetofdm.study.claims.rules import NEGLIGIBLE, POSITIVE, SMALL, Range, claim
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import Estimate, mean, of_means

ROUNDING = 1e-9


def _worst_loss(data: Dataset, **where: Any) -> Estimate:
    rates = (samples(data, name, **where) for name in ("rate", "perfect_rate"))
    return of_means(lambda rate, perfect: np.max(100 * (1 - rate / perfect)), *rates)


def _best_gain(data: Dataset, **where: Any) -> Estimate:
    rates = (samples(data, name, delay=2, **where) for name in ("rate", "equal_power_rate"))
    return of_means(lambda rate, equal: np.max(100 * (rate / equal - 1)), *rates)


@claim(
    "csi-noise",
    "6.2",
    "From L = 10, estimation error is negligible",
    "csi_noise",
    "percent lost against perfect CSI at L = 10, at the worst power",
    NEGLIGIBLE,
)
def _noise(data: Dataset) -> Estimate:
    return _worst_loss(data, frame_length=10)


@claim(
    "csi-noise.usual-power",
    "6.2",
    "From L = 10, estimation error is negligible (read as: at the usual 20 dBW)",
    "csi_noise",
    "percent lost against perfect CSI at L = 10",
    NEGLIGIBLE,
)
def _noise_at_usual_power(data: Dataset) -> Estimate:
    return _worst_loss(data, frame_length=10, power_dbw=20)


@claim(
    "csi-delay",
    "6.2",
    "A delay of one frame loses little",
    "csi_delay",
    "percent lost against perfect CSI, at the worst speed and power",
    SMALL,
)
def _delay(data: Dataset) -> Estimate:
    return _worst_loss(data, delay=1)


@claim(
    "csi-delay.fast",
    "6.2",
    "At two frames, allocation is ineffective at high speed",
    "csi_delay",
    "percent gained over equal power at 60 km/h, at the best power",
    NEGLIGIBLE,
)
def _ineffective_when_fast(data: Dataset) -> Estimate:
    return _best_gain(data, speed_kmh=60)


@claim(
    "csi-delay.strong",
    "6.2",
    "At two frames, allocation is ineffective at high power",
    "csi_delay",
    "percent gained over equal power at 25 dBW, at the best speed",
    NEGLIGIBLE,
)
def _ineffective_when_strong(data: Dataset) -> Estimate:
    return _best_gain(data, power_dbw=25)


def _rate(data: Dataset, length: int, power_dbw: float) -> np.ndarray:
    return samples(data, "rate", frame_length=length, power_dbw=power_dbw, speed_kmh=30, delay=2)


@claim("csi-crossover", "6.2", "At 5 dBW, L = 10 beats L = 1", "csi_both", "difference, in bit/symbol", POSITIVE)
def _crossover(data: Dataset) -> Estimate:
    return mean(_rate(data, 10, 5) - _rate(data, 1, 5))


@claim(
    "csi-crossover.high-power",
    "6.2",
    "At 20 dBW, shorter frames are better",
    "csi_both",
    "lesser of the steps from L = 1 to 10 and from 10 to 48, in bit/symbol",
    POSITIVE,
)
def _shorter_is_better(data: Dataset) -> Estimate:
    return of_means(lambda a, b, c: min(a - b, b - c), *(_rate(data, length, 20) for length in (1, 10, 48)))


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
)
def _quantize_ra(data: Dataset) -> Estimate:
    return counterexamples(samples(data, "ra_excess") > ROUNDING)
