"""Seeded problems of a real size under any mix of arguments, each built around an allocation that is feasible."""

import numpy as np

import hetofdm as ho
from reference.schedulers import Rules

LEVELS = np.array([0.5, 1, 2, 3, 4.5, 6, 8])


def planted(seed):
    """The arguments, as `reference.mixes.problem_of` takes them, and the `Rules.score` of the planted allocation."""
    rng = np.random.default_rng([18, seed])
    users, subcarriers, stations = rng.integers(3, 10), rng.integers(10, 33), rng.choice([1, 1, 2, 3])
    cnr = rng.exponential(size=(users, subcarriers, stations)) * 10 ** rng.uniform(0, 3, (users, 1, stations))
    served = rng.permutation(users)[: rng.integers(2, users + 1)]
    user = _in_turns(rng, cnr.max(axis=2), served)
    station = cnr.mean(axis=1).argmax(axis=1)[user]
    gain = cnr[user, np.arange(subcarriers), station]

    arguments = {name: True for name in ["equal_rates"] if rng.random() < 0.25}
    bits = np.log2(1 + gain)
    if arguments:
        bits = np.array([np.median(bits[user == each]) for each in user])
    kind = rng.choice(["shannon", "table", "step"], p=[0.5, 0.3, 0.2])
    if kind == "table":
        arguments["table"] = ho.RateTable(10 * np.log10(2**LEVELS - 1), LEVELS)
        bits = LEVELS[np.maximum(np.searchsorted(LEVELS, bits) - 1, 0)]
    elif kind == "step":
        arguments["step"], bits = 1.0, np.ceil(bits)
    power = (2**bits - 1) / gain
    rate, slack = np.bincount(user, bits, users), 1 + rng.choice([0.01, 0.05, 0.3])

    weights = np.isin(np.arange(users), served[: len(served) // 2]) * rng.uniform(1, 3, users) * (rng.random() < 0.8)
    least = rate / slack * ((weights == 0) | (rng.random(users) < 0.4))
    limits = {
        "max_power": power.max() * slack,
        "max_bits": np.ceil(bits.max()),
        "user_power": np.maximum(np.bincount(user, power, users), 0.1) * slack,
        "max_rates": np.maximum(least, rate * rng.uniform(0.7, 2, users)) + 0.1,
        "max_users": len(served),
    }
    arguments |= {name: limit for name, limit in limits.items() if rng.random() < 0.3}
    if weights.any():
        objectives = [{}, {"fairness": "max-min"}, {"fairness": "proportional"}, {"circuit_power": power.sum()}]
        arguments |= objectives[rng.choice(4, p=[0.55, 0.15, 0.15, 0.15])]
    watts = np.maximum(np.bincount(station, power, stations), 0.1) * slack
    if stations == 1:
        arguments |= {"cnr": cnr[..., 0], "power": watts[0]}
    else:
        arguments |= {"cnr": cnr, "power": watts, "synchronized": bool(rng.random() < 0.5)}
    arguments |= {"weights": weights, "min_rates": least}
    return arguments, Rules(arguments).score(np.minimum(rate, arguments.get("max_rates", np.inf)), power.sum())


def _in_turns(rng, gain, served):
    """Each served user takes its best free subcarrier in turn, so that few other assignments are as good."""
    user = np.full(gain.shape[1], -1)
    for taker in np.resize(rng.permutation(served), len(user)):
        user[np.where(user < 0, gain[taker], -1).argmax()] = taker
    return user
