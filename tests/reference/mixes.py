"""Seeded tiny problems that mix all arguments, as the dicts that `reference.schedulers` takes."""

import numpy as np

import hetofdm as ho

SCHEDULER_ARGUMENTS = ("user_power", "max_rates", "equal_rates", "max_users", "fairness")


def mixed(seed, without=()):
    """The keyword arguments of one valid problem, and maybe `step`. It has none of the scheduler's that are `without`.

    Rates and powers are drawn around what a subcarrier has at its share of the power, so that most limits can bind.
    """
    rng = np.random.default_rng([19, seed])
    stations = int(rng.choice([1, 2], p=[0.6, 0.4]))
    users = int(rng.choice([1, 2, 3], p=[0.08, 0.46, 0.46]))
    subcarriers = int(rng.choice([1, 2, 3, 4], p=[0.03, 0.12, 0.3, 0.55] if stations == 1 else [0.03, 0.27, 0.5, 0.2]))
    shape = (users, subcarriers) if stations == 1 else (users, subcarriers, stations)
    watts = 10 ** rng.uniform(-9, 6) if rng.random() < 0.3 else 1.0
    snr = _snr(rng, shape)
    bits = np.log2(1 + snr.reshape(users, -1).mean(axis=1))

    arguments = {"cnr": snr * subcarriers / watts, "weights": _weights(rng, users)}
    if stations > 1:
        arguments["synchronized"] = bool(rng.random() < 0.5)
    arguments |= _rate_model(rng, snr.max(), small=subcarriers * stations <= 4)
    if ("table" in arguments or "step" in arguments) and 0 < bits.max() < 2 and rng.random() < 0.9:
        arguments["cnr"] *= 10 / (2 ** bits.max() - 1)  # else hardly any level is in reach
        bits = np.log2(1 + arguments["cnr"].reshape(users, -1).mean(axis=1) * watts / subcarriers)
    arguments |= _rate_limits(rng, bits * subcarriers / users, arguments)
    arguments |= _power_limits(rng, watts, shape)
    if rng.random() < 0.3:
        arguments["equal_rates"] = True
    if rng.random() < 0.25:
        arguments["max_users"] = int(rng.integers(1, max(users, 2)) + (rng.random() < 0.1))
        if rng.random() < 0.8:  # else nearly all of these would be infeasible by counting
            arguments["min_rates"][rng.permutation(users)[arguments["max_users"] :]] = 0
    if arguments["weights"].any():
        objectives = [{}, {"fairness": "max-min"}, {"fairness": "proportional"}, {"circuit_power": watts}]
        arguments |= objectives[rng.choice(4, p=[0.43, 0.2, 0.2, 0.17])]
        if "fairness" in arguments and rng.random() < 0.85:  # else one user goes without, and the optimum is zero
            left_out = np.argsort(arguments["weights"] == 0, kind="stable")[
                min(arguments.get("max_users", 3), subcarriers) :
            ]
            arguments["weights"][left_out] = arguments["min_rates"][left_out] = 0
        if "circuit_power" in arguments:
            arguments["circuit_power"] *= 10 ** rng.uniform(-2, 1)
    arguments = {name: value for name, value in arguments.items() if name not in without}
    if rng.random() < 0.4 and _is_bounded_without_power(arguments):
        del arguments["power"]
    return arguments


def problem_of(arguments):
    """The problem, which `solve` takes with `step=arguments.get("step")`."""
    kind = ho.Problem if np.ndim(arguments["cnr"]) == 2 else ho.MulticellProblem
    return kind(**{name: value for name, value in arguments.items() if name != "step"})


def _snr(rng, shape):
    """Of each link at an even share of the power."""
    snr, kind = rng.exponential(size=shape), rng.random()
    if kind < 0.12:  # flat for each user
        snr = np.repeat(snr[:, :1], shape[1], axis=1)
    elif kind < 0.17:
        snr = np.ones(shape)
    elif kind < 0.32:
        snr *= 10 ** rng.uniform(-2.5, 2.5, shape)
    elif kind < 0.47:  # near and far users
        snr = (snr.T * 10 ** rng.uniform(-2, 2, shape[0])).T
    if rng.random() < 0.2:
        snr[rng.random(shape) < 0.3] = 0
    return snr * 10 ** (rng.uniform(0, 2) if rng.random() < 0.8 else rng.uniform(-3, 4))


def _weights(rng, users):
    if rng.random() < 0.17:
        return np.zeros(users)
    weights = np.ones(users) if rng.random() < 0.3 else 10 ** rng.uniform(-0.7, 0.7, users)
    weights[rng.permutation(users)[1:]] *= rng.random(users - 1) < 0.75
    return weights


def _rate_model(rng, best_snr, small):
    model, kind = {}, rng.random()
    if kind < 0.06 and small:
        model["table"] = str(rng.choice(["nr-cqi-1", "nr-cqi-2", "wifi-6"]))
    elif kind < 0.33:
        levels = rng.integers(1, 6)
        bits = np.cumsum(rng.choice([0.25, 0.5, 1, 1, 2], levels))
        # Half of the tables follow Shannon's curve; the others have any shape.
        snr_db = 10 * np.log10(2**bits - 1) if rng.random() < 0.5 else np.cumsum(rng.uniform(0.3, 8, levels)) - 4
        model["table"] = ho.RateTable(snr_db, bits)
    elif kind < 0.47:
        model["step"] = float(max(rng.choice([0.5, 1, 2]), np.ceil(np.log2(1 + best_snr) / 4) / 2))
    if rng.random() < 0.25:
        model["max_bits"] = max(float(rng.choice([2, 3, 4, rng.uniform(2, 6)])), model.get("step", 0))
    if rng.random() < 0.25:
        model["snr_gap_db"] = rng.uniform(0, 6)
    if rng.random() < 0.25:
        model["bandwidth"] = float(rng.choice([15e3, 180e3, 0.5]))
    return model


def _rate_limits(rng, fair_bits, arguments):
    """Whole bits land exactly on levels and caps, and some rates lie just above them."""
    users = fair_bits.size
    needy = np.where(arguments["weights"] > 0, 0.35, 0.9) > rng.random(users)
    least = needy * fair_bits * rng.uniform(0.05, 0.8, users) * rng.choice([1, 2], p=[0.9, 0.1])
    most = least + fair_bits * rng.uniform(0.05, 1.5, users)
    if rng.random() < 0.25:
        least, most = np.round(least) * rng.choice([1, 1.001], p=[0.7, 0.3]), np.ceil(most)
    most = np.maximum(np.choose(rng.choice(3, users, p=[0.7, 0.2, 0.1]), [most, np.inf, least]), least)
    hertz = arguments.get("bandwidth", 1.0)
    return {"min_rates": least * hertz} | ({"max_rates": most * hertz} if rng.random() < 0.35 else {})


def _power_limits(rng, watts, shape):
    limits = {"power": watts * rng.uniform(0.3, 1.5, shape[2:])}
    if rng.random() < 0.35:
        limits["user_power"] = watts * 10 ** rng.uniform(-1, 0.2, shape[0] if rng.random() < 0.7 else None)
    if rng.random() < 0.3:
        mask = watts / shape[1] * 10 ** rng.uniform(-0.7, 0.5, shape[1:]) * (rng.random(shape[1:]) > 0.15)
        limits["max_power"] = mask if rng.random() < 0.75 else watts / shape[1] * rng.uniform(0.3, 2)
    return limits


def _is_bounded_without_power(arguments):
    return not arguments["weights"].any() or "user_power" in arguments or "max_power" in arguments
