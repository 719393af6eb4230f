"""nnqp beside its peers, on generated families and on a folder of files."""

import subprocess
import sys
import timeit
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import families
import numpy as np
import report
import scipy.io
from jobs import JOBS
from peers import PEERS, solve_in_child
from problems import Fields, Problem, Vector, from_fields
from session import (
    ROUNDS,
    TOLERANCE,
    Session,
    absolute,
    answer_of,
    time_if_right,
    verified_times,
)

LONG_SECONDS = 1  # a solve this long is steady enough to time once
PEER_SECONDS = 30
MOST_CREDIT = 30  # in a mean, so that one rout cannot hide the losses


def our_times(s: Session, drawn: Sequence[Fields], *options: object, threads: int = 1) -> Vector:
    """On default settings. All rounds run in one process, as the peers' do."""
    problems, paths = [from_fields(fields) for fields in drawn], s.save_mat(drawn)
    results = s.solve(paths * ROUNDS, *options, threads=threads)
    return np.reshape(verified_times(problems * ROUNDS, results), (ROUNDS, -1)).min(axis=0)


def peer_times(peer: str, drawn: Sequence[Fields]) -> Vector:
    """Infinite for a problem that the peer did not get right."""
    problems, best = [from_fields(fields) for fields in drawn], np.full(len(drawn), np.inf)
    for _ in range(ROUNDS):
        best = np.minimum(best, [time_if_right(p, PEERS[peer](p, TOLERANCE)) for p in problems])
        if best.min() > LONG_SECONDS:
            break
    return best


def speed_ratio(ours: Vector, theirs: Vector) -> float:
    """The geometric mean of their time over ours, where both were right."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    return float(np.exp(np.log(theirs[both] / ours[both]).mean())) if both.any() else np.nan


def race(
    s: Session, entries: Sequence[families.Family], sizes: Sequence[int]
) -> list[report.Panel]:
    panels, rows = [], []
    for family in entries:
        medians: dict[str, list[float]] = {name: [] for name in ("nnqp", *PEERS)}
        for n in sizes:
            drawn = families.draw(family, n, int(np.clip(1000 // n, 1, s.choose(20, 2))), s.seed)
            ours, theirs = our_times(s, drawn), [peer_times(peer, drawn) for peer in PEERS]
            for curve, times in zip(medians.values(), (ours, *theirs), strict=True):
                curve.append(1e3 * float(np.median(times)))
            cells = [curve[-1] for curve in medians.values()]
            ratio = speed_ratio(ours, np.min(theirs, axis=0))
            rows.append([f"`{family.__name__}`", *map(report.figure, (n, *cells, ratio))])
        panels.append(report.Panel(family.__name__, "variables", "ms", sizes, medians))
    report.table(["Family", "n", "nnqp, ms", *PEERS, "Speed-up"], rows)
    return panels


def dense(s: Session) -> None:
    """three dense families, beside the peers"""
    entries = (families.random_qp, families.constrained_fit, families.nonnegative_fit)
    panels = race(s, entries, s.choose([10, 30, 100, 300, 1000], [10, 30]))
    report.plot(s.plots / "dense.png", *panels)


def sparse(s: Session) -> None:
    """a long sparse fit, beside the peers"""
    race(s, [families.monotone_smoothing], s.choose([10_000, 100_000], [200]))


def fastest_peer(p: Problem) -> tuple[float, str]:
    """A peer is cut off once it has clearly lost, and the winner is timed again."""
    best, winner = np.inf, report.ABSENT
    for peer in ("SciPy", "PIQP", "DAQP"):
        limit = min(PEER_SECONDS, LONG_SECONDS + 2 * best)
        seconds = time_if_right(p, solve_in_child(peer, p, TOLERANCE, limit))
        for _ in range(ROUNDS if seconds < min(4 * best, LONG_SECONDS) else 0):
            seconds = min(seconds, time_if_right(p, PEERS[peer](p, TOLERANCE)))
        best, winner = (seconds, peer) if seconds < best else (best, winner)
    return best, winner


def jobs(s: Session) -> None:
    """problems in the shapes that people bring, beside the fastest peer"""
    ratios: list[float] = []

    def rows() -> Iterator[list[str]]:
        for job, sizes in JOBS.items():
            for n in sizes[: s.choose(2, 1)]:
                drawn = families.draw(job, n, 1, s.seed)
                ours, (theirs, peer) = our_times(s, drawn)[0], fastest_peer(from_fields(drawn[0]))
                ratios.append(theirs / ours)
                figures = map(report.figure, (n, 1e3 * ours, 1e3 * theirs, ratios[-1]))
                yield [f"`{job.__name__}`", *figures, peer + (", a loss" if theirs < ours else "")]

    report.table(["Job", "n", "nnqp, ms", "Peer, ms", "Speed-up", "Fastest peer"], rows())
    mean = report.figure(speed_ratio(np.ones(len(ratios)), np.minimum(ratios, MOST_CREDIT)))
    losses = sum(ratio < 1 for ratio in ratios)
    print(f"The geometric mean is {mean}, with no speed-up counted above {MOST_CREDIT}.")
    print(f"A peer is faster on {losses} of {len(ratios)}.\n")


def rate(s: Session) -> None:
    """the share of the machine's matrix-multiply rate that a large solve reaches"""
    n = s.choose(1000, 50)
    drawn = families.draw(families.random_qp, n, 1, s.seed)
    seconds = our_times(s, drawn)[0]
    active = np.count_nonzero(s.solve(s.save_mat(drawn))[0]["y"])
    # Factor P, form the active rows of M, form their Gram matrix, and factor that.
    least = n**3 / 3 + active * n**2 + active**2 * n + active**3 / 3
    P = drawn[0]["P"]
    other = P.copy()
    peak = 2 * n**3 / min(timeit.repeat(lambda: P @ other, number=1, repeat=20))
    cells = (n, float(active), least / 1e9, 1e3 * seconds, least / seconds / 1e9, peak / 1e9)
    report.table(
        ["n", "Active rows", "Least Gflop", "ms", "Gflop/s", "Matrix multiply, Gflop/s", "Share"],
        [[*map(report.figure, cells), f"{least / seconds / peak:.0%}"]],
    )


