"""The orders of complexity in Tables 3.1 and 5.1, as measured exponents."""

import numpy as np

from hetofdm.study.claims.rules import Measure
from hetofdm.study.metrics import Dataset, samples
from hetofdm.study.statistics import Estimate, largest

EXCESS = "largest measured exponent less the quoted one"
HEURISTICS, DUAL = ("issa", "issa-sic"), ("ellipsoid",)


def excess_exponent(kind: str, methods: tuple[str, ...], **quoted: int) -> Measure:
    """`EXCESS`, over these methods in a "cell" or a "cluster". The keywords name the sizes that vary."""

    def measure(data: Dataset) -> Estimate:
        excess = [
            samples(data, "time_growth", growth=f"{kind}-{varied}", algorithm=method) - exponent
            for varied, exponent in quoted.items()
            for method in methods
        ]
        return largest(np.asarray, excess)

    return measure
