"""Knapsacks by dynamic programming: the efficient ways to take one choice from each of a group's classes."""

from dataclasses import dataclass

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Rows, spans
from hetofdm.kernels.tolerances import ROUNDING


@dataclass
class Choices(Rows):
    node: Array  # the class; at the end, the group
    gain: Array  # more is better
    cost: Array  # less is better
    regret: Array  # never negative; it limits the search


def _efficient(choices: Choices) -> Array:
    """Indices of the choices that none of their node beats in both gain and cost, by node and rising regret."""
    # Sums of the same levels in another order must tie, or they would all look efficient.
    mantissa, exponent = np.frexp(choices.gain)
    gain = np.ldexp(np.round(mantissa * 2.0**42), exponent)
    rank = np.unique(gain, return_inverse=True)[1] + choices.node * len(gain)
    order = np.lexsort((-rank, choices.cost, choices.node))
    highest = np.maximum.accumulate(rank[order])
    order = order[np.diff(highest, prepend=-1) > 0]
    return order[np.lexsort((choices.regret[order], choices.node[order]))]


def _partners(choices: Choices, first: Array, room: Array) -> tuple[Array, Array]:
    """For the choices `first`, where those of the next node start whose regret fits their `room`, and how many."""
    # One search serves all nodes, on keys that are whole numbers and so cannot mix them up.
    ranks = np.unique(np.concatenate([choices.regret, room]), return_inverse=True)[1]
    keys = choices.node * len(ranks) + ranks[: len(choices)]
    base = (choices.node[first] + 1) * len(ranks)
    start, stop = np.searchsorted(keys, base), np.searchsorted(keys, base + ranks[len(choices) :], side="right")
    return start, stop - start


class Fronts:
    """For each group, the efficient sums of one choice a class whose regret stays within the group's budget.

    Classes are numbered group by group, and `group` gives the group of each. Neighbouring classes are merged in
    pairs until one is left in each group. Regret must fall with gain and rise with cost, so that a beaten sum has more.
    """

    def __init__(
        self, choices: Choices, group: Array, budget: Array, most_pairs: float, enough: Array | None = None
    ) -> None:
        """Gain beyond `enough`, given for each group, counts for nothing. A merge forms about `most_pairs` a group."""
        self._first = kept = _efficient(choices)
        self.thinned = np.zeros(len(budget), bool)  # the groups whose budget had to be cut to fit in memory
        self._merges: list[tuple[Array, Array]] = []
        choices = choices[kept]
        while (np.diff(group) == 0).any():
            leads = (np.arange(len(group)) - np.searchsorted(group, group)) % 2 == 0
            paired = leads & (np.diff(group, append=-1) == 0)
            first, alone = np.flatnonzero(paired[choices.node]), np.flatnonzero((leads & ~paired)[choices.node])
            own = group[choices.node[first]]
            while True:
                start, count = _partners(choices, first, budget[own] - choices.regret[first])
                if not (crowded := (np.bincount(own, count, len(budget)) > most_pairs) & (budget > 0)).any():
                    break
                budget, self.thinned = (
                    np.where(crowded, budget / 2 * (budget > ROUNDING), budget),
                    self.thinned | crowded,
                )
            left = np.concatenate([first.repeat(count), alone])
            right = np.concatenate([spans(start, count), np.full(alone.size, -1)])
            gain, cost, regret = (
                values[left] + np.append(values, 0.0)[right] for values in (choices.gain, choices.cost, choices.regret)
            )
            choices = Choices((np.cumsum(leads) - 1)[choices.node[left]], gain, cost, regret)
            group = group[leads]
            kept = _efficient(
                choices if enough is None else choices.with_(gain=np.minimum(gain, enough[group[choices.node]]))
            )
            self._merges.append((left[kept], right[kept]))
            choices = choices[kept]
        self.budget = budget
        self.sums = choices.with_(node=group[choices.node])

    def parts(self, index: Array) -> Array:
        """Indices of the first choices that make up the sums at `index`."""
        for left, right in reversed(self._merges):
            index = np.concatenate([left[index], right[index]])
            index = index[index >= 0]
        return self._first[index]
