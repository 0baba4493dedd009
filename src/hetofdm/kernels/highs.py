"""The one door to HiGHS.

HiGHS runs in a thread of ours and starts none of its own. So the caller stays free to see Ctrl-C and the deadline,
and nothing is left running that would hang a forked process.
"""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time, seconds_left
from hetofdm.kernels.tolerances import SAFETY

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 0.4  # HiGHS does not look for an interrupt in all its stages; after this long it is left behind
_SCALE = 1e4  # of the objective, since HiGHS's tolerances on it are absolute


@dataclass
class Solution:
    values: Array | None = None  # of the columns, at the best point found
    bound: float = np.inf  # on the objective; -inf if no point exists
    nodes: int = 0
    prices: Array | None = None  # of the rows, if no column had to be whole


class Model:
    """A linear objective of about the magnitude `size`, to be maximised over columns that are not negative."""

    def __init__(self, size: float) -> None:
        import highspy  # slow to import, and seldom needed

        self._highs: Any = highspy.Highs()
        self._unit, self._whole = -size / _SCALE, False  # HiGHS minimises
        self._set(output_flag=False, threads=1, mip_feasibility_tolerance=SAFETY)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_columns(self, worth: Array, most: ArrayLike, *entries: tuple[Any, Any, Any], whole: bool = False) -> Array:
        """Returns their numbers. Each of `entries` holds arrays of the new column (from 0), a row and a factor."""
        first, count = self._highs.getNumCol(), len(worth)
        self._highs.addCols(count, worth / self._unit, np.zeros(count), _each(most, count), *_packed(entries, count))
        columns = first + np.arange(count, dtype=np.int32)
        if whole:
            self.make_whole(columns)
        return columns

    def make_whole(self, columns: Array) -> None:
        self._whole |= len(columns) > 0
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), np.ones(len(columns), np.uint8))

    def set_worth(self, columns: Array, worth: Array) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), worth / self._unit)

    def close(self, columns: Array) -> None:
        """Hold them at zero."""
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *np.zeros((2, len(columns))))

    def add_rows(
        self, count: int, *entries: tuple[Any, Any, Any], least: ArrayLike = -np.inf, most: ArrayLike = np.inf
    ) -> Array:
        """Returns their numbers. Each of `entries` holds arrays of the new row (from 0), a column and a factor."""
        first = self._highs.getNumRow()
        self._highs.addRows(count, _each(least, count), _each(most, count), *_packed(entries, count))
        return first + np.arange(count)

    def solve(self, gap: float = 0.0, max_nodes: float = np.inf, worth_above: float = -np.inf) -> Solution:
        """Search until the gap, the nodes or the deadline, among the points whose objective is above `worth_above`."""
        import highspy

        highs, status = self._highs, highspy.HighsModelStatus
        if out_of_time():
            return Solution()
        self._set(time_limit=highs.getRunTime() * (not self._whole) + seconds_left())
        if self._whole:
            self._set(mip_rel_gap=0.0, mip_abs_gap=gap * _SCALE, mip_max_nodes=int(min(max_nodes, 2**31 - 1)))
            self._set(objective_bound=worth_above / self._unit)
        improved: list[Array] = []
        if not self._run(improved):
            return Solution(improved[-1] if improved else None)
        info, point, outcome = highs.getInfo(), highs.getSolution(), highs.getModelStatus()
        if outcome in (status.kInfeasible, status.kObjectiveBound):
            return Solution(bound=worth_above, nodes=max(info.mip_node_count, 0))
        values = np.array(point.col_value) if point.value_valid else None
        if self._whole:
            trusted = outcome in (status.kOptimal, status.kTimeLimit, status.kSolutionLimit, status.kInterrupt)
            bound = max(info.mip_dual_bound * self._unit, worth_above) if trusted else np.inf
            return Solution(values, bound, max(info.mip_node_count, 0))
        if outcome != status.kOptimal:
            return Solution()
        return Solution(values, info.objective_function_value * self._unit, 0, np.array(point.row_dual) * self._unit)

    def _run(self, improved: list[Array]) -> bool:
        """Whether HiGHS has ended. Each better point that it finds is added to `improved`."""
        highs, stop, ended = self._highs, threading.Event(), threading.Event()

        def run() -> None:
            try:
                highs.run()
            finally:
                highs.clearCallbacks()
                ended.set()

        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
        highs.cbMipImprovingSolution.subscribe(lambda event: improved.append(np.array(event.data_out.mip_solution)))
        thread = threading.Thread(target=run, name="HiGHS")
        thread.start()
        try:
            while not ended.wait(_POLL_SECONDS) and not out_of_time():
                pass
        finally:
            stop.set()
            if not ended.is_set():
                self._set(time_limit=0.0)
            thread.join(_PATIENCE_SECONDS)
        return ended.is_set()


def _each(value: ArrayLike, count: int) -> Array:
    return np.broadcast_to(value, count).astype(float)


def _packed(entries: tuple[tuple[Any, Any, Any], ...], count: int) -> tuple[int, Array, Array, Array]:
    """The entries of `count` rows or columns in compressed form. Those in one place are added up."""
    from scipy.sparse import csr_array

    parts = [np.broadcast_arrays(*entry) for entry in entries] or [(np.zeros(0, int),) * 3]
    major, minor, factor = (np.concatenate([np.ravel(part[axis]) for part in parts]) for axis in range(3))
    matrix = csr_array((factor.astype(float), (major, minor)), (max(count, 1), minor.max(initial=0) + 1))
    return matrix.nnz, matrix.indptr[:count].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
