"""The choices that are still open in a batch of problems, and the prices that bound them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import Rows, largest_by, spans

PADDED = 0.02  # subcarriers


@dataclass
class Modes(Rows):
    """Ways to serve a user, of which it takes exactly one. They are sorted by row and user."""

    row: Array
    user: Array
    fewest: Array  # subcarriers
    most: Array
    rate_price: Array  # t
    share: Array  # in the last relaxation; a user's shares add up to 1
    count: Array  # of subcarriers in the last relaxation, as if the share were 1
    mean_rate: Array  # on those subcarriers
    padding: Array  # how many of them carry nothing


@dataclass
class Options(Rows):
    """The subcarriers that each mode may take, and at what rates. They are sorted by mode."""

    mode: Array
    station: Array
    subcarrier: Array
    gain: Array
    least: Array  # rate
    most: Array
    share: Array  # in the last relaxation; at most that of its mode


@dataclass
class Core:
    """Problems reduced to their open choices. A row is a realisation, or a node of one realisation's search."""

    batch: Batch
    origin: Array  # (B,): the realisation of `batch` behind each row
    modes: Modes
    options: Options
    subcarrier_price: Array  # (B, N): lambda
    power_price: Array  # (B, C): beta

    def __len__(self) -> int:
        return len(self.origin)

    @cached_property
    def owner(self) -> Array:
        """Each mode's index into a flattened (B, U) array."""
        return self.modes.row * self.batch.sizes[0] + self.modes.user

    @cached_property
    def weight(self) -> Array:
        """Of each mode's user."""
        return self.batch.weights[self.origin[self.modes.row], self.modes.user]

    @cached_property
    def min_rate(self) -> Array:
        """Of each mode's user."""
        return self.batch.min_rates[self.origin[self.modes.row], self.modes.user]

    @cached_property
    def rate_is_sure(self) -> Array:
        """The modes that meet the minimum rate whichever options they take, and so need no rate price."""
        options, modes = self.options, self.modes
        lowest = -largest_by(options.mode, -options.least, len(modes))
        all_taken = modes.fewest == np.bincount(options.mode, minlength=len(modes))
        sure = np.where(all_taken, np.bincount(options.mode, options.least, len(modes)), lowest * modes.fewest)
        return (self.min_rate == 0) | (sure >= self.min_rate * (1 - 1e-11))

    @cached_property
    def count_is_free(self) -> Array:
        """The modes of users who fill up their count with subcarriers that nobody wants, so that it binds nothing."""
        return np.bincount(self.owner, self.modes.share * self.modes.padding)[self.owner] > PADDED

    @cached_property
    def option_row(self) -> Array:
        return self.modes.row[self.options.mode]

    def with_modes(self, chosen: Array, **changes: Array) -> "Core":
        """Only the modes with these indices, which may repeat, with `changes` to their fields."""
        lengths = np.bincount(self.options.mode, minlength=len(self.modes))
        options = self.options[spans((np.cumsum(lengths) - lengths)[chosen], lengths[chosen])]
        options.mode = np.repeat(np.arange(len(chosen)), lengths[chosen])
        return replace(self, modes=replace(self.modes[chosen], **changes), options=options)

    def at_prices(self, rate_price: Array, subcarrier_price: Array, power_price: Array) -> "Core":
        modes = replace(self.modes, rate_price=rate_price)
        return replace(self, modes=modes, subcarrier_price=subcarrier_price, power_price=power_price)

    def with_options(self, kept: Array) -> "Core":
        return replace(self, options=self.options[np.flatnonzero(kept)])

    def __getitem__(self, rows: Array) -> "Core":
        """The rows with these indices, which may repeat."""
        if len(rows) == len(self) and (rows == np.arange(len(self))).all():
            return self
        lengths = np.bincount(self.modes.row, minlength=len(self))
        chosen = spans((np.cumsum(lengths) - lengths)[rows], lengths[rows])
        part = self.with_modes(chosen, row=np.repeat(np.arange(len(rows)), lengths[rows]))
        prices = self.subcarrier_price[rows], self.power_price[rows]
        return Core(self.batch, self.origin[rows], part.modes, part.options, *prices)


def joined(cores: list[Core]) -> Core:
    """Cores of one batch as a single one."""
    if len(cores) == 1:
        return cores[0]
    modes, options, rows_before, modes_before = [], [], 0, 0
    for core in cores:
        modes.append(replace(core.modes, row=core.modes.row + rows_before))
        options.append(replace(core.options, mode=core.options.mode + modes_before))
        rows_before, modes_before = rows_before + len(core), modes_before + len(core.modes)
    return Core(
        cores[0].batch,
        np.concatenate([core.origin for core in cores]),
        modes[0].joined(*modes[1:]),
        options[0].joined(*options[1:]),
        np.concatenate([core.subcarrier_price for core in cores]),
        np.concatenate([core.power_price for core in cores]),
    )
