"""The options that turn channels into a problem."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np

import hetofdm as ho
from hetofdm.cli import lists, values
from hetofdm.cli.groups import panel
from hetofdm.cli.radio import RadioOptions
from hetofdm.cli.scheduling import SchedulingOptions
from hetofdm.io import Channels
from hetofdm.io.cells import shorten
from hetofdm.model.problem import LARGEST, BaseProblem

_option = panel("Problem")
_FLAGS = {
    "max_bits": "--max-bits",
    "snr_gap_db": "--snr-gap",
    "circuit_power": "--circuit-power",
    "fairness": "--fairness",
}


@dataclass(frozen=True)
class ProblemOptions:
    power: Annotated[
        str | None, _option("Power limit in W, mW, dBW or dBm, like 20dBW. For a cluster, one value or one a station.")
    ] = None
    weights: Annotated[
        str, _option("One value, one a user like 1,1,0, or a file. Zero fixes a user's rate; all zero minimises power.")
    ] = "1"
    min_rates: Annotated[
        str, _option("In bit per OFDM symbol, or with --bandwidth like 1.5Mbps. One value, one a user, or a file.")
    ] = "0"
    step: Annotated[float | None, _option("Make each subcarrier's rate a multiple of this many bits.")] = None
    unsynchronized: Annotated[
        bool, _option("In a cluster, serve each user from one station only.", "--unsynchronized")
    ] = False

    @property
    def files(self) -> list[Path]:
        return lists.files(self.weights, self.min_rates)

    def build(self, channels: Channels, radio: RadioOptions, scheduling: SchedulingOptions) -> BaseProblem:
        weights = lists.user_numbers("--weights", self.weights, channels)
        min_rates = lists.user_rates("--min-rates", self.min_rates, channels, radio.hertz)
        if self.step is not None and radio.table is not None:
            raise ValueError("--step and --table each say which rates a subcarrier can have; give one of them")
        if self.unsynchronized and not channels.is_cluster:
            raise ValueError("--unsynchronized needs a cluster: an array with an axis of stations")
        arguments = radio.arguments(channels) | scheduling.arguments(channels, radio.hertz)
        _check_queues(arguments.get("max_rates"), min_rates, channels)
        budgets = np.array(arguments.get("user_power", np.inf))
        if np.isfinite(budgets).any():
            _check_computable("--user-power", float(budgets[np.isfinite(budgets)].max()), channels)
        most = float(np.max(arguments.get("max_power", np.inf)))
        if self.power is not None:
            arguments["power"] = self._limits(channels)
        elif any(weights) and most == np.inf and np.isinf(budgets).any():
            if scheduling.user_power is not None:
                raise ValueError("--user-power leaves a user without a limit; give it one, or give --power too")
            raise ValueError(
                "give --power, like --power 20dBW; or --weights 0 for the least power that --min-rates need; "
                "or for an uplink --user-power"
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

    def _limits(self, channels: Channels) -> float | list[float]:
        limits = values.power_list("--power", self.power or "")
        _check_computable(f"--power {self.power}", max(limits), channels)
        limits = values.one_each("--power", limits, channels.cnr.shape[-1] if channels.is_cluster else 1, "station(s)")
        return limits if channels.is_cluster else limits[0]


def _check_queues(max_rates: list[float] | None, min_rates: list[float], channels: Channels) -> None:
    for label, least, most in zip(channels.user_labels, min_rates, max_rates or min_rates, strict=True):
        if most < least:
            raise ValueError(
                f"user {shorten(label)} has --max-rates {most:g}, below its --min-rates {least:g}, "
                "so the minimum could never be met"
            )


def _check_computable(given: str, watts: float, channels: Channels) -> None:
    if watts * max(float(channels.cnr.max()), 1.0) > LARGEST:
        raise ValueError(
            f"{given} is too large to compute with: on these gains, power or SNR would be over "
            f"{10 * np.log10(LARGEST):.0f} dB. A base station has some 40W, or 46dBm"
        )
