"""Proportional-fair scheduling over slots, beside scheduling for the highest sum rate.

In each slot, a user's weight is the inverse of its average rate so far. That is the gradient of the sum of the
logarithms of the average rates, which the scheduler therefore climbs. A voice user gets a fixed rate throughout.

Run it with `python examples/proportional_fair.py`.
"""

import numpy as np

import hetofdm as ho

USERS = ["near", "middle", "far", "edge", "voice"]
PATH_LOSS_DB = np.array([105, 120, 130, 136, 125])
MIN_RATES = np.array([0, 0, 0, 0, 64e3])  # bit/s
WANTS_MORE = MIN_RATES == 0
BLOCKS, BLOCK_HZ, TAPS = 25, 180e3, 6
NOISE_W = 10 ** ((-174 + 7 - 30) / 10) * BLOCK_HZ  # thermal noise and a noise figure of 7 dB
SLOTS, MEMORY_SLOTS = 60, 20


def draw_slots(seed: int = 0) -> ho.Problem:
    """A batch with one problem a slot: Rayleigh fading on top of each user's path loss, new in every slot."""
    taps = np.random.default_rng(seed).normal(size=(SLOTS, len(USERS), TAPS, 2)) @ [1, 1j] / np.sqrt(2 * TAPS)
    cnr = abs(np.fft.fft(taps, BLOCKS)) ** 2 * 10 ** (-PATH_LOSS_DB[:, None] / 10) / NOISE_W
    return ho.Problem(cnr, WANTS_MORE, MIN_RATES, power=5.0, snr_gap_db=3, max_bits=7.4, bandwidth=BLOCK_HZ)


def proportional_fair(slots: ho.Problem) -> np.ndarray:
    """Each user's rate in each slot. A slot's weights depend on the slots before it, so they are solved in turn."""
    average = np.full(len(USERS), 1e6)  # any equal start will do
    rates = []
    for slot in range(SLOTS):
        result = ho.solve(slots[slot].replace(weights=WANTS_MORE / average))
        average += (result.user_rate - average) / MEMORY_SLOTS
        rates.append(result.user_rate)
    return np.array(rates)


def main() -> None:
    slots = draw_slots()
    schedulers = {"highest sum rate": ho.solve(slots).user_rate, "proportional fair": proportional_fair(slots)}
    print(f"{'Mbit/s':<18}", *(f"{name:>7}" for name in [*USERS, "sum"]))
    for name, rates in schedulers.items():
        means = rates.mean(axis=0) / 1e6
        print(f"{name:<18}", *(f"{mean:7.2f}" for mean in [*means, means.sum()]))


if __name__ == "__main__":
    main()
