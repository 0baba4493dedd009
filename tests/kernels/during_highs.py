"""Programs that do something while HiGHS runs. Each needs a process of its own: `python during_highs.py NAME`."""

import ctypes
import multiprocessing
import signal
import subprocess
import sys
import threading

import highspy
import numpy as np

from hetofdm import cli
from hetofdm.kernels.clock import stopping_at_ctrl_c
from hetofdm.kernels.highs import Model


def market_split(rows):
    """Cornuéjols and Dawande's problem: halve several sums at once. Two rows take a moment, and seven take days."""
    factors = np.random.default_rng(0).integers(100, size=(rows, 10 * (rows - 1)))
    model = Model(1.0)
    chosen = model.add_columns(np.zeros(factors.shape[1]), 1, whole=True)
    missing = model.add_columns(-np.ones(rows), np.inf)
    half, row = factors.sum(axis=1) // 2, np.arange(rows)
    model.add_rows(rows, (row[:, None], chosen, factors), (row, missing, 1), least=half, most=half)
    return model


def once_highs_searches(action):
    """HiGHS itself calls `action`, so that no test has to guess how long to wait."""
    run, waiting = highspy.Highs.run, [action]

    def notify(_):
        if waiting:
            waiting.pop()()

    def watched(highs):
        highs.cbMipInterrupt.subscribe(notify)
        return run(highs)

    highspy.Highs.run = watched


def announce():
    print("searching", file=sys.stderr, flush=True)


def command_with_a_stray_line():
    """Some versions of HiGHS print through C's buffer, whatever their options say."""
    once_highs_searches(lambda: ctypes.CDLL(None).puts(b"stray line"))
    cli.main()


def command_with_an_endless_search():
    solve = Model.solve

    def after_an_endless_one(model, *limits, **options):
        solve(market_split(7))
        return solve(model, *limits, **options)

    Model.solve = after_an_endless_one
    once_highs_searches(announce)
    cli.main()


def endless_search():
    once_highs_searches(announce)
    try:
        market_split(7).solve()
    except KeyboardInterrupt:
        print("caught")


def short_search(_=None):
    return market_split(2).solve().bound


def fork_after_a_search():
    create = highspy.Highs.__init__

    def as_on_a_large_machine(highs):
        create(highs)
        highs.setOptionValue("threads", 4)

    highspy.Highs.__init__ = as_on_a_large_machine
    bound = short_search()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        print(pool.map(short_search, range(2)) == [bound, bound])


def subprocess_from_another_thread():
    def start_child():
        subprocess.run(["sh", "-c", "echo child out; echo child err >&2"], check=True)
        signal.raise_signal(signal.SIGINT)

    once_highs_searches(threading.Thread(target=start_child).start)
    with stopping_at_ctrl_c():
        market_split(7).solve()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a test run in the background inherits it as ignored
    globals()[sys.argv.pop(1)]()
