"""The solvers beside their peers and the thesis's heuristics, on the same draws."""

import numpy as np

import hetofdm as ho
from benchmarks.draws import cell, draws, thesis_plan, wall_time
from benchmarks.relaxation import relaxation
from hetofdm.study.experiments.draws import unsynchronized
from hetofdm.study.tables.formats import Cell, Table

PEER_DRAWS = 100


def bound() -> Table:
    """The Newton bound beside CVXPY with Clarabel (K = Q = 6, N = 128)"""
    many = cell(6, 10_000)
    batch, batch_seconds = wall_time(ho.dual_bound, many[:1000])
    single, peer, inside, values = [], [], [], []
    for problem in many[:PEER_DRAWS]:
        single.append(wall_time(ho.dual_bound, problem)[1])
        (value, solver_seconds), seconds = wall_time(relaxation, problem)
        values.append(value), peer.append(seconds), inside.append(solver_seconds)
    usual, fine = ho.dual_bound(many), ho.dual_bound(many, tolerance=1e-9)
    error = usual.value / fine.value - 1
    failures = f"{(~usual.converged | ~(error <= 1e-6)).sum()} of {len(error):,}"
    peer_failures = f"{np.isnan(values).sum()} of {PEER_DRAWS}"
    times = {
        "Newton, batch of 1,000": (batch_seconds / 1000, failures),
        "Newton, one problem a call": (np.mean(single), ""),
        "CVXPY with Clarabel": (np.mean(peer), peer_failures),
        "of which inside Clarabel": (np.nanmean(inside), ""),
    }
    rows: list[list[Cell]] = [[name, 1e3 * s, np.mean(peer) / s, failed] for name, (s, failed) in times.items()]
    note = (
        f"A Newton failure is a draw that did not converge, or lies more than 1e-6 above a solve to 1e-9 (largest: "
        f"{error.max():.1e}). Where Clarabel succeeds, the two differ by at most "
        f"{np.nanmax(np.abs(values / batch.value[:PEER_DRAWS] - 1)):.1e}."
    )
    return Table(["Solver", "ms a problem", "Speed over CVXPY", "Failures"], rows, note)


def batches() -> Table:
    """Batches of the thesis's scenario (N = 128, 1,000 draws)"""
    rows: list[list[Cell]] = []
    for users in (3, 6):
        problem = cell(users, 1000)
        runs = {method: wall_time(ho.solve, problem, method) for method in ("dual-rounding", "issa-sic")}
        best = runs["dual-rounding"][0].bound
        for method, (result, seconds) in runs.items():
            gap = 100 * (1 - result.objective / best)
            rows.append([users, method, np.nanmean(gap), np.nanmax(gap), seconds, np.isnan(gap).sum()])
    return Table(["K = Q", "Method", "Mean gap (%)", "Largest gap (%)", "ms a problem", "Failures"], rows)


def grid() -> Table:
    """Dual rounding on every grid point of Chapters 3 and 5"""
    rows: list[list[Cell]] = []
    for name in (
        "duality_gap",
        "cell_users",
        "cell_subcarriers",
        "cluster_users",
        "cluster_subcarriers",
        "cluster_stations",
        "station_selection",
    ):
        points = thesis_plan().experiments[name].points.values()
        families = ["jbsa"] if name == "station_selection" else ["issa", "jbsa"] if "cluster" in name else ["issa"]
        for family in families:
            ours, theirs, failures = [], [], []
            for settings in points:
                problem = unsynchronized(draws(settings, 20)) if family == "jbsa" else draws(settings, 50)
                result = ho.solve(problem)
                rivals = [ho.solve(problem, family, iterations=9), ho.solve(problem, f"{family}-sic")]
                objectives = np.array([each.objective for each in (result, *rivals)])
                gap = 100 * (1 - objectives / result.bound)[:, ~np.isnan(objectives).any(axis=0)].mean(axis=1)
                failed = (np.isnan(objectives) & (result.status != "infeasible")).sum(axis=1)
                ours.append(gap[0]), theirs.append(gap[1:].min()), failures.append([failed[0], failed[1:].min()])
            our_failures, their_failures = np.transpose(failures)
            wins = ((np.array(ours) < theirs) & (our_failures <= their_failures)).sum()
            ranges = [f"{min(gaps):.2g} to {max(gaps):.2g}" for gaps in (ours, theirs)]
            failed = f"{our_failures.sum()} / {their_failures.sum()}"
            rows.append([name, family.upper(), *ranges, failed, f"{wins} of {len(ours)}"])
    note = (
        "The heuristic is, at each point, the better of 9 iterations and the SIC variant. A point is won with a "
        "smaller mean gap and no more failures. 50 draws a point, 20 for unsynchronised clusters (JBSA)."
    )
    header = ["Experiment", "Heuristic", "Our mean gap (%)", "Its mean gap (%)", "Failures, ours / its", "Points won"]
    return Table(header, rows, note)
