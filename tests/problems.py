"""Seeded problems for the solver tests."""

import numpy as np

import hetofdm as ho

KINDS = ("single-cell", "synchronized", "unsynchronized")


def build(kind, cnr, weights, min_rates, power):
    """`cnr` always has a station axis; a single cell takes the first station."""
    if kind == "single-cell":
        return ho.Problem(np.asarray(cnr)[..., 0], weights, min_rates, power)
    limit = None if power is None else np.asarray(power)[..., None]
    return ho.MulticellProblem(cnr, weights, min_rates, limit, synchronized=kind == "synchronized")


def draw(kind, seed, count, ra, ma, subcarriers, stations=2, rates=(1, 4), power=10.0):
    rng = np.random.default_rng(seed)
    users = ra + ma
    cnr = rng.exponential(3, (count, users, subcarriers, stations)) * rng.uniform(0.3, 2, (count, users, 1, stations))
    weights = rng.permuted(rng.uniform(1, 10, (count, users)) * (np.arange(users) < ra), axis=1)
    return build(kind, cnr, weights, rng.uniform(*rates, (count, users)), power)


def awkward(kind, case, count=10):
    """Small enough for exhaustive search."""
    rng = np.random.default_rng(sum(map(ord, case)))
    shapes = {
        "one user": (1, 5, 2),
        "one subcarrier": (3, 1, 2),
        "more users than subcarriers": (4, 3, 2),
        "fewer RA users than stations": (2, 4, 3),
    }
    users, subcarriers, stations = shapes.get(case, (3, 5, 2))
    cnr = rng.exponential(3, (count, users, subcarriers, stations))
    weights = rng.uniform(1, 10, (count, users))
    weights[:, 1:2] = 0
    min_rates, power = rng.uniform(0.5, 3, (count, users)), np.full(count, 10.0)
    if case == "ties":
        cnr[:], weights, min_rates = (rng.uniform(1, 3, (count, 1, 1, 1)), np.sign(weights), np.full(users, 1.5))
    elif case == "zero gains":
        cnr *= rng.random(cnr.shape) < 0.45
    elif case == "all gains zero":
        cnr[:] = 0
        min_rates[::2] = 0
    elif case == "zero minimum rates":
        min_rates[:] = 0
    elif case in ("one subcarrier", "more users than subcarriers"):
        min_rates *= rng.random(min_rates.shape) < 0.5
    elif case == "only RA":
        weights[:, 1] = 2
    elif case == "only MA":
        weights[:], power[:] = 0, rng.uniform(0.3, 4, count)
    elif case == "only MA, no limit":
        weights[:], power = 0, None
        min_rates[0], min_rates[1, 0] = 0, 0
    elif case == "mixed objectives":
        weights[::2] = 0
    elif case == "wide range":
        cnr *= 10 ** rng.uniform(-2, 6, (count, users, 1, stations))
    elif case == "low SNR":
        cnr, min_rates = cnr * 1e-6, min_rates * 1e-6
    elif case == "barely feasible":
        cheapest = ho.solve(build(kind, cnr, 0, min_rates, None), "exhaustive")
        power = ho.audit(build(kind, cnr, 0, min_rates, None), cheapest).station_power.max(axis=1) * (1 + 1e-6)
    return build(kind, cnr, weights, min_rates, power)


CASES = (
    "ordinary",
    "one user",
    "one subcarrier",
    "ties",
    "zero gains",
    "all gains zero",
    "zero minimum rates",
    "more users than subcarriers",
    "only RA",
    "only MA",
    "only MA, no limit",
    "mixed objectives",
    "fewer RA users than stations",
    "wide range",
    "low SNR",
    "barely feasible",
)


def merit(problem, objective):
    """The objective with the sign that makes more better."""
    return np.where(problem.minimizes_power, -objective, objective)


def lopsided(kind, alike, count, users=3, subcarriers=None):
    """Up to 80 dB between users, rates from zero and tiny to large, and either objective."""
    rng = np.random.default_rng(sum(map(ord, kind + alike)))
    subcarriers = subcarriers or (6 if kind == "single-cell" else 4)
    cnr = rng.exponential(1, (count, users, subcarriers, 2)) * 10 ** rng.uniform(0, 8, (count, users, 1, 2))
    weights = rng.choice([0, 1, 1, 2.5], (count, users)) * (rng.random((count, 1)) < 0.7)
    min_rates = rng.choice([0, 1e-9, 1e-4, 0.3, 1, 3, 8, 20], (count, users))
    if alike == "users":
        cnr[:], min_rates[:] = cnr[:, :1], min_rates[:, :1]
    elif alike == "subcarriers":
        cnr[:] = cnr[:, :, :1]
    elif alike == "some subcarriers":
        cnr[:, :, 1::2] = cnr[:, :, 1:2]
    return build(kind, cnr, weights, min_rates, 10 ** rng.uniform(-5, 1, count))
