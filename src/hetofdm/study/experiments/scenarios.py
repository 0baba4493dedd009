"""Changing an experiment's scenario, and telling before any job starts why it cannot be run."""

from hetofdm.study.experiments.base import Settings


def with_scenario(settings: Settings, **changes: object) -> Settings:
    return settings | {"scenario": settings["scenario"] | changes}


def with_size(settings: Settings, varied: str, size: int) -> Settings:
    """The scenario at one point of a grid. "users" sets both K and Q."""
    return with_scenario(settings, **dict.fromkeys(("ra_users", "ma_users") if varied == "users" else (varied,), size))


def any_scenario(settings: Settings) -> str | None:
    """Why no realisation of this scenario could be solved, if so."""
    scenario = settings["scenario"]
    users = scenario["ra_users"] + scenario["ma_users"]
    if users == 0:
        return "there must be at least one user"
    if scenario["ra_users"] and scenario["power_dbw"] is None:
        return "RA users need a power limit, but scenario.power_dbw is null"
    if users > scenario["subcarriers"] and scenario["min_rates"][1] > 0:
        return f"{users} users with minimum rates need at least {users} subcarriers, not {scenario['subcarriers']}"
    return None


def _with_ra_users(settings: Settings) -> str | None:
    return any_scenario(settings) if settings["scenario"]["ra_users"] else "scenario.ra_users must be at least 1"


def cell_scenario(settings: Settings) -> str | None:
    return _with_ra_users(settings) if settings["scenario"]["stations"] == 1 else "scenario.stations must be 1"


def cluster_scenario(settings: Settings) -> str | None:
    return _with_ra_users(settings) if settings["scenario"]["stations"] > 1 else "a cluster has at least 2 stations"
