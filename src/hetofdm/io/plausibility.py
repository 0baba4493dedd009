"""What looks wrong about gains that were read without fault, and the option that would put it right."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hetofdm.io.cells import shorten
from hetofdm.io.doubts import Doubt
from hetofdm.io.mask import format_mask
from hetofdm.io.source import Source
from hetofdm.io.tables.numerals import numbers
from hetofdm.io.tables.spacing import is_even, is_whole
from hetofdm.kernels.arrays import Array
from hetofdm.model.axis_names import axis_named

# Fading lifts a gain some tens of times above its link's median, and a filter some hundreds.
_SPIKE_RATIO = 1e4
# No radio decodes below the first, and none is linear up to the second.
_LEAST_SNR_DB, _MOST_SNR_DB = -30, 90
_DAYS = range(40_000, 55_000)  # 2009 to 2050, as Excel counts
IMPLAUSIBLE = "which is implausible"
_DECIBELS = re.compile(r"(?i:(?<![a-z])dbm?(?![a-z])|decibel)|dB(?![a-ln-z])")
_FACTOR = re.compile(
    r"(?:(?<!\w)[x*\N{MULTIPLICATION SIGN}]|\b(?:times|in|of|by)) ?(?:1(?:\.0+)?e|10\^\(?)[-+]?\d+", re.I
)
_LOSS = re.compile(r"(?i:loss(?!less)|attenuation|(?<![a-z])pl(?=db|[^a-z]|$))")
_AMPLITUDE = re.compile(r"(?<![a-z])(amplitudes?|magnitudes?|mag|abs)(?![a-z])(?!.*(\^ ?2|\*\* ?2|²|squared))", re.I)
# Unlike the names that programs give to any column, such as V1, Var1 or col_1.
_NAME = re.compile(r"(?!(var|col|column|spalte|unnamed|gains?|si?nr|cnr|values?|ch|channel)(\b|[\d_]))[^\W\d]{2}", re.I)
_ROWS_ARE = re.compile(
    r"\brows?\b\W*(?:(?:are|is|per|for each|for every)\s+)?(\w+)|(\w+) (?:x|by|per row|in rows)\b", re.I
)


def of_orientation(source: Source) -> list[Doubt]:
    """For a matrix whose rows are taken for users by default."""
    (users, subcarriers), labels, names = source.shape, numbers(source.labels(0) or ()), source.labels(1) or ()
    # An evenly spaced index that does more than count is one of subcarriers.
    are_frequencies = is_even(labels) and abs(labels[1] - labels[0]) != 1
    names_users = not np.isnan(labels).any() and len(set(names)) > 1 and all(map(_NAME.match, names[:64]))
    prose = (axis_named(match[1] or match[2]) for match in _ROWS_ARE.finditer(source.caption[:4096].replace("_", " ")))
    is_tall = users > subcarriers and (users > 3 or subcarriers == 1)
    if is_tall or are_frequencies or names_users or next(filter(None, prose), None) == "subcarriers":
        cause = f"the file is read as {users} user(s) on {subcarriers} subcarrier(s)"
        return [Doubt(cause, {"the rows are subcarriers": "--transpose"}, "--axes users,subcarriers")]
    return []


def of_users(labels: Sequence[str]) -> list[Doubt]:
    repeated = [label for label, count in Counter(labels).items() if count > 1]
    readings = {"the table has a row for each gain": "--layout long"}
    return [Doubt(f"several users are called {shorten(label)!r}", readings, "--layout wide") for label in repeated[:1]]


def of_variable(source: Source, values: Array) -> list[Doubt]:
    """For an array that was chosen only because the others are scalars or unreadable."""
    if source.skipped and values.size == max(values.shape) > 3 and is_even(values.ravel()):
        return [Doubt(f"{source.variable} is evenly spaced like an axis; --variable chooses another array")]
    return []


def of_unit(caption: str, unit: str, values: Array) -> list[Doubt]:
    """Where the file's words name another unit than the one that its real values are read in."""
    if factor := _FACTOR.search(caption):
        return [Doubt(f"the file mentions the factor {factor[0]!r}, but the gains are read as they stand; see --noise")]
    in_db = _DECIBELS.search(caption)
    is_loss = _LOSS.search(caption) and not re.search(r"[sc]i?nr", caption, re.I)  # an SNR may include a path loss
    if is_loss and np.count_nonzero(values > 1) > np.count_nonzero(values < 1):
        said, meant = "a loss", "loss-db"
    elif in_db and unit != "loss-db":
        said, meant = "dB", "db"
    elif _AMPLITUDE.search(caption) and unit == "linear":
        said, meant = "amplitudes", "amplitude"
    elif re.search(r"\blinear\b|\b1/W\b", caption, re.I) and not in_db and unit != "amplitude":
        said, meant = "linear values", "linear"
    else:
        return []
    doubt = Doubt(f"the file mentions {said}, but is read as {unit}", {"it holds that": f"--gain-unit {meant}"})
    return [doubt] if meant != unit else []


def of_dates(values: Array) -> list[Doubt]:
    """Excel takes 4.1 for a day where the decimal mark is a comma, and as a number that day is about 46,000."""
    is_day = (values >= _DAYS.start) & (values < _DAYS.stop)
    if not is_day.any() or not is_whole(values[is_day]) or is_day.all() or (values[~is_day] > _DAYS.start / 100).any():
        return []
    return [Doubt(f"{values[is_day][0]:g} looks like a day's number, as if Excel had made a date of a gain")]


def of_snr(links: Array, power: float, unit: str) -> list[Doubt]:
    """Judged by the best link of a typical subcarrier, with the power spread evenly. `links` ends in subcarriers."""
    best = links.reshape(-1, links.shape[-1]).max(axis=0)
    best = np.sort(best[best > 0])
    if not best.size:
        return []
    snr_db = 10 * (np.log10(best[len(best) // 2]) + np.log10(power) - np.log10(len(best)))
    if _LEAST_SNR_DB <= snr_db <= _MOST_SNR_DB:
        return []
    cause = f"at {power:.3g} W the best user has an SNR of {snr_db:.0f} dB on a typical subcarrier, {IMPLAUSIBLE}"
    if snr_db < 0:
        return [Doubt(f"{cause}; if the file holds gains and not gain-to-noise ratios, give the noise with --noise")]
    other = {"db": {"it holds losses": "--gain-unit loss-db"}, "loss-db": {"it holds gains": "--gain-unit db"}}
    return [Doubt(cause, other[unit]) if unit in other else Doubt(f"{cause}; check --noise and --gain-unit")]


def of_spikes(links: Array, masked: Array) -> list[Doubt]:
    """Each link is compared with its own median, since path loss sets links far apart."""
    n_subcarriers = links.shape[-1]
    usable = np.count_nonzero(links, axis=-1, keepdims=True)
    middle = np.minimum(n_subcarriers - usable + (usable - 1) // 2, n_subcarriers - 1)
    median = np.take_along_axis(np.sort(links, axis=-1), middle, axis=-1)
    spikes = ((links / _SPIKE_RATIO > median) & (usable > 2)).reshape(-1, n_subcarriers).any(axis=0)
    if not spikes.any():
        return []
    cause = f"{spikes.sum()} subcarrier(s) have gains over {_SPIKE_RATIO:,.0f} times their user's median"
    mask = format_mask(spikes | masked)
    return [Doubt(cause, {"those are measurement artefacts": f"--mask {mask}"} if len(mask) < 200 else {})]
