"""The experiments. Each is a function from its settings and random streams to per-realisation values."""

from hetofdm.study.experiments import (
    compare,
    complexity,
    csi,
    equal_rate,
    equal_rate_optimum,
    heuristics,
    macro,
    optima,
    radio,
    single_link,
    timing,
)
from hetofdm.study.experiments.base import EXPERIMENTS

__all__ = [
    "EXPERIMENTS",
    "compare",
    "complexity",
    "csi",
    "equal_rate",
    "equal_rate_optimum",
    "heuristics",
    "macro",
    "optima",
    "radio",
    "single_link",
    "timing",
]
