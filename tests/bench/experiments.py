"""The four experiments of Bemporad's paper, and one on the forms of a least-squares cost."""

import subprocess
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import families
import flight
import numpy as np
import report
from numpy.random import Generator
from problems import Fields, Matrix, Vector, from_fields
from races import our_times, peer_times
from session import TOLERANCE, Session, WrongAnswer, answer_of, verified_times

QP_KEYS = ("P", "q", "C_ineq", "d_ineq")


def sweep(
    path: Path,
    labels: tuple[str, str, str],
    xs: Sequence[float],
    point: Callable[[Any], dict[str, float]],
    show: Callable[[float], str] = report.figure,
) -> None:
    """Measure the named figures at each x; print them, and plot them under a title and two axes."""
    points = [point(x) for x in xs]
    names = list(points[0])
    rows = ([show(x), *map(show, p.values())] for x, p in zip(xs, points, strict=True))
    report.table([labels[1], *names], rows)
    report.plot(
        path, report.Panel(*labels, xs, {name: [p[name] for p in points] for name in names})
    )


def numbers_from(s: Session, program: str, arrays: list[Vector]) -> Matrix:
    """Run one of the C programs here on a list of numbers; it answers with lines of numbers."""
    text = " ".join(repr(float(value)) for array in arrays for value in np.ravel(array))
    done = subprocess.run(s.program(program), input=text, text=True, stdout=subprocess.PIPE)
    if done.returncode:
        raise WrongAnswer(f"{program} failed")
    return np.loadtxt(done.stdout.splitlines(), ndmin=2)


def least_distance(fields: Fields) -> tuple[Matrix, Matrix, Vector]:
    """The paper's [M d], with rows of unit length, and the T and x0 for which x = x0 + T u."""
    T = np.linalg.inv(np.linalg.cholesky(fields["P"]).T)
    x0, G = -T @ (fields["q"] @ T), fields["C_ineq"]
    rows = np.c_[G @ T, fields["d_ineq"] - G @ x0]
    return rows / np.linalg.norm(rows[:, :-1], axis=1, keepdims=True), T, x0


def worst(s: Session) -> None:
    """(a) the worst time over 100 random QPs, beside the peers"""

    def point(n: int) -> dict[str, float]:
        drawn = families.draw(families.random_qp, n, s.choose(100, 2), s.seed)
        times = {
            "nnqp": our_times(s, drawn),
            "nnqp, classic engine": our_times(s, drawn, "--engine", "classic"),
            **{peer: peer_times(peer, drawn) for peer in ("DAQP", "PIQP")},
        }
        return {name: 1e3 * each[np.isfinite(each)].max() for name, each in times.items()}

    sizes = s.choose([5, 10, 20, 50, 100], [5, 10])
    sweep(s.plots / "worst.png", ("(a) Random QPs", "n", "worst time, ms"), sizes, point)


def updates(s: Session) -> None:
    """(b) recursive LDL' updates, beside refactoring and QR"""
    methods = ("LDL' updated", "QR updated", "LDL' refactored", "QR refactored")

    def point(n: int) -> dict[str, float]:
        drawn = families.draw(families.random_qp, n, s.choose(100, 2), s.seed)
        reference = s.solve(s.save_mat(drawn))
        verified_times([from_fields(fields) for fields in drawn], reference)
        rows, T, x0 = map(np.array, zip(*map(least_distance, drawn), strict=True))
        lines = numbers_from(s, "updates", [part for each in rows for part in (each.shape, each)])
        lines = lines.reshape(len(drawn), len(methods), -1)
        seconds, x = lines[..., 0], x0[:, None] + lines[..., 1:] @ T.mT
        if not abs(x - [[result["x"]] for result in reference]).max() <= TOLERANCE:
            raise WrongAnswer(f"the methods disagree at n = {n}")
        return dict(zip(methods, 1e3 * seconds.max(axis=0), strict=True))

    sizes = s.choose([5, 10, 20, 50, 100], [5, 10])
    sweep(s.plots / "updates.png", ("(b) Solving Step 7", "n", "worst time, ms"), sizes, point)


def aircraft(s: Session) -> None:
    """(c) the AFTI-F16 controller's worst step, warm and cold, beside DAQP"""
    horizons = s.choose([5, 10, 15, 20, 25, 30], [2, 5])
    sweep(
        s.plots / "aircraft.png",
        ("(c) AFTI-F16", "Horizon", "worst step, ms"),
        horizons,
        partial(flight.worst_steps, s),
    )


def exact(values: Matrix) -> Matrix:
    return np.vectorize(Fraction, otypes=[object])(values)


