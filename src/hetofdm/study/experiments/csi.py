"""Allocation on imperfect channel knowledge (6.1, 6.2)."""

import itertools

import numpy as np

from hetofdm.channel import csi
from hetofdm.channel.fading import draw_coefficients
from hetofdm.kernels.arrays import Array, from_db
from hetofdm.methods.single_user import sum_rate, waterfill
from hetofdm.study.experiments.base import RATE, Record, Settings, Streams, experiment
from hetofdm.study.experiments.draws import profile_of


class _Link:
    """Each realisation's channel now, its later variation, and its estimation errors."""

    def __init__(self, settings: Settings, streams: Streams) -> None:
        profile = profile_of(settings["channel"], settings["subcarriers"])
        drawn = np.array([draw_coefficients(rng, profile, 2) for rng in streams.generators()])
        self.now, self.variation = drawn[:, 0], drawn[:, 1]
        self.noise = from_db(-settings["channel"]["mean_cnr_db"])
        self.basis, self._streams = csi.tap_basis(profile), streams

    def error(self, symbols: int) -> Array:
        """The simulated error at 1 W. Least squares is linear, so at P watts it is this over sqrt(P)."""
        pairs = zip(self._streams.child(f"symbols={symbols}").generators(), self.now, strict=True)
        return np.array([csi.estimate(rng, h, self.basis, symbols, 1.0, self.noise) - h for rng, h in pairs])

    def error_variance(self, symbols: int) -> float:
        return float(csi.cramer_rao(len(self.basis), symbols, 1.0, self.noise))


@experiment("estimation", uses=("channel",))
def estimation(settings: Settings, streams: Streams) -> Record:
    link, lengths = _Link(settings, streams), settings["frame_lengths"]
    power = from_db(np.array(settings["snrs_db"])) * link.noise * settings["subcarriers"]
    error = np.column_stack([(np.abs(link.error(length)) ** 2).mean(axis=1) for length in lengths])
    bound = np.broadcast_to([link.error_variance(length) for length in lengths], error.shape)
    dims = {"frame_length": lengths, "snr_db": settings["snrs_db"]}
    record = Record().add("square_error", error[..., None] / power, "1", **dims)
    return record.add("cramer_rao", bound[..., None] / power, "1", **dims)


USES = ("channel", "wimax", "correlation")


@experiment("csi_noise", uses=USES)
@experiment("csi_delay", uses=USES)
@experiment("csi_both", uses=USES)
def prediction(settings: Settings, streams: Streams) -> Record:
    """Allocate on the soft prediction, and measure the rate on the true channel."""
    link, wimax = _Link(settings, streams), settings["wimax"]
    powers, required = [from_db(power) for power in settings["powers_dbw"]], settings["rates"]
    cases = {
        "frame_length": settings["frame_lengths"],
        "speed_kmh": settings["speeds_kmh"],
        "delay": settings["delays"],
    }
    alphas, ra_rates, ma_rates = [], [], []
    for length in cases["frame_length"]:
        error, variance = (link.error(length), link.error_variance(length)) if settings["noisy"] else (0.0, 0.0)
        for speed, delay in itertools.product(cases["speed_kmh"], cases["delay"]):
            seconds = delay * length * wimax["symbol_us"] * 1e-6
            alpha = csi.correlation(speed, seconds, wimax["carrier_ghz"] * 1e9, settings["correlation"])
            alphas.append(alpha)
            true = np.abs(csi.evolve(link.now, link.variation, alpha)) ** 2 / link.noise
            for power in powers:
                soft = csi.predicted_cnr(link.now + error / power**0.5, variance / power, alpha, link.noise)
                choices = waterfill(soft, power=power), waterfill(true, power=power), power / true.shape[1]
                ra_rates.append([sum_rate(true, np.asarray(choice)) for choice in choices])
            for rate in required:
                # An MA user's pilots go out with the power that its rate needs on the present channel.
                pilot = waterfill(np.abs(link.now) ** 2 / link.noise, rate=rate).sum(axis=1, keepdims=True)
                soft = csi.predicted_cnr(link.now + error / pilot**0.5, variance / pilot, alpha, link.noise)
                ma_rates.append(sum_rate(true, waterfill(soft, rate=rate)))

    shape = (len(link.now), *map(len, cases.values()), -1)
    record = Record().add("alpha", np.tile(alphas, len(link.now)).reshape(shape[:-1]), "1", **cases)
    for name, values in zip(
        ("rate", "perfect_rate", "equal_power_rate"), np.array(ra_rates).transpose(1, 2, 0), strict=True
    ):
        record.add(name, values.reshape(shape), RATE, **cases, power_dbw=settings["powers_dbw"])
    return record.add("ma_rate", np.transpose(ma_rates).reshape(shape), RATE, **cases, required_rate=required)
