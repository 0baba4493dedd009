"""Random channels and problems, as the config describes them."""

import numpy as np

from hetofdm.channel.fading import draw_cnr
from hetofdm.channel.geometry import draw_cluster_cnr
from hetofdm.channel.profiles import DelayProfile, delay_profile
from hetofdm.kernels.arrays import Array, from_db
from hetofdm.model.problem import BaseProblem, MulticellProblem, Problem
from hetofdm.study.experiments.base import Settings, Streams


def profile_of(channel: Settings, subcarriers: int, taps: int | None = None) -> DelayProfile:
    return delay_profile(
        channel["profile"],
        subcarriers,
        spacing_hz=channel["spacing_hz"],
        delay_spread_ns=channel["delay_spread_ns"],
        taps=taps or max(subcarriers // channel["subcarriers_per_tap"], 1),
        decay_db=channel["decay_db"],
        decay_db_per_tap=channel["decay_db_per_tap"],
    )


def draw_link(settings: Settings, streams: Streams) -> Array:
    """One user's gain-to-noise ratios, shaped (realisations, subcarriers)."""
    channel = settings["channel"]
    profile = profile_of(channel, settings["subcarriers"])
    return np.array([draw_cnr(rng, profile, 1, mean_cnr_db=channel["mean_cnr_db"])[0] for rng in streams.generators()])


def draw_problem(settings: Settings, streams: Streams) -> BaseProblem:
    """A batch of single cells, or of synchronised clusters. RA users come first."""
    scenario, channel = settings["scenario"], settings["channel"]
    users, stations = scenario["ra_users"] + scenario["ma_users"], scenario["stations"]
    profile = profile_of(channel, scenario["subcarriers"], scenario["taps"])
    mean_db = channel["mean_cnr_db"]
    generators = streams.generators()
    min_rates, weights = (
        np.array([rng.uniform(low, high, users) for rng in generators])
        for low, high in (scenario["min_rates"], scenario["weights"])
    )
    weights[:, scenario["ra_users"] :] = 0
    if scenario["normalize_weights"] and scenario["ra_users"]:
        weights /= weights.sum(axis=1, keepdims=True)
    power = None if scenario["power_dbw"] is None else from_db(scenario["power_dbw"])
    if stations == 1:
        cnr = [draw_cnr(rng, profile, users, mean_cnr_db=mean_db) for rng in generators]
        return Problem(cnr, weights, min_rates, power)
    geometry = settings["geometry"]
    cnr = [draw_cluster_cnr(rng, profile, users, stations, mean_cnr_db=mean_db, **geometry) for rng in generators]
    return MulticellProblem(cnr, weights, min_rates, power)


def unsynchronized(problem: BaseProblem) -> MulticellProblem:
    return MulticellProblem(problem.cnr, problem.weights, problem.min_rates, problem.power, synchronized=False)