def exact_solution(P: Matrix, q: Vector, E: Matrix, e: Vector) -> list[Vector]:
    """x and y of the QP with the independent equalities Ex = e, in rational arithmetic. P is
    positive definite, so the elimination needs no pivoting."""
    system = np.block([[P, E.T, -q[:, None]], [E, np.zeros((e.size, e.size), int), e[:, None]]])
    for k in range(len(system)):
        system[k, k:] /= system[k, k]
        others = np.arange(len(system)) != k
        system[others, k:] -= np.outer(system[others, k], system[k, k:])
    return np.split(system[:, -1], [q.size])


def exact_optimum(fields: Fields, active: Vector) -> Vector:
    P, q, G, h = (exact(fields[key]) for key in QP_KEYS)
    x, y = exact_solution(P, q, G[active], h[active])
    if (y < 0).any() or (G @ x > h).any():
        raise WrongAnswer("the active set is not that of the exact optimum")
    return x.astype(float)


def exact_fit(fields: Fields) -> Vector:
    C, d, E, e = (exact(fields[key]) for key in ("C", "d", "C_eq", "d_eq"))
    return exact_solution(C.T @ C, -(d @ C), E, e)[0].astype(float)


def worst_relative_error(found: list[Vector | None], truth: list[Vector]) -> float:
    """No less than the rounding of the truth; not a number if a solver gave up."""
    if any(x is None for x in found):
        return np.nan
    errors = np.linalg.norm(np.array(found) - truth, axis=1) / np.linalg.norm(truth, axis=1)
    return np.maximum(errors.max(), np.finfo(float).eps / 2)


def precision(s: Session) -> None:
    """(d) the error in single and double precision against the condition number"""

    def point(condition: float) -> dict[str, float]:
        family = partial(families.random_qp, condition=condition)
        drawn = families.draw(family, 10, s.choose(100, 2), s.seed)
        results = s.solve(s.save_mat(drawn))
        verified_times([from_fields(fields) for fields in drawn], results)
        truth = [
            exact_optimum(f, np.array(r["y"]) > 0) for f, r in zip(drawn, results, strict=True)
        ]
        arrays = [part for f in drawn for part in (f["C_ineq"].shape, *(f[k] for k in QP_KEYS))]
        found = {
            "core in float": numbers_from(s, "precision_float", arrays),
            "core in double": numbers_from(s, "precision_double", arrays),
            "nnqp": np.array([result["x"] for result in results]),
        }
        return {name: worst_relative_error(list(x), truth) for name, x in found.items()}

    conditions = s.choose([10.0**k for k in (1, 2, 3, 4, 5, 6, 7, 8, 10, 12)], [1e2, 1e4])
    sweep(
        s.plots / "precision.png",
        ("(d) Precision", "Condition of P", "worst relative error"),
        conditions,
        point,
        report.error,
    )


def conditioned_fit(rng: Generator, n: int, condition: float) -> Fields:
    """A 3n by n fit with little noise, under two equalities that the true x satisfies."""
    singular_values = np.geomspace(1, 1 / condition, n)
    C = families.orthonormal(rng, 3 * n, n) * singular_values @ families.orthonormal(rng, n, n)
    E, x = families.gaussian(rng, 2, n), rng.normal(size=n)
    return {"C": C, "d": rng.normal(C @ x, 1 / condition), "C_eq": E, "d_eq": E @ x}


def normal_equations(fields: Fields) -> Vector:
    """The direct form as a plain QP solver meets it: one solve in doubles."""
    C, E = fields["C"], fields["C_eq"]
    system = np.block([[C.T @ C, E.T], [E, np.zeros((len(E), len(E)))]])
    return np.linalg.solve(system, np.r_[fields["d"] @ C, fields["d_eq"]])[: C.shape[1]]


def forms(s: Session) -> None:
    """(e) the error of each least-squares form against the condition of C"""

    def point(condition: float) -> dict[str, float]:
        family = partial(conditioned_fit, condition=condition)
        drawn = families.draw(family, 10, s.choose(20, 2), s.seed)
        paths, truth = s.save_mat(drawn), [exact_fit(fields) for fields in drawn]
        found = {
            form: [answer_of(result).x for result in s.solve(paths, "--form", form)]
            for form in ("direct", "slack", "qr", "nullspace", "auto")
        }
        found["C'C, unrefined"] = [normal_equations(fields) for fields in drawn]
        return {name: worst_relative_error(xs, truth) for name, xs in found.items()}

    conditions = s.choose([10.0**k for k in range(2, 15, 2)], [1e2, 1e4])
    sweep(
        s.plots / "forms.png",
        ("(e) Forms", "Condition of C", "worst relative error"),
        conditions,
        point,
        report.error,
    )
