"""Timing several things in turns, so that a slow spell of the host falls on all of them alike."""

import time
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, TypeVar

import numpy as np

Key = TypeVar("Key")
_ENDED = object()


def once(function: Callable[..., Any], *arguments: Any, **options: Any) -> Iterator[Any]:
    """A call as a run of one step."""
    yield function(*arguments, **options)


@cache
def _claim_memory() -> None:
    """Touch some memory, or the first run to need it would pay for its pages."""
    [np.ones(2**21) for _ in range(8)]


def in_turns(runs: Mapping[Key, Iterator[Any]], rng: np.random.Generator) -> dict[Key, list[float]]:
    """The CPU seconds of each run's steps. Every turn takes one step of each run, in shuffled order."""
    seconds: dict[Key, list[float]] = {key: [] for key in runs}
    going = list(runs)
    _claim_memory()
    while going:
        for key in [going[index] for index in rng.permutation(len(going))]:
            started = time.process_time()
            if next(runs[key], _ENDED) is _ENDED:
                going.remove(key)
            else:
                seconds[key].append(max(time.process_time() - started, 1e-9))  # Windows' clock may not have ticked
    return seconds
