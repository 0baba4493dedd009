"""The outer rows and columns of a matrix that no name explains: evenly spaced ones are axes, empty ones guards."""

from dataclasses import replace

import numpy as np

from hetofdm.io.mask import format_mask, mask_ranges
from hetofdm.io.source import MARGIN_OPTIONS, Lines, Request, Source, name_lines
from hetofdm.io.spacing import AXIS, DOUBT, counts_from, judge
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axis_listed

_SAMPLE = 16  # lines beside an outer one that it is compared with


class _Trimmer:
    def __init__(self, source: Source, values: Array, request: Request) -> None:
        self.source, self.values, self.request = source, values, request
        self.lines = source.lines or tuple(Lines.all_of(axis, length) for axis, length in enumerate(values.shape))
        self.labels = [source.labels(0), source.labels(1)]
        self.inside = [
            (lines.numbers > (before or 0)) & (lines.numbers <= (lines.last - after if after else np.inf))
            for lines, (before, after) in zip(self.lines, request.margins, strict=True)
        ]
        self.kept = [
            np.flatnonzero(inside & ~lines.blank) for inside, lines in zip(self.inside, self.lines, strict=True)
        ]
        for kept, options in zip(self.kept, MARGIN_OPTIONS, strict=True):
            if not kept.size:
                raise ValueError(f"{' and '.join(options)} leave no gains")

    def _line(self, axis: int, positions: Array, start: int = 0) -> Array:
        return np.moveaxis(self.values, axis, 0)[np.ix_(positions, self.kept[1 - axis][start:])]

    def _text(self, axis: int, position: int, along: int) -> str:
        index = (along, position) if axis else (position, along)
        return self.source.describe(index)[1] if self.source.describe else f"{self.values[index].real:g}"

    def verdict(self, axis: int, end: int, start: int = 0) -> str | None:
        """On the first (`end` 0) or last (1) row or column, from its `start`th cell."""
        inward, own = self.kept[axis][:: -1 if end else 1], self.labels[axis]
        label = own[inward[0]] if own else ""
        if self.request.margins[axis][end] is not None or axis_listed([label]) or len(self.kept[1 - axis]) <= start:
            return None
        line, beside = self._line(axis, inward[:1], start)[0], self._line(axis, inward[1:_SAMPLE], start)
        is_text = self.source.describe is not None
        plain_zero = is_text and self._text(axis, inward[0], self.kept[1 - axis][start]) == "0"
        # A row with a label of its own, like "anna", is less likely to be an axis than a column with a name.
        is_claimed = label[-1:].isdigit() if axis else bool(label) and not counts_from(line, 0)
        expected = not (end or self.labels[1 - axis] or is_claimed) and (is_text or len(line) > 2)
        return judge(line, beside, expected=expected, plain_zero=plain_zero)

    def _spacing(self, axis: int, position: int) -> str:
        line = self._line(axis, np.array([position]))[0]
        first = self._text(axis, position, self.kept[1 - axis][0])
        how = f"counts up from {line[0].real:g}" if counts_from(line, 0, 1) else f"runs like an axis from {first}"
        return f"{self.lines[axis].name(position)} {how}"

    def skip_axis(self, axis: int, end: int) -> None:
        lines, position = self.lines[axis], self.kept[axis][-end]
        self.source.warnings.append(
            f"{self._spacing(axis, position)}, so it is read as an index; "
            f"if it holds gains, pass {lines.option(position, end, skip=False)}"
        )
        self.source.skipped.append(lines.name(position))
        self.kept[axis] = np.delete(self.kept[axis], -end)
        self.inside[axis][slice(position, None) if end else slice(position + 1)] = False
        if not self.labels[1 - axis]:
            self.labels[1 - axis] = [self._text(axis, position, along) for along in range(self.values.shape[1 - axis])]
            self.inside[1 - axis] &= ~np.isnan(self.values.take(position, axis))

    def skip_axes(self) -> None:
        sides = [(axis, end) for end in (0, 1) for axis in (0, 1)]
        if self.verdict(0, 0, start=1) == self.verdict(1, 0, start=1) == AXIS:  # they share a corner
            self.skip_axis(0, 0)
            self.skip_axis(1, 0)
        for axis, end in sides * 2:  # twice, for an index beside a frequency
            if self.verdict(axis, end) == AXIS:
                self.skip_axis(axis, end)
        for axis, end in sides:
            if self.verdict(axis, end) == DOUBT:
                position = self.kept[axis][-end]
                option = self.lines[axis].option(position, end, skip=True)
                self.source.warnings.append(
                    f"{self._spacing(axis, position)}, but is read as gains; if it is an index, pass {option}"
                )

    def settle_blanks(self, axis: int, are_subcarriers: bool) -> None:
        """Empty lines are margins and spacers, unless the mask or their places show that they are subcarriers."""
        lines, kept = self.lines[axis], self.kept[axis]
        every = np.flatnonzero(self.inside[axis] & (lines.blank | np.isin(np.arange(len(lines.blank)), kept)))
        blank = lines.blank[every]
        if not blank.any():
            return
        ranges = mask_ranges(self.request.mask)
        reach = max((part.stop for part in ranges), default=0)
        shifting = np.flatnonzero(blank & (every < kept[-1]))  # those that change the numbering
        told = self.request.margins[axis][0] is not None
        named = shifting.size and all(any(int(n) in part for part in ranges) for n in shifting[: len(kept) + reach])
        on_both_sides = axis == 1 and blank[0] and blank[-1]
        if are_subcarriers and (named or reach > len(kept) or on_both_sides or (told and axis == 1)):
            end = np.searchsorted(every, kept[-1]) + 1
            self.kept[axis] = every[: max(end, reach)] if reach or not on_both_sides else every
            if named and blank[0] and not (told or on_both_sides or reach > len(kept)):
                self.source.warnings.append(
                    f"{lines.name(every[0])} is empty and counts as subcarrier 0, since --mask names it; "
                    f"if it is a margin, pass {lines.option(kept[0], 0, skip=False)}"
                )
            return
        self.source.skipped.append(name_lines(("empty row", "empty column")[axis], lines.numbers[every[blank]]))
        if axis == 0 and not are_subcarriers:
            shifting = shifting[every[shifting] > kept[0]]
        if shifting.size:
            option = f"{lines.option(every[0], 0, skip=False)} --mask {format_mask(blank & (every < kept[-1]))}"
            advice = f"to count it as a subcarrier, pass {option}" if are_subcarriers else "for a user, fill it in"
            self.source.warnings.append(f"{lines.name(every[shifting[0]])} is empty, so it is skipped; {advice}")


