"""Whether a run of numbers is an index or a frequency axis, and not gains."""

import numpy as np

from hetofdm.kernels.arrays import Array

AXIS, DOUBT = "axis", "doubt"
_LONG_RUN = 8  # so many numbers in step are no accident
_FAR = 10  # frequencies are this many times larger than the gains beside them, and more
_STEP_TOLERANCE = 1e-6
_FAR_IN_HERTZ = 1e5  # further above the other lines than a user close by


def is_whole(values: Array) -> bool:
    return bool(np.all(np.isfinite(values) & (values == np.round(values))))


def counts_from(values: Array, *starts: int) -> bool:
    return any(np.array_equal(values, start + np.arange(len(values))) for start in starts)


def is_even(values: Array) -> bool:
    """Whether three or more values advance in equal steps. A long run may have a few gaps, as at the DC subcarrier."""
    if len(values) < 3 or not np.isfinite(values).all() or values.imag.any():
        return False
    steps = np.diff(values.real)
    step = np.sort(steps)[len(steps) // 2]
    return bool(np.count_nonzero(abs(steps - step) >= _STEP_TOLERANCE * abs(step)) <= len(values) // _LONG_RUN)


def is_index(values: Array) -> bool:
    return counts_from(values, 0, 1) or is_even(values)


def _is_smooth(line: Array) -> bool:
    """Whether the steps change by less than their size, or all go one way."""
    steps = np.diff(line[np.isfinite(line)])
    return bool(abs(np.diff(steps)).sum() <= abs(steps).sum() / 2 or (steps.real >= 0).all() or (steps.real <= 0).all())


def _is_rounded_axis(line: Array) -> bool:
    """Written with few digits, an axis has steps of two sizes. A smooth channel has steps of all sizes."""
    steps = np.diff(line) * np.sign(line[-1] - line[0])
    least, most = steps.min(), steps.max()
    return bool(0 < most <= 2 * least and (np.minimum(steps - least, most - steps) < _STEP_TOLERANCE * least).all())


def judge(line: Array, beside: Array, *, expected: bool, plain_zero: bool = False) -> str | None:
    """Whether an outer line is an axis, may be one, or is gains.

    Args:
        beside: Some of the lines next to it.
        expected: Whether it stands where a missing index would. Other lines need more evidence.
        plain_zero: Whether it starts with the text "0", as pandas' index does.
    """
    known = beside[np.isfinite(beside) & (beside != 0)]
    if not known.size or not np.isfinite(line).all() or line.imag.any():
        return None
    line, length = line.real, len(line)
    fractional = np.mean(known != np.round(known.real)) > 0.5 or bool(known.imag.any())
    far = abs(line).max() / _FAR > abs(known).max() or (line.min() < 0 < known.real.min() and length >= 4)
    rises = bool((np.diff(line) > 0).all())
    from_zero = expected and counts_from(line, 0)
    if length == 1:
        return DOUBT if from_zero and plain_zero and not is_whole(known) else None
    if not (from_zero and plain_zero) and 2 * sum(map(is_even, beside)) > len(beside):
        return None  # a made-up matrix like 1,2,3; 4,5,6
    if from_zero:
        return AXIS if fractional or length >= _LONG_RUN else DOUBT
    # Over a narrow band every user's gain changes smoothly, and its few digits may well change in step.
    is_narrow = line[0] not in (0, 1) and 2 * sum(map(_is_smooth, beside)) >= len(beside)
    likely = DOUBT if is_narrow and abs(line).max() / _FAR_IN_HERTZ < abs(known).max() else AXIS
    if is_even(line):
        stands_out = (far and length >= 4) or (fractional and length >= 5 - (expected and rises))
        like_an_index = (fractional and counts_from(line, 1)) or (far and (fractional or not is_whole(line)))
        if length >= _LONG_RUN or stands_out or (expected and like_an_index):
            return likely
        return DOUBT if rises and (length >= 4 or expected or (far and fractional) or counts_from(line, 0)) else None
    if length >= 5 - far and _is_rounded_axis(line) and (far or not is_whole(line)):
        return likely if far or (length >= _LONG_RUN and fractional) else DOUBT
    # Whole numbers among fractions: the subcarriers that a Wi-Fi card reports, or the ids of users.
    if fractional and is_whole(line) and (rises or expected) and (length >= 4 or (expected and counts_from(line, 1))):
        counts_blocks = set(np.diff(line)) == {0, 1}
        return likely if rises and length >= _LONG_RUN else DOUBT if len(set(line)) == length or counts_blocks else None
    # Uneven frequencies, or the smooth channel of a user close by.
    return DOUBT if far and length >= 4 and (np.diff(line) >= 0).all() and line[-1] > line[0] else None
