"""Solving leaves the process's BLAS threads as it found them."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import hetofdm as ho
from hetofdm.methods.chunks import map_chunks


def blas_threads():
    return {pool["filepath"]: pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


PROBLEM = ho.Problem(np.random.default_rng(0).exponential(3, size=(3, 32)), [1, 1, 0], 5, 100.0)
PATIENCE = 60  # seconds, so that a deadlock fails
AT_START = blas_threads()  # before any test has solved, so that a leak fails these tests and does not skip them

pytestmark = pytest.mark.skipif(max(AT_START.values(), default=1) == 1, reason="this BLAS has no threads to limit")


def threads_are_back():
    return AT_START.items() <= blas_threads().items()  # a further BLAS may have been loaded since


def count_threads(chunk):
    return {"fewest": np.array([min(blas_threads().values())])}


@pytest.mark.parametrize("order", [(0, 1), (1, 0)], ids=["first in, first out", "first in, last out"])
def test_overlapping_solves_give_the_threads_back(order):
    entered, may_leave = [Event(), Event()], [Event(), Event()]

    def run(caller):
        def kernel(chunk):
            entered[caller].set()
            assert may_leave[caller].wait(PATIENCE)
            return count_threads(chunk)

        return map_chunks(kernel, PROBLEM)["fewest"]

    with ThreadPoolExecutor(2) as pool:
        runs = []
        for caller in (0, 1):
            runs.append(pool.submit(run, caller))
            assert entered[caller].wait(PATIENCE)
        for caller in order:
            may_leave[caller].set()
            runs[caller].result()
    assert runs[0].result() == 1
    assert threads_are_back()


def test_threads_get_the_result_of_a_single_call():
    with ThreadPoolExecutor(4) as pool:
        objectives = set(pool.map(lambda _: ho.solve(PROBLEM).objective, range(16)))
    assert objectives == {ho.solve(PROBLEM).objective}
    assert threads_are_back()


def test_a_failure_gives_the_threads_back_and_the_limit_works_again():
    with pytest.raises(ZeroDivisionError):
        map_chunks(lambda chunk: 1 / 0, PROBLEM)
    assert threads_are_back()
    assert map_chunks(count_threads, PROBLEM)["fewest"] == 1
