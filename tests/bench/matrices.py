"""Solves after every entry of a problem has changed a little, beside the peers' own updates."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import daqp
import families
import numpy as np
import piqp
import report
from peers import Answer, daqp_constraints
from problems import Fields, Problem, from_fields
from races import our_times
from session import ROUNDS, TOLERANCE, Session, time_if_right, verified_times


def daqp_steps(problems: list[Problem]) -> Iterator[Answer]:
    model = daqp.Model()
    model.setup(problems[0].P, problems[0].q, *daqp_constraints(problems[0]))
    for p in problems:
        start = time.perf_counter()
        model.update(H=p.P, f=p.q, A=p.A, bupper=p.u)
        seconds = time.perf_counter() - start
        x, _, _, info = model.solve()
        yield Answer(seconds + info["solve_time"], np.array(x), np.array(info["lam"]), 0 * p.q)


def piqp_steps(problems: list[Problem]) -> Iterator[Answer]:
    solver: Any = piqp.DenseSolver()
    solver.settings.compute_timings = True
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = TOLERANCE
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 0
    for i, p in enumerate(problems):
        data = {"P": np.asfortranarray(p.P), "c": p.q, "G": np.asfortranarray(p.A), "h_u": p.u}
        (solver.update if i else solver.setup)(**data)
        solver.solve()
        r = solver.result
        yield Answer(r.info.update_time + r.info.solve_time, r.x.copy(), r.z_u.copy(), 0 * p.q)


def matrices(s: Session) -> None:
    """solves after a 1% change of every entry, through `stream`, beside the peers' updates"""
    rng = np.random.default_rng(s.seed)

    def changed(fields: Fields) -> Fields:
        moved = {key: value * rng.normal(1, 0.01, value.shape) for key, value in fields.items()}
        units = rng.normal(1, 0.01, fields["q"].size)  # so that P stays definite
        return moved | {"P": np.outer(units, units) * fields["P"]}

    def row(n: int) -> list[str]:
        base = families.random_qp(rng, n)
        steps = [changed(base) for _ in range(s.choose(30, 3))]
        problems, lines = [from_fields(f) for f in steps], s.save_lines("steps.jsonl", steps)

        def ours() -> list[float]:
            command = ("stream", *s.save_mat([base]), "--threads", 1)
            return verified_times(problems, s.results(*command, stdin=lines))

        def theirs(peer: Callable[[list[Problem]], Iterator[Answer]]) -> list[float]:
            return list(map(time_if_right, problems, peer(problems)))

        rounds = [(ours(), theirs(daqp_steps), theirs(piqp_steps)) for _ in range(ROUNDS)]
        warm = np.median(np.min(rounds, axis=0)[:, 1:], axis=1)
        cold = float(np.median(our_times(s, steps)))
        return [str(n), *map(report.milliseconds, (cold, *warm))]

    header = ["n", "nnqp, cold, ms", "nnqp, updated", "DAQP, updated", "PIQP, updated"]
    report.table(header, map(row, s.choose([20, 60, 150], [10])))
