"""Choosing among a table's levels as an integer programme, which HiGHS solves."""

import numpy as np

from hetofdm.fill.links import Candidates
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.highs import Model, Solution
from hetofdm.kernels.rates import steps_within, whole_steps
from hetofdm.kernels.rows import rank_by, smallest_by

_TANGENT_RATIO = 1.1  # between the rates at which a logarithm has a tangent at first


def placed(batch: Batch, taken: Candidates) -> tuple[Array, Array]:
    """The assignment and the rates, both (1, N). Candidates for interchangeable subcarriers get one of them each."""
    _, stations, subcarriers = batch.sizes
    twins = np.argsort(batch.twins[0], kind="stable")
    place = twins[np.searchsorted(batch.twins[0, twins], taken.subcarrier) + rank_by(taken.subcarrier, taken.user)]
    pair, rate = np.full((1, subcarriers), -1), np.zeros((1, subcarriers))
    pair[0, place], rate[0, place] = taken.user * stations + taken.station, taken.rate
    return pair, rate


class Programme:
    """For a batch of one row, whose values are about `size`. A column counts how often a candidate is taken.

    A *group* holds the candidates that one user may take together. Where users must choose a group, each has a
    *switch*; elsewhere a user has one group, whose switch is always on.
    """

    def __init__(self, batch: Batch, candidates: Candidates, size: float) -> None:
        self.batch, self.candidates, self.model = batch, candidates, Model(size)
        _, stations, subcarriers = batch.sizes
        self.copies = np.bincount(batch.twins[0], minlength=subcarriers)
        worth = -batch.power_cost[0] * candidates.power
        if batch.max_rates is None and not batch.logarithmic:
            worth = worth + batch.weights[0, candidates.user] * candidates.rate
        self.taken = taken = self.model.add_columns(worth, self.copies[candidates.subcarrier], whole=True)
        self.model.add_rows(subcarriers, (candidates.subcarrier, taken, 1), most=self.copies)
        self._limit_power(candidates.station, batch.power[0, :stations])
        if batch.user_power is not None:
            self._limit_power(candidates.user, batch.user_power[0])
        self._add_groups()
        self._add_minimum_rates()
        self.offset = 0.0  # the value, less the model's objective
        if batch.max_rates is not None or batch.logarithmic:
            self._add_utilities()

    def _limit_power(self, index: Array, limit: Array) -> None:
        self.model.add_rows(len(limit), (index, self.taken, self.candidates.power / limit[index]), most=1)

    def _add_groups(self) -> None:
        batch, candidates, model = self.batch, self.candidates, self.model
        alike = [values for constraint in batch.constraints if (values := constraint.alike(candidates)) is not None]
        _, first, group = np.unique([candidates.user, *alike], axis=1, return_index=True, return_inverse=True)
        self.group, self.first = group.ravel(), candidates[first]
        chooses, user = bool(alike or batch.with_quota), self.first.user
        self.switch = model.add_columns(np.zeros(len(first)), 1, whole=chooses)
        required = (batch.min_rates[0] > 0) | (np.isin(np.arange(batch.sizes[0]), user) & (not chooses))
        model.add_rows(len(required), (user, self.switch, 1), least=required, most=1)
        if chooses:
            slots, slot = np.unique([self.group, candidates.subcarrier], axis=1, return_inverse=True)
            room = (np.arange(slots.shape[1]), self.switch[slots[0]], -self.copies[slots[1]])
            model.add_rows(slots.shape[1], (slot.ravel(), self.taken, 1), room, most=0)
        for constraint in batch.with_quota:
            usage = constraint.usage(user, np.ones(len(user), bool))
            model.add_rows(1, (0, self.switch, usage), most=batch.quota_of(constraint))

    def _for_groups(self, factor: Array, of_switch: Array, *others: tuple[Array, Array, Array]) -> None:
        """Each group's candidates times `factor` add up to at least its switch times `of_switch`."""
        each = np.arange(len(self.switch))
        self.model.add_rows(
            len(each), (self.group, self.taken, factor), (each, self.switch, -of_switch), *others, least=0
        )

    def _add_minimum_rates(self) -> None:
        # Rate beyond the minimum does not count towards it, or a fraction of a subcarrier would do.
        need, rate = self.batch.min_rates[0, self.candidates.user], self.candidates.rate
        part = 1 / whole_steps(need, rate) if self.batch.equal_rates else rate / need
        self._for_groups(np.minimum(part, 1.0), (self.batch.min_rates[0, self.first.user] > 0) * 1.0)

    def _add_utilities(self) -> None:
        """A column for the rate of each group that counts, and with logarithms one for what that is worth."""
        batch, model, each = self.batch, self.model, np.arange(len(self.switch))
        utility, rate = batch.utility.take(self.first.user), self.candidates.rate
        queue = np.minimum(utility.most, np.bincount(self.group, rate * self.copies[self.candidates.subcarrier]))
        self.counted = counted = model.add_columns(utility.weight * (not batch.logarithmic), queue)
        less = each, counted, -np.ones(len(each))
        self._for_groups(np.minimum(rate, queue[self.group]), 0 * queue, less)
        self._for_groups(0 * rate, -queue, less)
        if batch.equal_rates:  # the subcarrier that fills the queue counts only for what is left of it
            whole = steps_within(queue, self.first.rate)
            left = np.maximum(queue - whole * self.first.rate, 0.0)
            self._for_groups(left[self.group], whole * (left - self.first.rate), less)
        if batch.logarithmic:
            self.lowest = np.maximum(smallest_by(self.candidates.user, rate, batch.sizes[0]), batch.min_rates[0])
            self.lowest = np.where(np.isfinite(self.lowest), np.minimum(self.lowest, batch.utility.most[0]), 1.0)
            self.offset = float(batch.utility.worth(self.lowest).sum())
            self.logarithm = model.add_columns(batch.weights[0], np.inf)
            reach = np.bincount(self.first.user, queue, batch.sizes[0])
            for step in range(int(np.nanmax(np.log(reach / self.lowest), initial=0) / np.log(_TANGENT_RATIO)) + 2):
                self.add_tangents(np.minimum(self.lowest * _TANGENT_RATIO**step, np.maximum(reach, self.lowest)))

    def add_tangents(self, rate: Array) -> None:
        """Bound each user's logarithm by its tangent at this `rate`, (U,)."""
        user, rate = self.first.user, np.where(self.batch.weights[0] > 0, rate, 1.0)
        most = np.where(self.batch.weights[0] > 0, np.log(rate / self.lowest) - 1, np.inf)
        self.model.add_rows(
            len(rate), (np.arange(len(rate)), self.logarithm, 1), (user, self.counted, -1 / rate[user]), most=most
        )

    def limit_counts(self, fewest: Array, most: Array) -> None:
        self.model.add_rows(len(fewest), (self.candidates.user, self.taken, 1), least=fewest, most=most)

    def solve(self, gap: float, max_nodes: float, worth_above: float) -> tuple[Solution, Candidates | None]:
        """The solution with its bound as a value, and the candidates that it takes."""
        solution = self.model.solve(gap, max_nodes, worth_above - self.offset)
        solution.bound += self.offset
        if solution.values is None:
            return solution, None
        times = np.round(solution.values[self.taken]).astype(np.intp)
        return solution, self.candidates[np.repeat(np.arange(len(times)), times)]
