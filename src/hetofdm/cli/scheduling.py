"""The options that describe what a scheduler faces: users' own power, queues, one rate a user, and fairness."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from hetofdm.cli import lists
from hetofdm.cli.groups import panel
from hetofdm.io import Channels
from hetofdm.model.problem import FAIRNESS

_option = panel("Scheduling")


@dataclass(frozen=True)
class SchedulingOptions:
    user_power: Annotated[
        str | None,
        _option("Each user's own power limit, as in an uplink, like 23dBm. One value, one a user, or a file."),
    ] = None
    max_rates: Annotated[
        str | None, _option("Each user's queue, given like --min-rates; inf for none. Rate beyond it does not count.")
    ] = None
    equal_rates: Annotated[
        bool, _option("One rate on all of a user's subcarriers; with --table, one level a user.", "--equal-rates")
    ] = False
    max_users: Annotated[int | None, _option("Most users that get any subcarrier.")] = None
    fairness: Annotated[
        str | None,
        _option("In place of the sum: max-min, the least rate over weight; or proportional, the geometric mean."),
    ] = None

    def __post_init__(self) -> None:
        if self.max_users is not None and self.max_users < 1:
            raise ValueError(f"--max-users must be at least 1, but got {self.max_users}")
        if self.fairness is not None and self.fairness.lower() not in FAIRNESS:
            raise ValueError(f"--fairness has {self.fairness!r:.40}, but takes {' or '.join(FAIRNESS)}")

    @property
    def files(self) -> list[Path]:
        return lists.files(self.user_power, self.max_rates)

    def arguments(self, channels: Channels, bandwidth: float | None) -> dict[str, Any]:
        """The keyword arguments of the problem."""
        given: dict[str, Any] = {"equal_rates": self.equal_rates, "fairness": self.fairness and self.fairness.lower()}
        if self.max_users is not None:
            given["max_users"] = min(self.max_users, len(channels.user_labels))
        if self.user_power is not None:
            given["user_power"] = lists.user_watts("--user-power", self.user_power, channels)
            if not any(given["user_power"]):
                raise ValueError(
                    "--user-power leaves no user any power; a bare number is in watts, so for 1 mW say 0dBm"
                )
        if self.max_rates is not None:
            given["max_rates"] = lists.user_rates("--max-rates", self.max_rates, channels, bandwidth, unlimited=True)
        return given
