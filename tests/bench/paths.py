"""Whole paths, beside cvxcla's critical line algorithm and scikit-learn's lars_path.

A time stands only if each side's corners lie on the other's path, so the quick run is the test
that they agree.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import report
from numpy.typing import NDArray
from problems import Fields
from session import ROUNDS, TOLERANCE, Session, WrongAnswer

Array = NDArray[np.float64]
Corners = tuple[Array, Array]  # rising parameters, and a row of x for each
Race = tuple[str, Fields, str, str, Callable[[], Corners]]


def frontier(rng: np.random.Generator, n: int, cap: float) -> Race:
    from cvxcla import CLA

    loadings = rng.normal(0, 0.05, (n, 10))
    P = loadings @ loadings.T + np.diag(rng.uniform(0.1, 0.4, n) ** 2)
    mean, budget = rng.uniform(0.01, 0.15, n), np.ones((1, n))

    def peer() -> Corners:
        bounds = {"lower_bounds": np.zeros(n), "upper_bounds": np.full(n, cap)}
        traced = CLA(mean=mean, covariance=P, a=budget, b=np.ones(1), **bounds)
        x = np.array([point.weights for point in reversed(traced.turning_points)])
        return x @ mean, x

    rows = {"A": np.vstack([budget, mean]), "l": np.array([1, 0.0]), "u": np.array([1, np.inf])}
    fields = {"P": P, "q": np.zeros(n), **rows, "lb": np.zeros(n), "ub": np.full(n, cap)}
    return f"Frontier, {n} assets of at most {cap:g}", fields, "l.2=-inf:inf", "cvxcla", peer


def lasso(rng: np.random.Generator, rows: int, n: int, shared: float) -> Race:
    from sklearn.linear_model import lars_path

    C = np.sqrt(1 - shared) * rng.normal(size=(rows, n))
    C += np.sqrt(shared) * rng.normal(size=(rows, 1))
    d = C @ (rng.normal(size=n) * (rng.random(n) < 0.1)) + rng.normal(size=rows)

    def peer() -> Corners:
        options: dict[str, Any] = {"method": "lasso", "Gram": "auto", "max_iter": 100 * n}
        alphas, _, x = lars_path(C, d, **options)
        return rows * alphas[::-1], x.T[::-1]

    name = f"Lasso, {rows:,} by {n:,}, correlation {shared:g}"
    return name, {"C": C, "d": d}, "lasso=0:inf", "lars_path", peer


def distance(corners: Corners, path: Corners) -> float:
    """How far the corners are from the path, as a share of the largest x."""
    on_path = np.array([np.interp(corners[0], path[0], column) for column in path[1].T]).T
    return float(np.abs(corners[1] - on_path).max() / np.abs(path[1]).max())


def best_time(action: Callable[[], object]) -> float:
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def run(s: Session, race: Race) -> list[object]:
    name, fields, vary, peer_name, peer = race
    file = s.scratch / "path.npz"
    np.savez(file, **fields)
    command = ("path", file, "--vary", vary, "--threads", 1)
    runs = [s.results(*command, "--format", "json") for _ in range(ROUNDS)]
    if {point["status"] for point in runs[0]} != {"optimal"}:
        raise WrongAnswer(f"{name}: not every point is optimal")
    ours = np.array([p["parameter"] for p in runs[0]]), np.array([p["x"] for p in runs[0]])
    theirs = peer()
    apart = max(distance(ours, theirs), distance(theirs, ours))
    if not apart <= TOLERANCE:
        raise WrongAnswer(f"{name}: the path is {apart:.1e} from that of {peer_name}")
    tracing = min(sum(point["time"]["solve"] for point in points) for points in runs)
    peer_time = best_time(peer)
    times = map(report.milliseconds, (tracing, s.wall_time(*command), peer_time))
    ratio = report.figure(peer_time / tracing)
    return [name, len(ours[0]), report.error(apart), peer_name, *times, ratio]


def paths(s: Session) -> None:
    """efficient frontiers and lasso paths, beside cvxcla and scikit-learn"""
    rng, shrink = np.random.default_rng(s.seed), s.choose(1, 10)

    def rows() -> Iterator[list[object]]:
        for cap in (1, 0.02 * shrink):
            yield run(s, frontier(rng, 500 // shrink, cap))
        for m, n, shared in ((1000, 300, 0), (1000, 300, 0.5), (100, 2000, 0)):
            yield run(s, lasso(rng, m // shrink, n // shrink, shared))

    header = ["Path", "Corners", "Apart", "Peer", "nnqp, ms", "Whole command", "Peer, ms", "Ratio"]
    report.table(header, rows())
