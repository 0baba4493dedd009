"""Each claim on invented results: once from a world where the thesis is right, once where it is wrong."""

import json

import numpy as np
import pytest
import xarray as xr

from hetofdm.study.claims import CLAIMS, untimed_claims
from hetofdm.study.products import PRODUCTS
from hetofdm.study.report.verdicts import judge


def world(holds, count=400):
    rng = np.random.default_rng(0)
    jitter = xr.DataArray(rng.normal(1, 0.01, count), coords={"realization": range(count)})
    batch = jitter.realization // (count // 4)

    def either(right, wrong):
        return right if holds else wrong

    def along(**axis):
        ((name, values),) = axis.items()
        return xr.DataArray(values, coords={name: values})

    def dataset(**variables):
        drawn = {name: value * jitter for name, value in variables.items()}
        used = {"settled_iterations": 10, "frame_length": 96, "iterations": [1, 4, 5]}
        used["scenario"] = {"ra_users": 4, "stations": 3, "min_rates": [50, 100]}
        used["wimax"] = {"symbol_us": either(109.9, 102.9)}
        return xr.Dataset(drawn, attrs={"config": json.dumps(used)})

    def sweep(x, loss, iterations=1.0, seconds=None):
        """`loss` and `seconds` map each method to its values along `x`."""

        def table(values):
            return xr.concat([v + 0.0 * x for v in values.values()], along(algorithm=list(values)))

        data = dataset(bound=100 + 0 * x, objective=100 - table(loss), iterations=iterations + 0 * table(loss))
        if seconds:
            data = data.assign(seconds=table(seconds) * (1 + 0.001 * batch), timing_batch=0 * x + batch)
        return data

    users, size = along(users=[1, 2, 3, 4, 5, 6]), along(subcarriers=[48, 64, 80, 96, 112, 128])
    stations, ma_users = along(stations=[2, 3, 4, 5]), along(ma_users=[4, 8, 12])
    by_count = either({1: 4, 2: 2, 3: 1, 4: 0.6, 5: 0.5, 10: 0.45}, {1: 4, 2: 3.9, 3: 3.5, 4: 3, 5: 2, 10: 0.1})
    issa = {f"issa-{i}": value * either(1, users) for i, value in by_count.items()}

    def cluster(x, loss):
        time = either(x, 1000 - x)
        factors = {"sic": 1} | dict(zip("13579", either([9, 4, 2, 1.4, 1.2], [0.9, 0.9, 0.8, 0.7, 0.5]), strict=True))
        losses = {f"{family}-{end}": loss * factor for family in ("issa", "jbsa") for end, factor in factors.items()}
        return sweep(x, losses, either(xr.where(x == 5, 4.23, 3.6), 7), dict.fromkeys(losses, time))

    power, length = along(power_dbw=[5, 20, 25]), along(frame_length=[1, 10, 48])
    perfect = 100 + 0 * (power + length + along(speed_kmh=[30, 60]) + along(delay=[1, 2]))
    csi = dataset(perfect_rate=perfect, rate=perfect * either(0.995, 0.8), equal_power_rate=perfect * either(0.99, 0.5))
    both = dataset(rate=perfect + length / 10 * (power - 10) * either(-1, 1))
    frames = along(frame_length=[24, 48, 96])
    growth = xr.concat(
        either([ma_users**2.65, ma_users**0.05], [ma_users, ma_users**2]),
        along(algorithm=["ellipsoid", "equal-rate-swap"]),
    )
    counts, powers = along(count=range(1, 9)), along(power_dbw=[0, 30, 60])
    example = dataset(
        power=abs(counts - either(5, 3)) + 1,
        ma_loss=either(27.89, 20) + 0 * counts,
        ra_loss=either(7.4, 9) + 0 * counts,
    )
    even = sweep(users, {"equal-rate": 2})
    gap = dataset(bound=100 + 0 * size, optimum=100 - either(np.exp(-0.05 * size), 100 / size**2))
    varied = [f"{kind}-{size}" for kind in ("cell", "cluster") for size in ("subcarriers", "users", "stations")]
    exponents = xr.ones_like(along(growth=varied), float) * xr.ones_like(
        along(algorithm=["ellipsoid", "issa", "issa-sic"]), float
    )
    return {
        "duality_gap": gap,
        "true_gap": gap,
        "complexity": dataset(time_growth=exponents * either(1, 2)).isel(realization=slice(4)),
        "feasibility": dataset(
            objective=along(users=[7]) * xr.where(batch == 0, either(np.nan, 1), 1),
            estimated_load=along(users=[7]) * either(0.2, 0.1),
        ),
        "cell_users": sweep(
            users,
            issa | {"issa-sic": either(0.5, 30)},
            either(2.23 + 0.2 * (users - 5), 9 - users),
            {name: either(1, users) for name in issa} | {"issa-sic": either(0.5, 2 * users)},
        ),
        "cell_subcarriers": sweep(
            size,
            {"issa-3": 100 / size, "issa-5": 1, "issa-sic": either(100 / size, size / 10)},
            either(100 / size, size / 20),
            {"issa-3": size, "issa-5": either(size, 1 / size), "issa-sic": size * either(0.6, 1.2)},
        ),
        "equal_rate_example": (example / jitter).isel(realization=[0]),
        "equal_rate_single": dataset(
            loss=abs(powers - 30) * either(-0.1, 0.1) + 5,
            not_unimodal=(batch == 0) * either(0, 1),
            bisection_excess=(batch == 0) * either(0, 1),
        ),
        "energy": dataset(
            bound=1 + 0 * (ma_users + frames), equal_rate=either(0.96, 1.5) + frames / 1000 + 0 * ma_users
        ),
        "energy_time": dataset(batch_seconds=growth).isel(realization=slice(4)),
        "equal_rate_users": sweep(
            users,
            {
                name: value * either(1 / users, users)
                for name, value in {
                    "equal-rate-1": 9,
                    "equal-rate-4": 5,
                    "equal-rate-5": either(4.9, 1),
                    "tdwf-5": 2,
                }.items()
            },
        ),
        "break_even": even.assign(
            saved=60 * jitter + 0 * users, net_bound=even.bound - either(1.5, 0.1), net_objective=even.objective
        ),
        "cluster_users": cluster(users, either(users / 10, 10 - users)),
        "cluster_subcarriers": cluster(size, either(30 / size, size / 100)),
        "cluster_stations": cluster(stations, either(0.5, stations)),
        "station_selection": sweep(size, {"jbsa-sic": either(1, 20)}).assign(
            synchronized_bound=(100 + either(size / 10, 200 / size)) * jitter
        ),
        "csi_noise": csi,
        "csi_delay": csi,
        "csi_both": both,
        "quantization": dataset(ma_excess=either(0, 0.01), ra_excess=either(-0.01, 0.01)),
    }


