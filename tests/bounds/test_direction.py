"""The interior-point step against docs/interior-point.md, whose equation numbers these are."""

from dataclasses import replace

import numpy as np
import pytest
from bounds.cores import batch_for, core_of

import hetofdm as ho
from hetofdm.bounds.counts import limit_system
from hetofdm.bounds.counts.direction import System
from hetofdm.bounds.counts.function import evaluate
from hetofdm.bounds.counts.interior import Path
from hetofdm.bounds.counts.program import COUNT, POWER, RATE
from hetofdm.kernels.tuning import PATH

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # `minimize` silences them for these parts

TABLE = ho.RateTable([0, 5, 7, 14], [1, 2, 3, 4])
CASES = {
    "cell": {},
    "least-power": {"weights": [0, 0, 0], "min_rates": [3, 2, 1], "power": np.inf},
    "least-power-limited": {"weights": [0, 0, 0], "min_rates": [3, 2, 1]},
    "flat": {"cnr": np.repeat([[9.0, 20], [14, 5], [30, 8]], [3, 2], axis=1)},
    "capped": {"max_bits": 3.5},
    "table": {"table": TABLE},
    "synchronized": {"synchronized": True},
    "unsynchronized": {"synchronized": False},
    "user-power": {"user_power": [1.5, 2, 1]},
    "max-users": {"max_users": 2, "min_rates": [3, 0, 0], "weights": [1, 2, 1]},
    "queues": {"max_rates": [6, 5, 4]},
    "proportional": {"fairness": "proportional"},
    "equal-rates": {"equal_rates": True},
    "all-shannon": {"synchronized": True, "user_power": 1.5, "max_users": 2, "max_rates": 7, "min_rates": [3, 0, 0]},
    "all-table": {"synchronized": False, "user_power": 1.5, "max_users": 2, "table": TABLE, "min_rates": [3, 0, 0]},
}


def path_of(case, rows):
    """A few steps in, where the point is neither central nor feasible."""
    rng = np.random.default_rng(list(CASES).index(case))
    cnr = 2 + 15 * rng.exponential(size=(3, 5, 2) if "synchronized" in CASES[case] else (3, 5))
    arguments = {"cnr": cnr, "power": 4, "weights": [1, 0.6, 0], "min_rates": [3, 0, 2]} | CASES[case]
    core = core_of(batch_for(arguments), rng, rows)
    path = Path(core, evaluate(core), np.ones(rows))
    for _ in range(2):
        assert path.advance(path.respond(), path.slack(), np.ones(rows, bool)).all()
    return path, rng


class Entries:
    """The vectors of (1) and (4) in full. An entry's row runs over the own rows of all modes, and then the limits."""

    def __init__(self, program, at):
        self.mode = mode = np.repeat(np.arange(len(program.core.modes)), program.mode_entries.lengths)
        entry, own = np.arange(len(mode)), np.arange(program.binds.size).reshape(program.binds.shape)
        station, subcarrier = own.size + program.station_limit, own.size + program.subcarrier_limit
        self.draw, self.v = np.zeros((2, len(mode), own.size + program.n_limits + 1))
        self.draw[entry, own[:, mode]] = at.own_draw
        self.draw[entry, station], self.draw[entry, subcarrier] = at.power, program.size
        by_power = np.where(program.size > 0, -1 / at.power_price, 0)
        self.v[entry, own[RATE, mode]] = np.where(program.binds[RATE], 1 / at.rate_price, 0)[mode]
        self.v[entry, station] = by_power * program.has_price[program.station_limit]
        if len(own) > POWER:
            self.v[entry, own[POWER, mode]] = by_power * program.binds[POWER, mode]
        self.draw, self.v = self.draw[:, :-1], self.v[:, :-1]  # the last place took the subcarriers without a limit

        # A mode's share adds b to its own rows, and takes u of the quotas.
        self.mode_draw = np.zeros((own.shape[1], self.draw.shape[1]))
        self.mode_draw[np.arange(own.shape[1]), own] = -program.capacity
        np.put_along_axis(self.mode_draw, own.size + program.quota_limit, program.usage, axis=1)


