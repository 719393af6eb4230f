"""The command as a script uses it: batches, streams, start-up, threads and memory."""

import json
import shlex
import shutil
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import families
import numpy as np
import report
import scipy.optimize
from problems import Matrix, from_fields
from races import our_times
from session import ROUNDS, TOLERANCE, Result, Session, WrongAnswer, json_line, verified_times


def read_results(path: Path) -> list[Result]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def batch(s: Session) -> None:
    """ten-variable problems a second, from JSON Lines to JSON Lines"""
    count = s.choose(20_000, 20)

    def rows() -> Iterator[list[str]]:
        for family in (families.nonnegative_fit, families.random_qp):
            drawn = families.draw(family, 10, count, s.seed)
            path, rates = s.save_lines("batch.jsonl", drawn), []
            for jobs in (1, 2):
                seconds = s.wall_time("solve", path, "--format", "json", "--jobs", jobs)
                verified_times([from_fields(fields) for fields in drawn], read_results(s.output))
                rates.append(count / seconds)
            cells = (path.stat().st_size / count / 1e3, *rates)
            yield [f"`{family.__name__}`", *map(report.figure, cells)]

    report.table(["Family", "kB a line", "Problems a second, one job", "Two jobs"], rows())


def columns(s: Session) -> None:
    """many right-hand sides for one C, beside a loop over SciPy's nnls"""
    count, rng = s.choose(100_000, 20), np.random.default_rng(s.seed)

    def rows() -> Iterator[list[str]]:
        for m, n in ((198, 4), (100, 20)):
            C = rng.random((m, n))
            samples = rng.normal(np.maximum(rng.uniform(-1, 1, (count, n)), 0) @ C.T, 0.01)
            path = s.scratch / "columns.npz"
            np.savez(path, C=C, d=samples.T, lb=np.zeros(n))
            ours = s.wall_time("solve", path, "--print", "x")
            start = time.perf_counter()
            reference = [scipy.optimize.nnls(C, d)[0] for d in samples]
            theirs = time.perf_counter() - start
            if not abs(np.loadtxt(s.output).reshape(count, n) - reference).max() <= TOLERANCE:
                raise WrongAnswer("the columns' solutions differ from SciPy's")
            yield [f"{m} by {n}", *map(report.figure, (count, ours, theirs, theirs / ours))]

    report.table(["C", "Columns", "nnqp, whole run, s", "SciPy's loop, s", "Speed-up"], rows())


def warm(s: Session) -> None:
    """solves after a 1% change of q, through `stream`, beside cold ones"""
    n, rng = 60, np.random.default_rng(s.seed)
    base = families.random_qp(rng, n)
    updates = [{"q": base["q"] * rng.normal(1, 0.01, n)} for _ in range(s.choose(200, 5))]
    changed = [base | update for update in updates]
    problems, lines = [from_fields(f) for f in changed], s.save_lines("updates.jsonl", updates)

    def row(engine: str) -> list[str]:
        cold = float(np.median(our_times(s, changed, "--engine", engine)))
        command = ("stream", *s.save_mat([base]), "--engine", engine)
        rounds = [verified_times(problems, s.results(*command, stdin=lines)) for _ in range(ROUNDS)]
        again = float(np.median(np.min(rounds, axis=0)))
        return [
            f"`{engine}`",
            *map(report.milliseconds, (cold, again)),
            report.figure(cold / again),
        ]

    engines = ("auto", "classic", "block")
    report.table(["Engine", "Cold, ms", "Warm, ms", "Speed-up"], map(row, engines))


def drift(s: Session) -> None:
    """a million updates of one stream: the change in its answers and in its memory"""
    cycle, repeats = s.choose((1000, 1000), (5, 2))
    base, *others = families.draw(families.random_qp, 10, cycle + 1, s.seed)
    updates = [{"q": other["q"]} for other in others]
    problem, lines = s.save_lines("base.json", [base]), s.save_lines("cycle.jsonl", updates)
    problems = [from_fields(base | update) for update in updates]

    def last_cycle(cycles: int) -> tuple[Matrix, float]:
        feed = f"for _ in $(seq {cycles}); do cat {shlex.quote(str(lines))}; done"
        peak = s.peak_megabytes(f"{feed} | {{}} | tail -n {cycle}", "stream", problem)
        results = read_results(s.output)
        verified_times(problems, results)
        return np.array([result["x"] for result in results]), peak

    (first, early), (last, late) = last_cycle(1), last_cycle(repeats)
    row = [
        *map(report.figure, (cycle * repeats, early, late)),
        report.error(abs(last - first).max()),
    ]
    report.table(["Updates", f"Peak after {cycle:,}, MB", "After all", "Change in x"], [row])


def startup(s: Session) -> None:
    """a whole run on a tiny JSON problem, beside an empty process"""
    fields = families.draw(families.constrained_fit, 3, 1, s.seed)[0]
    path = s.scratch / "tiny.json"
    path.write_text(json_line(fields))
    verified_times([from_fields(fields)], s.solve([path]))

    def seconds(command: list[str]) -> float:
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start

    commands = ([shutil.which("true") or "true"], [str(s.nnqp), "solve", str(path)])
    empty, ours = np.median([list(map(seconds, commands)) for _ in range(s.choose(1000, 3))], 0)
    row = [*map(report.milliseconds, (empty, ours)), report.figure(ours / empty)]
    report.table(["Empty process, ms", "nnqp, ms", "Ratio"], [row])


def threads(s: Session) -> None:
    """two threads within one large problem, beside one"""
    n = s.choose(1000, 30)

    def row(family: families.Family) -> list[str]:
        drawn = families.draw(family, n, 1, s.seed)
        one, two = (our_times(s, drawn, threads=count)[0] for count in (1, 2))
        return [f"`{family.__name__}`", *map(report.figure, (n, 1e3 * one, 1e3 * two, one / two))]

    entries = (families.random_qp, families.constrained_fit, families.nonnegative_fit)
    report.table(["Family", "n", "One thread, ms", "Two", "Speed-up"], map(row, entries))


def memory(s: Session) -> None:
    """the peak resident memory of a whole run on a MAT file"""

    def row(family: families.Family, n: int) -> list[str]:
        fields = families.draw(family, n, 1, s.seed)[0]
        path = s.save_mat([fields])[0]
        peak = s.peak_megabytes("{}", "solve", path, "--format", "json")
        seconds = verified_times([from_fields(fields)], read_results(s.output))[0]
        cells = (n, path.stat().st_size / 1e6, peak, seconds)
        return [f"`{family.__name__}`", *map(report.figure, cells)]

    entries: list[tuple[families.Family, int]]
    entries = [(families.random_qp, 1000), (families.constrained_fit, 1000)]
    entries += [(families.monotone_smoothing, n) for n in (10_000, 100_000, 1_000_000)]
    chosen = s.choose(entries, [(family, 30) for family, _ in entries[:3]])
    report.table(["Family", "n", "File, MB", "Peak, MB", "Solve, s"], (row(*e) for e in chosen))