WORLDS = {"reproduced": world(True), "differs": world(False)}


@pytest.mark.parametrize("verdict", WORLDS)
@pytest.mark.parametrize("claim", CLAIMS)
def test_the_verdict_follows_the_data(claim, verdict):
    finding = CLAIMS[claim].judge(*(WORLDS[verdict][name] for name in CLAIMS[claim].experiments))
    assert finding.verdict == verdict, finding


@pytest.mark.parametrize("spoilt", ["cluster_users", "cluster_subcarriers", "cluster_stations"])
def test_what_is_said_of_three_sweeps_fails_in_any_one(spoilt):
    sweeps = {name: data.assign_attrs(experiment=name) for name, data in WORLDS["reproduced"].items()}
    data = sweeps.pop(spoilt)
    behind = 2 * data.algorithm.str.endswith("sic") + 2
    data = data.assign(iterations=data.iterations / 2, objective=data.objective - behind)
    found = judge([*sweeps.values(), data])
    covering = [id for id, claim in CLAIMS.items() if claim.also]
    assert len(covering) == 5 and {found[id].verdict for id in covering} == {"differs"}
    assert not judge(sweeps.values()).keys() & covering


def test_too_few_realisations_are_inconclusive():
    assert CLAIMS["sic-iterations"].judge(world(False, 40)["cell_users"]).verdict == "inconclusive"


def test_an_interval_across_the_limit_is_inconclusive():
    data = WORLDS["reproduced"]["cell_users"]
    borderline = data.assign(iterations=data.iterations * 0 + 2.23 * 1.1 + (-1) ** data.realization)
    assert CLAIMS["sic-iterations"].judge(borderline).verdict == "inconclusive"


def test_a_missing_grid_point_is_inconclusive():
    finding = CLAIMS["sic-iterations"].judge(WORLDS["differs"]["cell_users"].drop_sel(users=5))
    assert finding.verdict == "inconclusive" and "grid lacks" in finding.measured


@pytest.mark.parametrize(
    ("claim", "cause"),
    [("quantize-ra", "false-as-printed"), ("time-linear", "implementation"), ("csi-noise", "unexplained")],
)
def test_only_a_claim_that_differs_has_a_cause(claim, cause):
    right, wrong = (CLAIMS[claim].judge(world[CLAIMS[claim].experiment]) for world in WORLDS.values())
    assert (right.cause, wrong.cause.partition(":")[0]) == ("", cause)


def test_time_saved_is_judged_in_iterations_and_says_so():
    data = WORLDS["reproduced"]["cell_users"]
    equally_slow = xr.ones_like(data.seconds.isel(realization=slice(4), drop=True)).rename(realization="round")
    finding = CLAIMS["sic-beats-issa4.time"].judge(data.assign(round_seconds=equally_slow.transpose(..., "round")))
    assert finding.verdict == "reproduced" and finding.measured.startswith("0.55")
    assert finding.measured.endswith("in our CPU time: 1")
    untimed = [claim.statement for claim in CLAIMS.values() if not claim.timed and " time " in claim.statement]
    assert len(untimed) == 4 and all(statement.endswith("judged by iterations") for statement in untimed)


@pytest.mark.parametrize("claim", untimed_claims())
def test_no_untimed_claim_reads_a_clock(claim):
    data = WORLDS["reproduced"][CLAIMS[claim].experiment]
    clocks = [name for name in data if "seconds" in name or "time" in name]
    assert CLAIMS[claim].judge(data.drop_vars(clocks)).verdict == "reproduced"


def test_each_claim_s_figure_exists():
    assert {claim.figure for claim in CLAIMS.values()} - {None} <= set(PRODUCTS)
