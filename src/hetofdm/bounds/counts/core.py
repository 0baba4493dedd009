"""The choices that are still open in a batch of problems, and the prices that bound them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import Rows, largest_by, smallest_by, spans
from hetofdm.kernels.tolerances import REACHED, SAFETY
from hetofdm.kernels.tuning import MODES
from hetofdm.kernels.utility import Utility


@dataclass
class Modes(Rows):
    """Ways to serve a user, of which it takes exactly one. They are sorted by row and user."""

    row: Array
    user: Array
    fewest: Array  # subcarriers
    most: Array
    station: Array  # if the user must choose one
    low: Array  # the range of its subcarriers' rates, if they must be equal
    high: Array
    rate_price: Array  # t
    own_price: Array  # gamma, of the user's own power
    share: Array  # in the last relaxation; a user's shares add up to 1
    count: Array  # of subcarriers in the last relaxation, as if the share were 1
    mean_rate: Array  # on those subcarriers
    padding: Array  # how many of them carry nothing


@dataclass
class Options(Rows):
    """The subcarriers that each mode may take, and at what rates. They are sorted by mode, station and subcarrier."""

    mode: Array
    station: Array
    subcarrier: Array
    gain: Array
    least: Array  # rate
    most: Array
    share: Array  # in the last relaxation; at most that of its mode


@dataclass
class Shared(Rows):
    """What the users of each row share."""

    origin: Array  # (B,): the realisation of the batch behind the row
    power_price: Array  # (B, C): beta
    quota_price: Array  # (B, S): nu
    subcarrier_price: Array  # (B, N): lambda
    must_use: Array  # (B, N): branching has ruled out leaving the subcarrier unused, so lambda may be negative


@dataclass
class Core:
    """Problems reduced to their open choices. A row is a realisation, or a node of one realisation's search."""

    batch: Batch
    shared: Shared
    modes: Modes
    options: Options

    def __len__(self) -> int:
        return len(self.shared)

    def with_(self, **changes: Any) -> "Core":
        changed = Core(self.batch, *(changes.get(name, getattr(self, name)) for name in ("shared", "modes", "options")))
        if changed.modes.row is self.modes.row and changed.origin is self.origin:
            changed.__dict__ |= {name: self.__dict__[name] for name in ("owner", "utility") if name in self.__dict__}
        return changed

    @property
    def origin(self) -> Array:
        return self.shared.origin

    @property
    def power_price(self) -> Array:
        return self.shared.power_price

    @cached_property
    def owner(self) -> Array:
        """Each mode's index into a flattened (B, U) array."""
        return self.modes.row * self.batch.sizes[0] + self.modes.user

    @cached_property
    def option_row(self) -> Array:
        return self.modes.row[self.options.mode]

    @cached_property
    def utility(self) -> Utility:
        """Of each mode's user."""
        return self.batch.utility.take(self.origin[self.modes.row] * self.batch.sizes[0] + self.modes.user)

    @property
    def user_power(self) -> Array:
        """The limit of each mode's user, in a batch that has such limits."""
        assert self.batch.user_power is not None
        return self.batch.user_power[self.origin[self.modes.row], self.modes.user]

    @property
    def usage(self) -> Array:
        """What each mode takes of each quota, (modes, S)."""
        usage = [each.usage(self.modes.user, self.modes.fewest > 0) for each in self.batch.with_quota]
        return np.array(usage, float).reshape(len(usage), len(self.modes)).T

    def _most_of(self, values: Array) -> Array:
        """No mode's options can add up to more of these `values`."""
        return np.maximum(largest_by(self.options.mode, values, len(self.modes)), 0.0) * self.modes.most

    @cached_property
    def can_be_sated(self) -> Array:
        """The modes of RA users for which more rate can be worth less than their weight."""
        wants_rate = self.utility.weight > 0
        if self.batch.logarithmic or self.batch.max_rates is None:
            return wants_rate & self.batch.logarithmic
        return wants_rate & (self._most_of(self.options.most) > self.utility.most * (1 + SAFETY))

    @cached_property
    def rate_binds(self) -> Array:
        """The modes that need a rate price. The others meet the minimum rate whichever options they take."""
        options, modes, need = self.options, self.modes, self.utility.least
        all_taken = modes.fewest == np.bincount(options.mode, minlength=len(modes))
        lowest = smallest_by(options.mode, options.least, len(modes)) * modes.fewest
        sure = np.where(all_taken, np.bincount(options.mode, options.least, len(modes)), lowest)
        return self.can_be_sated | ((need > 0) & ~(sure >= need * REACHED))

    @property
    def power_binds(self) -> Array:
        """The modes that could exceed their user's own power."""
        most = self._most_of(self.batch.rates.needed(self.options.most) / self.options.gain)
        return (most > self.user_power * (1 + 4 * SAFETY)) & (self.modes.most > 1)

    @property
    def rate_is_raised(self) -> Array:
        """The modes whose rate price shows that the minimum rate binds."""
        return self.modes.rate_price > MODES.binding * self.utility.weight

    @cached_property
    def count_is_free(self) -> Array:
        """The modes of users who fill up their count with subcarriers that nobody wants, so that it binds nothing."""
        return np.bincount(self.owner, self.modes.share * self.modes.padding)[self.owner] > MODES.in_use

    def by_subcarrier(self, values: Array) -> Array:
        """Of the options' `values`, each mode's largest on each subcarrier: (modes, N), and -inf without an option."""
        subcarriers = self.batch.sizes[2]
        cell = self.options.mode * subcarriers + self.options.subcarrier
        return largest_by(cell, values, len(self.modes) * subcarriers).reshape(-1, subcarriers)

    def with_modes(self, chosen: Array, **changes: Array) -> "Core":
        """Only the modes with these indices, which may repeat, with `changes` to their fields."""
        lengths = np.bincount(self.options.mode, minlength=len(self.modes))
        options = self.options[spans((np.cumsum(lengths) - lengths)[chosen], lengths[chosen])]
        options.mode = np.repeat(np.arange(len(chosen)), lengths[chosen])
        return self.with_(modes=self.modes[chosen].with_(**changes), options=options)

    def with_options(self, kept: Array) -> "Core":
        return self if kept.all() else self.with_(options=self.options[np.flatnonzero(kept)])

    def __getitem__(self, rows: Array) -> "Core":
        """The rows with these indices, which may repeat."""
        if len(rows) == len(self) and (rows == np.arange(len(self))).all():
            return self
        lengths = np.bincount(self.modes.row, minlength=len(self))
        chosen = spans((np.cumsum(lengths) - lengths)[rows], lengths[rows])
        return self.with_modes(chosen, row=np.repeat(np.arange(len(rows)), lengths[rows])).with_(
            shared=self.shared[rows]
        )


def joined(cores: list[Core], same_rows: bool = False) -> Core:
    """Cores of one batch as a single one. With `same_rows`, they hold different users of one realisation."""
    if len(cores) == 1:
        return cores[0]
    modes, options, rows_before, modes_before = [], [], 0, 0
    for core in cores:
        modes.append(core.modes.with_(row=core.modes.row + rows_before))
        options.append(core.options.with_(mode=core.options.mode + modes_before))
        rows_before, modes_before = rows_before + len(core) * (not same_rows), modes_before + len(core.modes)
    shared = cores[0].shared.joined(*(core.shared for core in cores[1:] if not same_rows))
    return Core(cores[0].batch, shared, modes[0].joined(*modes[1:]), options[0].joined(*options[1:]))
