"""The options that turn channels into a problem."""

import math
from dataclasses import dataclass
from typing import Annotated

import hetofdm as ho
from hetofdm.cli import values
from hetofdm.cli.groups import panel
from hetofdm.io import Channels
from hetofdm.problem import BaseProblem

_option = panel("Problem")
_MOST_SNR = 1e300  # sums of powers and SNRs must stay below the largest float


@dataclass(frozen=True)
class ProblemOptions:
    power: Annotated[
        str | None, _option("Power limit in W, mW, dBW or dBm, like 20dBW. For a cluster, one value or one a station.")
    ] = None
    weights: Annotated[
        str, _option("One value, or one a user: 1,1,0. Zero fixes a user's rate; all zero minimises power.")
    ] = "1"
    min_rates: Annotated[str, _option("In bit per OFDM symbol. One value, or one a user.")] = "0"
    step: Annotated[float | None, _option("Make each subcarrier's rate a multiple of this many bits.")] = None
    unsynchronized: Annotated[
        bool, _option("In a cluster, serve each user from one station only.", "--unsynchronized")
    ] = False

    def build(self, channels: Channels) -> BaseProblem:
        weight, min_rate = (
            values.one_each(option, values.number_list(option, text), len(channels.user_labels), "user(s)")
            for option, text in (("--weights", self.weights), ("--min-rates", self.min_rates))
        )
        if self.power is None and any(weight):
            raise ValueError(
                "give --power, like --power 20dBW; or --weights 0 for the least power that --min-rates need"
            )
        limits = None
        if self.power is not None:
            n_stations = channels.cnr.shape[-1] if channels.is_cluster else 1
            limits = values.one_each("--power", values.power_list("--power", self.power), n_stations, "station(s)")
            if max(limits) * max(float(channels.cnr.max()), 1.0) > _MOST_SNR:
                raise ValueError(
                    f"--power {self.power} is too large to compute with: on these gains, power or SNR would be "
                    f"over {10 * math.log10(_MOST_SNR):.0f} dB. A base station has some 40W, or 46dBm"
                )
        if channels.is_cluster:
            return ho.MulticellProblem(channels.cnr, weight, min_rate, limits, synchronized=not self.unsynchronized)
        if self.unsynchronized:
            raise ValueError("--unsynchronized needs a cluster: an array with an axis of stations")
        return ho.Problem(channels.cnr, weight, min_rate, limits[0] if limits else None)
