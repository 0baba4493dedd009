"""The energy-efficiency instances of Letchford, Ni and Zhong, read from a folder that the user provides."""

import ast
import re
from pathlib import Path

import numpy as np

import hetofdm as ho


def read_instances(folder: Path) -> dict[str, ho.Problem]:
    """By file name and number. All users have the same gains."""
    problems = {}
    for path in sorted(folder.glob("*.txt")):
        lists = [np.array(ast.literal_eval(text)) for text in re.findall(r"\[[^\]]*\]", path.read_text())]
        for number, (noise, demand) in enumerate(zip(lists[::2], lists[1::2], strict=True), start=1):
            cnr = np.tile(1 / noise, (len(demand), 1))
            problems[f"{path.stem}/{number}"] = ho.Problem(cnr, 1, demand, 26, bandwidth=1.25, circuit_power=10)
    return problems
