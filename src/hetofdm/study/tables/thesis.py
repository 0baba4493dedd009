"""Tables 3.1, 4.1 and 5.1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from hetofdm.study.metrics import Dataset, samples, settings
from hetofdm.study.statistics import mean
from hetofdm.study.tables.formats import Cell, Formula, Table

NAMES = {
    "exhaustive": "Primal optimum (exhaustive)",
    "ellipsoid": "Dual optimum (ellipsoid)",
    "newton": "Dual optimum (Newton)",
    "issa": "ISSA",
    "issa-sic": "ISSA-SIC",
    "equal-rate-swap": "Algorithm 8",
}

DUALS = {"ellipsoid": "the ellipsoid method", "newton": "Newton's method"}
SIZES = {"subcarriers": "N", "users": "K = Q", "stations": "C"}

# Quoted from the thesis.
ORDERS = {
    "cell": {
        "exhaustive": "O(N (K+Q)^N)",
        "ellipsoid": "O((K+Q)^3 N)",
        "issa": "O((K+Q) N)",
        "issa-sic": "O((K+Q) N log N)",
    },
    "cluster": {
        "exhaustive": "O(N C^2 ((K+Q) C)^N)",
        "ellipsoid": "O((K+Q+C)^3 N)",
        "issa": "O((K+Q) N C)",
        "issa-sic": "O((K+Q) N log(N) C)",
    },
}
QUOTED_SECONDS = {
    "ellipsoid": {4: 57.5, 6: 161.5, 8: 344.6, 10: 640.9, 12: 1055.0},
    "equal-rate-swap": {4: 27.8, 6: 28.3, 8: 28.6, 10: 28.9, 12: 29.3},
}


def _span(sizes: list[int]) -> str:
    return f"{sizes[0]} to {sizes[-1]}"


def _growth(symbol: str, rounds: np.ndarray, exponential: bool) -> Formula:
    found = mean(rounds)
    number = f"{found.value:z.1f}"
    if found.n > 1:
        number = f"({number} ± {max(found.high - found.value, 0.1):.1f})"
    return Formula(f"{number}^N" if exponential else f"{symbol}^{number}")


def _complexity(kind: str, data: Dataset) -> Table:
    symbols = {"subcarriers": "N", "users": "(K+Q)"} | ({"stations": "C"} if kind == "cluster" else {})
    rows: list[list[Cell]] = []
    for method in data["algorithm"].values.tolist():
        order = ORDERS[kind].get(method)
        row: list[Cell] = [NAMES[method], Formula(order) if order else "not in the thesis"]
        for varied, symbol in symbols.items():
            growth = samples(data, "time_growth", growth=f"{kind}-{varied}", algorithm=method)
            row.append(_growth(symbol, growth, method == "exhaustive" and varied == "subcarriers"))
        rows.append(row)
    used = settings(data)
    spans = []
    for varied in symbols:
        special = {m: sizes for m in DUALS if (sizes := used.get(f"{m}_{varied}"))}
        others = ", ".join(f"{_span(sizes)} for {DUALS[method]}" for method, sizes in special.items())
        spans.append(f"{SIZES[varied]} = {_span(used[varied])}" + (f" ({others})" if others else ""))
    note = (
        f"Measured: the exponent p of CPU time = fixed + factor * size^p, over {', '.join(spans)}, with its 95% "
        f"confidence interval from {data.sizes['realization']} rounds. The heuristics run one iteration on batches of "
        f"{used['batch']}, with the largest N where users vary; the dual methods get an eighth of that batch. "
        f"Exhaustive search fills up to {used['exhaustive_limit']:,} assignments of tiny problems, so its exponents "
        "in K + Q and C are near their N."
    )
    return Table(["Method", "Order (quoted)", *(f"Measured in {varied}" for varied in symbols)], rows, note)


def _times(data: Dataset) -> Table:
    users = data["ma_users"].values.tolist()
    rows: list[list[Cell]] = []
    for method in data["algorithm"].values.tolist():
        measured = 1e3 * samples(data, "batch_seconds", algorithm=method).mean(axis=-1)
        rows.append([NAMES[method], "measured", "ms", *measured, measured[-1] / measured[0]])
        if method in QUOTED_SECONDS:
            quoted = [QUOTED_SECONDS[method].get(count, np.nan) for count in users]
            rows.append([NAMES[method], "thesis, quoted", "s", *quoted, quoted[-1] / quoted[0]])
    note = (
        f"Measured: CPU time per realisation, the mean of {data.sizes['realization']} rounds in batches of "
        f"{settings(data)['batch']}. The quoted times are from another machine and language; only growth compares."
    )
    return Table(["Method", "Source", "Unit", *(f"{count} users" for count in users), "Growth"], rows, note)


@dataclass(frozen=True)
class ThesisTable:
    experiment: str
    caption: str
    build: Callable[[Dataset], Table]


TABLES = {
    "table_3_1": ThesisTable("complexity", "Complexity of the single-cell methods.", partial(_complexity, "cell")),
    "table_4_1": ThesisTable("energy_time", "Computing time with MA users alone.", _times),
    "table_5_1": ThesisTable("complexity", "Complexity of the multicell methods.", partial(_complexity, "cluster")),
}