def dense_step(path, at, entry_target, limit_target, mode_target):
    """Newton's step for (1a)-(1d) and (3), with nothing eliminated."""
    program, point = path.program, path.point
    entries, y, owner = Entries(program, at), point.mode_share, program.core.owner
    (x, rest, left, own_left), (down, up, limit_margin, own_margin) = point.amounts, point.prices
    slack, margin = np.append(own_left, left), np.append(own_margin, limit_margin)
    target = np.append(np.broadcast_to(mode_target, own_left.shape), limit_target)
    draw, mode_draw, n_rows = entries.draw, entries.mode_draw, entries.draw.shape[1]
    in_mode, of_user = np.eye(len(y))[entries.mode], np.eye(owner.max() + 1)[owner]
    has_slack, one = np.eye(n_rows)[:, len(y) :], np.eye(len(x))  # the count rows have none
    volume = np.concatenate([np.zeros(len(y)), ~program.binds[RATE:].ravel(), program.volume])
    bending = entries.v.T @ (entries.v * (x * at.curvature)[:, None])
    empty = np.flatnonzero(~program.binds[COUNT])
    bending[empty, empty] = 1  # an idle mode's count row says 0 = 0, and its price stays

    equations = [
        # (1a), (1b)
        (
            {"x": draw.T, "y": mode_draw.T, "slack": has_slack, "price": -bending},
            volume - x @ draw - y @ mode_draw - has_slack @ slack,
        ),
        ({"x": one, "rest": one, "y": -in_mode}, in_mode @ y - x - rest),  # (1c)
        ({"y": of_user.T}, 1 - y @ of_user),  # (1d)
        ({"price": draw, "up": one, "down": -one}, at.profit - up + down),  # (3a)
        ({"up": in_mode.T, "price": -mode_draw, "theta": -of_user}, -up @ in_mode - at.constant),  # (3b)
        ({"x": np.diag(down), "down": np.diag(x)}, entry_target - x * down),  # (3c)
        ({"rest": np.diag(up), "up": np.diag(rest)}, entry_target - rest * up),
        ({"slack": np.diag(margin), "price": slack[:, None] * has_slack.T}, target - slack * margin),
    ]
    sizes = {name: part.shape[1] for parts, _ in equations for name, part in parts.items()}
    matrix = np.block(
        [[parts.get(name, np.zeros((len(side), size))) for name, size in sizes.items()] for parts, side in equations]
    )
    solution = np.linalg.solve(matrix, np.concatenate([side for _, side in equations]))
    return dict(zip(sizes, np.split(solution, np.cumsum(list(sizes.values()))[:-1]), strict=True))


@pytest.mark.parametrize("way", ["cholesky", "lu", "sparse"])
@pytest.mark.parametrize("case", CASES)
def test_the_eliminations_give_the_step_of_a_dense_solve(case, way, monkeypatch):
    rows = 1 if way == "sparse" else 2
    path, rng = path_of(case, rows)
    monkeypatch.setattr(limit_system, "PATH", replace(PATH, wide=0 if way == "lu" else np.inf))
    monkeypatch.delattr(limit_system, "_cholesky_solver" if way == "lu" else "_wide_solver")
    path.layout.sparse = way == "sparse"
    at, tau = path.respond(), rng.uniform(0.1, 0.5, rows) * path.slack() / path.pairs
    targets = [kind.spread(tau) for kind in path.kinds[1:]]

    step = System(path.program, path.layout, path.point, at, np.ones(rows, bool)).direction(*targets)

    (x, rest, left, own_left), (down, up, limit_margin, own_margin) = step.amounts, step.prices
    found = {"x": x, "rest": rest, "y": step.mode_share, "slack": np.append(own_left, left), "down": down, "up": up}
    found["price"] = np.concatenate([step.count_price, own_margin.ravel(), limit_margin])
    expected = dense_step(path, at, *targets)
    assert np.abs(x).max() > 1e-3
    for name, values in found.items():
        np.testing.assert_allclose(values, expected[name], rtol=1e-6, atol=1e-8, err_msg=name)


@pytest.mark.parametrize("case", CASES)
def test_entries_and_modes_answer_a_small_change_of_prices_as_the_system_assumes(case):
    """(2) and (4), against central differences."""
    path, rng = path_of(case, 2)
    program, at, (_, _, limit_margin, own_margin) = path.program, path.respond(), path.point.prices
    limit_step, own_step, count_step = (
        1e-6 * rng.normal(size=each.shape) * each for each in (limit_margin, own_margin, path.point.count_price)
    )
    after, before = (
        program.respond(
            limit_margin + half * limit_step, own_margin + half * own_step, path.point.count_price + half * count_step
        )
        for half in (0.5, -0.5)
    )
    entries, step = Entries(program, at), np.concatenate([count_step, own_step.ravel(), limit_step])
    drawn = Entries(program, after).draw - Entries(program, before).draw
    close = {"rtol": 1e-5, "atol": 1e-12}
    np.testing.assert_allclose(after.profit - before.profit, -entries.draw @ step, **close)
    np.testing.assert_allclose(after.constant - before.constant, -entries.mode_draw @ step, **close)
    np.testing.assert_allclose(drawn, -(at.curvature * (entries.v @ step))[:, None] * entries.v, **close)


@pytest.mark.parametrize("case", CASES)
def test_the_path_ends_where_its_dual_function_is_the_bound(case):
    """(16) is D once the count prices are right, and nothing is then `short`."""
    path, _ = path_of(case, 1)
    program, core = path.program, path.program.core
    for _ in range(PATH.most_steps):
        at = path.respond()
        bound, short = path.measure(at)
        if max(short, path.slack()) < 1e-6:
            break
        path.advance(at, path.slack(), np.ones(1, bool))
    power_price, quota_price, subcarrier_price = program.by_kind(at.limit_price)
    shared = core.shared.with_(power_price=power_price, quota_price=quota_price, subcarrier_price=subcarrier_price)
    modes = core.modes.with_(rate_price=at.rate_price, own_price=at.own_price)
    assert short < 1e-6
    assert evaluate(core.with_(shared=shared, modes=modes)).bound == pytest.approx(bound, abs=1e-5)