def trim(source: Source, values: Array, names: tuple[str, ...], request: Request) -> tuple[Source, Array]:
    """A matrix without the outer rows and columns that hold no gains. `names` are those of its two axes."""
    trimmer = _Trimmer(source, values, request)
    if not source.lines:
        outside = (lines.numbers[~inside] for lines, inside in zip(trimmer.lines, trimmer.inside, strict=True))
        source.skipped += [name_lines(kind, n) for kind, n in zip(("row", "column"), outside, strict=True) if n.size]
    if source.lines or not any(source.labels(axis) for axis in (0, 1)):
        trimmer.skip_axes()
    for axis, name in enumerate(names):
        trimmer.settle_blanks(axis, name == "subcarriers")
    rows, columns = kept = trimmer.kept

    def describe(index: tuple[int, ...]) -> tuple[str, str]:
        row, column = rows[index[0]], columns[index[1]]
        if source.describe:
            return source.describe((row, column))
        return f"row {row + 1}, column {column + 1}", f"{values[row, column]:g}"

    def labels(axis: int) -> list[str] | None:
        own = trimmer.labels[axis]
        return [own[position] for position in kept[axis].tolist()] if own else None

    lines = tuple(
        replace(all_, numbers=all_.numbers[k], blank=all_.blank[k]) for all_, k in zip(trimmer.lines, kept, strict=True)
    )
    shape = (len(rows), len(columns))
    trimmed = values if shape == values.shape else values[np.ix_(rows, columns)]
    return replace(source, shape=shape, labels=labels, describe=describe, lines=lines), trimmed
