"""Random matrices, saved with the common options of pandas, NumPy and SciPy, never come back changed in silence."""

import numpy as np
import pandas as pd
import pytest
import scipy.io

from hetofdm.io import read_channels

CASES = 150


class Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        # With one row or column of whole numbers, nothing can tell an index from a gain.
        self.kind = self.pick("fading", "fading", "rounded", "small", "whole", "complex")
        least = 2 if self.kind == "whole" else 1
        shape = (self.pick(least, 2, 3, 5, 9), self.pick(least, 2, 3, 4, 6, 16))
        fading = self.rng.exponential(size=shape)
        self.values = {
            "fading": fading,
            "rounded": np.round(10 * fading, 2),
            "small": 1e-9 * fading,
            "whole": self.rng.integers(0, 60, shape),
            "complex": np.sqrt(fading) * np.exp(2j * np.pi * self.rng.random(shape)),
        }[self.kind]
        self.gains = abs(self.values) ** (2 if self.kind == "complex" else 1)
        self.options = {"noise": 1e-9} if self.kind == "small" else {}

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def users(self):
        count = len(self.values)
        names = ["anna", "ben", "voice", "Zoë", "video call", "cam-2", "gate", "lab", "10.0.0.1"]
        return self.pick(range(count), [f"user{k + 1}" for k in range(count)], names[:count])

    def subcarriers(self):
        index = np.arange(self.values.shape[1])
        axes = [index + 1, 2412 + 0.3125 * index, 15e3 * index] if len(index) > 2 else []
        return self.pick(index, [f"sc{n}" for n in index], *axes)

    def frame(self):
        frame = pd.DataFrame(self.values, self.users(), self.subcarriers())
        return frame.rename_axis(index=self.pick(None, "user", "UE"), columns=self.pick(None, "subcarrier", "rb"))

    def turned(self, matrix):
        if self.pick(False, True):
            return matrix
        self.options["transpose"] = True
        return matrix.T

    def spelling(self):
        sep, decimal = self.pick((",", "."), (",", "."), (";", ","), ("\t", "."), (" ", "."))
        decimal = "." if self.kind == "complex" else decimal
        return {
            "sep": sep,
            "decimal": decimal,
            "float_format": self.pick(None, "%.8g", "%.8e"),
            "quoting": self.pick(0, 1, 2),
        }


def to_csv(draw, path):
    margins = {"index": draw.pick(True, False), "header": draw.pick(True, True, False)}
    draw.turned(draw.frame()).to_csv(
        path, **margins, **draw.spelling(), encoding=draw.pick("utf-8", "utf-8-sig", "utf-16")
    )


def to_excel(draw, path):
    margins = {"index": draw.pick(True, False), "header": draw.pick(True, True, False)}
    with path.open("wb") as stream:
        draw.turned(draw.frame()).to_excel(stream, **margins, startrow=draw.pick(0, 2), startcol=draw.pick(0, 1))


def to_long(draw, path):
    frame = draw.frame().rename_axis(index="user")
    table = draw.pick(frame.stack().rename("gain").reset_index(), frame.reset_index().melt("user"))
    table.to_csv(path, index=draw.pick(True, False), **draw.spelling())


def savetxt(draw, path):
    matrix, delimiter = draw.turned(draw.values), draw.pick(",", " ", "\t", ";")
    rows, stem = ("subcarrier", "user") if "transpose" in draw.options else ("user", "sc")
    names = [f"{stem}{n}" for n in range(matrix.shape[1])]
    header = draw.pick("", "channel gains of one run", delimiter.join(names))
    if draw.pick(False, True) and len(matrix) > 2:
        matrix = np.column_stack([np.arange(len(matrix)) + draw.pick(0, 1), matrix])
        header = draw.pick("", delimiter.join([rows, *names]))
    np.savetxt(
        path, matrix, draw.pick("%.18e", "%.8g", "%16.8e"), delimiter, header=header, comments=draw.pick("# ", "% ", "")
    )


def save_arrays(draw, path):
    matrix = draw.turned(draw.values)
    matrix = draw.pick(matrix, np.asfortranarray(matrix), matrix[None, :, None] if min(matrix.shape) > 1 else matrix)
    content = {"H": matrix} | draw.pick({}, {"fc": 3.5e9}, {"name": "run"}, {"f": 15e3 * np.arange(4)})
    nested = draw.pick(content, {"sim": content}, {"sim": {"chan": content}, "noise": 1e-3})
    with path.open("wb") as stream:
        draw.pick(
            lambda: np.save(stream, matrix),
            lambda: np.savez(stream, **content),
            lambda: np.savez_compressed(stream, **content),
            lambda: scipy.io.savemat(stream, nested),
            lambda: scipy.io.savemat(stream, nested, do_compression=True),
        )()


def attempt(path, draw):
    """Whether the file gives the gains back, and what is said about it."""
    try:
        channels = read_channels(path, **draw.options)
    except ValueError as error:
        assert "damaged" not in str(error)
        return False, [str(error)]
    expected = draw.gains / draw.options.get("noise", 1)
    same = channels.cnr.shape == expected.shape and np.allclose(channels.cnr, expected, rtol=1e-6, atol=0)
    return same, channels.warnings


@pytest.mark.parametrize("write", [to_csv, to_excel, to_long, savetxt, save_arrays])
def test_the_same_gains_or_a_word(tmp_path, advised, write):
    path, right, followed = tmp_path / "file", 0, 0
    for seed in range(CASES):
        draw = Draw(seed)
        write(draw, path)
        same, said = attempt(path, draw)
        assert same or said, seed
        right += same
        for _ in range(2):  # a header and an index may each need their option
            if not same and " pass --" in said[0]:
                draw.options |= advised(said[0])
                same, said = attempt(path, draw)
                assert same or said, seed
        followed += same
    assert right > 0.7 * CASES  # refusing everything is no way to pass
    assert followed > 0.97 * CASES or write is save_arrays  # which asks between the gains and a frequency vector
