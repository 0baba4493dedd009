"""The options that turn channels into a problem."""

import re
from dataclasses import dataclass
from typing import Annotated

import numpy as np

import hetofdm as ho
from hetofdm.cli import values
from hetofdm.cli.groups import panel
from hetofdm.cli.radio import RadioOptions
from hetofdm.cli.terminal import tell
from hetofdm.io import Channels
from hetofdm.model.problem import LARGEST, BaseProblem

_option = panel("Problem")
_FLAGS = {"max_bits": "--max-bits", "snr_gap_db": "--snr-gap", "circuit_power": "--circuit-power"}
# A minimum below this many bits a symbol, given in bit/s, was surely meant in another unit.
_LEAST_PLAUSIBLE_BITS = 1e-3


@dataclass(frozen=True)
class ProblemOptions:
    power: Annotated[
        str | None, _option("Power limit in W, mW, dBW or dBm, like 20dBW. For a cluster, one value or one a station.")
    ] = None
    weights: Annotated[
        str, _option("One value, or one a user: 1,1,0. Zero fixes a user's rate; all zero minimises power.")
    ] = "1"
    min_rates: Annotated[
        str, _option("In bit per OFDM symbol, or with --bandwidth like 1.5Mbps. One value, or one a user.")
    ] = "0"
    step: Annotated[float | None, _option("Make each subcarrier's rate a multiple of this many bits.")] = None
    unsynchronized: Annotated[
        bool, _option("In a cluster, serve each user from one station only.", "--unsynchronized")
    ] = False

    def build(self, channels: Channels, radio: RadioOptions) -> BaseProblem:
        n_users = len(channels.user_labels)
        weights = values.one_each("--weights", values.number_list("--weights", self.weights), n_users, "user(s)")
        min_rates = values.one_each("--min-rates", self._min_rates(radio.hertz), n_users, "user(s)")
        if self.step is not None and radio.table is not None:
            raise ValueError("--step and --table each say which rates a subcarrier can have; give one of them")
        if self.unsynchronized and not channels.is_cluster:
            raise ValueError("--unsynchronized needs a cluster: an array with an axis of stations")
        arguments = radio.arguments(channels)
        most = float(np.max(arguments.get("max_power", np.inf)))
        if self.power is not None:
            arguments["power"] = self._limits(channels)
        elif any(weights) and most == np.inf:
            raise ValueError(
                "give --power, like --power 20dBW; or --weights 0 for the least power that --min-rates need"
            )
        elif most < np.inf:
            _check_computable("--max-power", most, channels)
        if "circuit_power" in arguments:
            _check_computable("--circuit-power", arguments["circuit_power"], channels)
        if max(*weights, 1.0) * (radio.hertz or 1.0) > LARGEST:
            raise ValueError("--weights or --bandwidth is too large to compute with; the weighted rate would overflow")
        try:
            if channels.is_cluster:
                return ho.MulticellProblem(
                    channels.cnr, weights, min_rates, synchronized=not self.unsynchronized, **arguments
                )
            return ho.Problem(channels.cnr, weights, min_rates, **arguments)
        except ValueError as error:
            raise ValueError(re.sub("|".join(_FLAGS), lambda name: _FLAGS[name[0]], str(error))) from error

    def _min_rates(self, bandwidth: float | None) -> list[float]:
        rates = values.rate_list("--min-rates", self.min_rates, bandwidth)
        is_bare = not re.search("b", self.min_rates, re.IGNORECASE)
        if bandwidth and is_bare and 0 < max(rates) < _LEAST_PLAUSIBLE_BITS * bandwidth:
            tell(
                "warning",
                f"with --bandwidth, --min-rates {max(rates):g} is that many bit/s; give the unit, like 1.5Mbps",
            )
        return rates

    def _limits(self, channels: Channels) -> float | list[float]:
        limits = values.power_list("--power", self.power or "")
        _check_computable(f"--power {self.power}", max(limits), channels)
        limits = values.one_each("--power", limits, channels.cnr.shape[-1] if channels.is_cluster else 1, "station(s)")
        return limits if channels.is_cluster else limits[0]


def _check_computable(given: str, watts: float, channels: Channels) -> None:
    if watts * max(float(channels.cnr.max()), 1.0) > LARGEST:
        raise ValueError(
            f"{given} is too large to compute with: on these gains, power or SNR would be over "
            f"{10 * np.log10(LARGEST):.0f} dB. A base station has some 40W, or 46dBm"
        )
