"""What every part of the benchmark is given: the build, a scratch folder, and the settings."""

import json
import os
import shlex
import subprocess
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import scipy.io
from peers import Answer
from problems import Fields, Problem, worst_residual

T = TypeVar("T")
Result = dict[str, Any]

TOLERANCE = 1e-6  # on each residual, absolute, for nnqp and its peers alike
ROUNDS = 3  # a time is the best of this many


class WrongAnswer(Exception):
    """nnqp's answer failed the benchmark's own test, so its time means nothing."""


@dataclass
class Session:
    build: Path
    scratch: Path
    plots: Path
    quick: bool
    seed: int

    @property
    def nnqp(self) -> Path:
        return self.build / "nnqp"

    @property
    def output(self) -> Path:
        return self.scratch / "output"

    def program(self, name: str) -> Path:
        return self.build / "tests" / "bench" / name

    def choose(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def save_mat(self, problems: Sequence[Fields]) -> list[Path]:
        paths = [self.scratch / f"{i}.mat" for i in range(len(problems))]
        for path, fields in zip(paths, problems, strict=True):
            scipy.io.savemat(path, fields)
        return paths

    def save_lines(self, name: str, documents: Iterable[Fields]) -> Path:
        path = self.scratch / name
        path.write_text("".join(map(json_line, documents)))
        return path

    def results(self, *arguments: object, stdin: Path = Path(os.devnull)) -> list[Result]:
        with stdin.open() as source:
            command = [str(self.nnqp), *map(str, arguments), "-q"]
            done = subprocess.run(command, stdin=source, stdout=subprocess.PIPE, check=False)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def solve(self, paths: Sequence[Path], *options: object, threads: int = 1) -> list[Result]:
        """One problem at a time."""
        serial = ("--jobs", 1, "--threads", threads)
        return self.results("solve", *paths, "--format", "json", *serial, *options)

    def wall_time(self, *arguments: object) -> float:
        """The best time of the whole command, whose standard output is left in self.output."""
        times = []
        for _ in range(ROUNDS):
            with self.output.open("w") as sink:
                start = time.perf_counter()
                subprocess.run([self.nnqp, *map(str, arguments), "-q"], stdout=sink, check=True)
                times.append(time.perf_counter() - start)
        return min(times)

    def peak_megabytes(self, pipeline: str, *arguments: object) -> float:
        """Run the command at the {} of a shell pipeline, whose output is left in self.output. GNU
        time measures it, since the count of a child of this process starts at this one's size."""
        peak = self.scratch / "peak"
        command = ("env", "time", "--format=%M", f"--output={peak}", self.nnqp, *arguments, "-q")
        with self.output.open("w") as sink:
            line = pipeline.replace("{}", shlex.join(map(str, command)))
            subprocess.run(["bash", "-o", "pipefail", "-c", line], stdout=sink, check=True)
        return int(peak.read_text()) * 1024 / 1e6


def json_line(fields: Fields) -> str:
    return json.dumps(fields, default=np.ndarray.tolist) + "\n"


def absolute(tolerance: float = TOLERANCE) -> tuple[object, ...]:
    return ("--eps-abs", tolerance, "--eps-rel", 0)


def answer_of(result: Result) -> Answer:
    if result["status"] != "optimal":
        return Answer()
    return Answer(result["time"]["solve"], result["x"], result["y"], result["z"])


def time_if_right(p: Problem, answer: Answer, tolerance: float = TOLERANCE) -> float:
    right = answer.x is not None and worst_residual(p, answer.x, answer.y, answer.z) <= tolerance
    return answer.seconds if right else np.inf


def verified_times(problems: Sequence[Problem], results: Sequence[Result]) -> list[float]:
    """nnqp's solve times, all of which must be for right answers."""
    times = [time_if_right(p, answer_of(r)) for p, r in zip(problems, results, strict=True)]
    if np.isinf(times).any():
        wrong = results[times.index(np.inf)]
        raise WrongAnswer(f"{wrong.get('name')}: {wrong['status']} {wrong.get('message', '')}")
    return times
