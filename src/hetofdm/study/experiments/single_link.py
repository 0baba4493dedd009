"""One user: an example channel, equal rates against water-filling (4.2), and discrete rates (6.3)."""

import numpy as np

from hetofdm.kernels.arrays import Array, from_db
from hetofdm.methods.single_user import load_bits, sum_rate, waterfill
from hetofdm.study.experiments.base import RATE, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import draw_link
from hetofdm.thesis.equal_rate import bisection_search, power_by_count, rate_by_count


def _rate_loss(cnr: Array, power: Array | float) -> Array:
    """The percent of water-filling's rate that equal rates lose."""
    return 100 * (1 - rate_by_count(cnr, power).max(axis=-1) / sum_rate(cnr, waterfill(cnr, power=power)))


@experiment("channel_example", uses=("channel",))
def channel_example(settings: Settings, streams: Streams) -> Record:
    return Record().add("cnr", draw_link(settings, streams), "1/W", subcarrier=range(1, settings["subcarriers"] + 1))


@experiment("equal_rate_example")
def equal_rate_example(settings: Settings, _: Streams) -> Record:
    """The worked example of 4.2.3."""
    cnr = np.array(settings["cnr"])
    counts = range(1, cnr.size + 1)
    rates, powers_dbw = np.linspace(0.125, 20, 160) * cnr.size, np.linspace(-15, 60, 301)
    # The loss peaks at a cusp, which an even grid cuts off. So look closer around its highest point.
    near_peak = powers_dbw[_rate_loss(cnr, from_db(powers_dbw)).argmax()] + np.linspace(-0.25, 0.25, 501)
    powers_dbw = np.union1d(powers_dbw, near_peak[_rate_loss(cnr, from_db(near_peak)).argmax()])
    excess = 100 * (power_by_count(cnr, rates).min(axis=-1) / waterfill(cnr, rate=rates).sum(axis=-1) - 1)
    record = Record().add("power", [power_by_count(cnr, settings["rate"])], "W", count=counts)
    record.add("rate", [rate_by_count(cnr, from_db(settings["power_dbw"]))], RATE, count=counts)
    record.add("ma_loss", [excess], "%", required_rate=rates)
    record.add("ma_limit", [100 * (np.exp(np.log(cnr).mean()) * (1 / cnr).mean() - 1)], "%")  # (4.6)
    return record.add("ra_loss", [_rate_loss(cnr, from_db(powers_dbw))], "%", power_dbw=powers_dbw)


@experiment("equal_rate_single", uses=("channel",))
def equal_rate_single(settings: Settings, streams: Streams) -> Record:
    cnr = draw_link(settings, streams)
    loss = np.column_stack([_rate_loss(cnr, from_db(power)) for power in settings["powers_dbw"]])
    cost = power_by_count(cnr, settings["rate"])
    rises = cost[:, 1:] > cost[:, :-1]
    found = cost[np.arange(len(cnr)), bisection_search(cost, np.full(len(cnr), cnr.shape[1])) - 1]
    record = Record().add("loss", loss, "%", power_dbw=settings["powers_dbw"])
    record.add("not_unimodal", (rises[:, :-1] & ~rises[:, 1:]).any(axis=1), "1")
    return record.add("bisection_excess", 100 * (found / cost.min(axis=1) - 1), "%")


def _greedy_power(cnr: Array, steps: int, step: float) -> Array:
    """The power after adding the cheapest step, `steps` times over: the known optimum."""
    rows = np.arange(len(cnr))
    next_cost, total = (2**step - 1) / cnr, np.zeros(len(cnr))
    for _ in range(steps):
        cheapest = next_cost.argmin(axis=1)
        total += next_cost[rows, cheapest]
        next_cost[rows, cheapest] *= 2**step
    return total


@experiment("quantization", uses=("channel",))
def quantization(settings: Settings, streams: Streams) -> Record:
    cnr, step, limit = draw_link(settings, streams), settings["step"], from_db(settings["power_dbw"])

    def power_of(rate: Array | float) -> Array:
        return ((2 ** load_bits(cnr, rate=rate, step=step) - 1) / cnr).sum(axis=1)

    steps = int(np.ceil(settings["rate"] / step))
    printed_rate = np.floor(sum_rate(cnr, waterfill(cnr, power=limit)) / step) * step
    record = Record().add("ma_excess", power_of(steps * step) / _greedy_power(cnr, steps, step) - 1, "1")
    return record.add("ra_excess", power_of(printed_rate) / limit - 1, "1")
