"""A 5G cell slot by slot: a usual scheduler against the optimum of each slot.

Packets wait in each user's queue. A slot can address six users, and each of them gets one MCS. A user's weight is
its queue (max-weight scheduling), and what is queued is the most that it can receive.

Run it with `python examples/slot_scheduler.py`, which writes slot_scheduler.png in under a minute.
"""

from collections.abc import Callable, Iterator

import matplotlib.pyplot as plt
import numpy as np

import hetofdm as ho

USERS, USERS_A_SLOT, BLOCKS, TAPS = 16, 6, 24, 6
BLOCK_HZ, SLOT_S = 360e3, 0.5e-3  # 10 MHz at a subcarrier spacing of 30 kHz
PATH_LOSS_DB = np.linspace(110, 136, USERS)
NOISE_W = 10 ** ((-174 + 7 - 30) / 10) * BLOCK_HZ  # thermal noise and a noise figure of 7 dB
PACKET_BITS, PACKETS_A_SLOT = 2000, 0.45  # for each user
RADIO = {"power": 10.0, "bandwidth": BLOCK_HZ, "table": "nr-cqi-1", "snr_gap_db": 3}


def usual(slot: ho.Problem) -> ho.Result:
    """Pick the users by their wideband rate, then give each block to the best of them who still has data."""
    snr = slot.cnr * slot.power / BLOCKS / 10 ** (slot.snr_gap_db / 10)
    rate = np.minimum(np.log2(1 + snr), slot.table.bits[-1]) * BLOCK_HZ
    chosen = np.argsort(-slot.weights * np.minimum(rate.sum(axis=1) / USERS_A_SLOT, slot.max_rates))[:USERS_A_SLOT]
    left, user = slot.max_rates.copy(), np.full(BLOCKS, -1)
    for block in range(BLOCKS):
        worth = (slot.weights * np.minimum(rate[:, block], left))[chosen]
        if worth.max() > 0:
            user[block] = taker = chosen[worth.argmax()]
            left[taker] -= rate[taker, block]
    return ho.fill_power(slot, user)  # the best MCS and powers for this choice


def optimal(slot: ho.Problem) -> ho.Result:
    return ho.solve(slot)  # "branch-and-bound" narrows the gap further, and takes longer


def simulate(scheduler: Callable[[ho.Problem], ho.Result], slots: int) -> Iterator[tuple[ho.Problem, ho.Result, float]]:
    """Each slot's problem, its allocation and the kbit left waiting. Fading and packets are the same in every run."""
    rng, queue = np.random.default_rng(0), np.zeros(USERS)
    for _ in range(slots):
        queue = queue + PACKET_BITS * rng.poisson(PACKETS_A_SLOT, USERS)
        taps = rng.normal(size=(USERS, TAPS, 2)) @ [1, 1j] / np.sqrt(2 * TAPS)  # Rayleigh fading, new in each slot
        cnr = abs(np.fft.fft(taps, BLOCKS)) ** 2 * 10 ** (-PATH_LOSS_DB[:, None] / 10) / NOISE_W
        slot = ho.Problem(cnr, queue, max_rates=queue / SLOT_S, equal_rates=True, max_users=USERS_A_SLOT, **RADIO)
        result = scheduler(slot)
        queue = np.maximum(queue - np.round(result.user_rate * SLOT_S), 0)
        yield slot, result, queue.sum() / 1e3


def main(slots: int = 40, picture: str = "slot_scheduler.png") -> None:
    problems, optima, best_waiting = zip(*simulate(optimal, slots), strict=True)
    *_, usual_waiting = zip(*simulate(usual, slots), strict=True)
    reached = np.array([usual(problem).objective for problem in problems])
    found, bound = np.transpose([(best.objective, best.bound) for best in optima])
    least_loss, most_loss = (100 * (best - reached) / np.maximum(best, 1) for best in (found, bound))  # 0 if no data
    print(f"On average, the usual scheduler loses {least_loss.mean():.1f}% to {most_loss.mean():.1f}% of the optimum.")
    print(f"It leaves {np.mean(usual_waiting):.1f} kbit waiting, against {np.mean(best_waiting):.1f} kbit.")

    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 5.5), layout="constrained")
    top.bar(range(slots), most_loss, color="lightgrey", label="Against the proven bound")
    top.bar(range(slots), least_loss, label="Against the best allocation found")
    top.set(title="(a) The usual scheduler, given the optimum's queues", ylabel="Weighted rate lost (%)")
    top.set_ylim(0, 1.25 * most_loss.max())  # room for the legend
    top.legend(frameon=False, ncols=2, loc="upper center")
    bottom.plot(usual_waiting, label="Usual scheduler")
    bottom.plot(best_waiting, "--", label="Optimum of each slot")
    bottom.set(title="(b) Each with its own queues", ylabel="Data left waiting (kbit)", ylim=(0, None))
    bottom.set_xlabel(f"Slot (of {SLOT_S * 1e3:g} ms)")
    bottom.legend(frameon=False)
    figure.savefig(picture, dpi=150)
    plt.close(figure)


if __name__ == "__main__":
    main()