def converted(s: Session, folder: Path) -> Iterator[tuple[str, Path, Problem]]:
    """Each problem under the folder, through a MAT file, whatever its own format and keys."""
    copy = s.scratch / "converted.mat"
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        command = [str(s.nnqp), "convert", str(path), str(copy)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            print(f"skipped: {done.stderr.strip()}", file=sys.stderr)
            continue
        fields = scipy.io.loadmat(copy, squeeze_me=False)
        if "soft" in fields or np.any(fields.get("maximise", False)):
            print(f"skipped: {path}: the peers take no soft rows or maximising", file=sys.stderr)
            continue
        yield path.name, copy, from_fields(fields)


def files(s: Session, folder: Path, peers: Sequence[str], tolerance: float, limit: float) -> None:
    """Count the problems that each solver gets right, and compare speeds on those."""
    times: dict[str, list[float]] = {name: [] for name in ("nnqp", *peers)}
    engines: Counter[str] = Counter()
    for name, path, p in converted(s, folder):
        result = s.solve([path], *absolute(tolerance), "--time-limit", limit)[0]
        times["nnqp"].append(time_if_right(p, answer_of(result), tolerance))
        engines.update([result["engine"]] if np.isfinite(times["nnqp"][-1]) else [])
        p = p.with_identity_as_bounds()
        for peer in peers:
            answer = solve_in_child(peer, p, tolerance, limit)
            times[peer].append(time_if_right(p, answer, tolerance))
        cells = (f"{solver} {report.milliseconds(times[solver][-1])}" for solver in times)
        print(f"{name}: {result['status']};", ", ".join(cells), "ms", file=sys.stderr)

    def row(solver: str) -> list[str]:
        own = np.array(times[solver])
        ratio = speed_ratio(np.array(times["nnqp"]), own)
        return [solver, f"{np.isfinite(own).sum()} of {own.size}", report.figure(ratio)]

    report.table(["Solver", f"Solved to {report.error(tolerance)}", "Time / nnqp"], map(row, times))
    counts = ", ".join(f"{count} from `{engine}`" for engine, count in engines.most_common())
    print(f"nnqp's answers: {counts}.\n")
