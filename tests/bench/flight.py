"""The steps of the AFTI-F16 controller of docs/examples, timed one by one."""

import time
from collections.abc import Callable, Iterable

import afti_f16
import daqp
import numpy as np
from peers import Answer, daqp_constraints, quadratic_cost, solve_daqp
from problems import Fields, Problem, from_fields
from session import ROUNDS, TOLERANCE, Session, WrongAnswer, answer_of


def fly(controller: afti_f16.Controller) -> list[Fields]:
    """Each step's vectors, in closed loop with DAQP."""
    state, steps = np.zeros(6), []
    for k in range(round(afti_f16.DURATION / afti_f16.STEP)):
        steps.append(controller.vectors(state, afti_f16.pitch_wanted(k * afti_f16.STEP)))
        p = from_fields({"C": controller.C, "A": controller.A, **steps[-1]})
        state = afti_f16.advance(state, solve_daqp(p, TOLERANCE).x[:2])
    return steps


def daqp_warm(problems: list[Problem]) -> Iterable[Answer]:
    """The update of its vectors, which Python times, and the solve. Forming C'd is left out."""
    model = daqp.Model()
    model.setup(*quadratic_cost(problems[0])[:2], *daqp_constraints(problems[0]))
    for p in problems:
        _, upper, lower, _ = daqp_constraints(p)
        q, start = quadratic_cost(p)[1], time.perf_counter()
        model.update(f=q, bupper=upper, blower=lower)
        seconds = time.perf_counter() - start
        x, _, _, info = model.solve()
        yield Answer(seconds + info["solve_time"], np.array(x))


def cost_if_feasible(p: Problem, answer: Answer) -> float:
    if answer.x is None or np.maximum(p.l - p.A @ answer.x, p.A @ answer.x - p.u).max() > TOLERANCE:
        return np.inf
    return float(np.sum((p.C @ answer.x - p.d) ** 2))


def worst_steps(s: Session, horizon: int) -> dict[str, float]:
    """In milliseconds, after the first step. Only a cold step includes the set-up.

    The aircraft is unstable, so C grows fast with the horizon and absolute residuals mean little.
    An answer is right if it is feasible and its cost is as low as any other solver's."""
    controller = afti_f16.Controller(horizon)
    steps = fly(controller)
    whole = [{"C": controller.C, "A": controller.A, **step} for step in steps]
    problems, paths = [from_fields(fields) for fields in whole], s.save_mat(whole)
    lines = s.save_lines("steps.jsonl", steps)
    runs: dict[str, Callable[[], Iterable[Answer]]] = {
        "nnqp, cold": lambda: map(answer_of, s.solve(paths)),
        "nnqp, warm": lambda: map(answer_of, s.results("stream", paths[0], stdin=lines)),
        "DAQP, cold": lambda: (solve_daqp(p, TOLERANCE) for p in problems),
        "DAQP, warm": lambda: daqp_warm(problems),
    }
    # Both arrays are indexed by run, round and step.
    answers = [[list(run()) for _ in range(ROUNDS)] for run in runs.values()]
    seconds = np.array([[[a.seconds for a in flown] for flown in run] for run in answers])
    costs = np.array([[list(map(cost_if_feasible, problems, f)) for f in run] for run in answers])

    right = np.isclose(costs, costs.min(axis=(0, 1)), rtol=10 * TOLERANCE, atol=TOLERANCE)
    worst = np.where(right, seconds, np.inf).min(axis=1)[:, 1:].max(axis=1)
    if np.isinf(worst[:2]).any():
        raise WrongAnswer(f"a step with horizon {horizon}")
    return dict(zip(runs, 1e3 * worst, strict=True))
