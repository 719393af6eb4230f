"""The other solvers. Each is timed by its own clock, over set-up and solve, plus forming C'C."""

import multiprocessing
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import daqp
import numpy as np
import piqp
import scipy.optimize
import scipy.sparse as sp
from problems import Matrix, Problem, Vector, dense

DAQP_INFINITY = 1e30
DAQP_EQUALITY = 5
DAQP_MOST_ENTRIES = 2e7  # it holds P and A dense; beyond this a solve takes minutes

# With this share of nonzeros or more, PIQP's dense back end is the faster one.
PIQP_DENSE_SHARE = 0.3


@dataclass
class Answer:
    """What a solver called optimal; x is None if it did not."""

    seconds: float = np.inf
    x: Any = None
    y: Any = None
    z: Any = None


def quadratic_cost(p: Problem) -> tuple[Matrix, Vector, float]:
    start = time.perf_counter()
    if p.C is None:
        return p.P, p.q, 0
    P, q = p.C.T @ p.C, -(p.d @ p.C)
    return P, q, time.perf_counter() - start


def daqp_constraints(p: Problem) -> tuple[Matrix, Vector, Vector, Vector]:
    """A, the upper and the lower sides, and their kinds. Bounds, if there are any, come first."""
    bounds = p.n if np.isfinite(np.r_[p.lb, p.ub]).any() else 0
    upper = np.r_[p.ub[:bounds], p.u].clip(max=DAQP_INFINITY)
    lower = np.r_[p.lb[:bounds], p.l].clip(min=-DAQP_INFINITY)
    kinds = (DAQP_EQUALITY * (lower == upper)).astype(np.intc)
    return np.ascontiguousarray(dense(p.A)), upper, lower, kinds


def solve_daqp(p: Problem, tolerance: float) -> Answer:
    if p.n * (p.n + p.l.size) > DAQP_MOST_ENTRIES:
        return Answer()
    P, q, seconds = quadratic_cost(p)
    P = np.ascontiguousarray(dense(P))
    x, _, flag, info = daqp.solve(
        P, q, *daqp_constraints(p), primal_tol=tolerance, iter_limit=100_000
    )
    if flag != 1:
        return Answer()
    z, y = np.split(info["lam"], [len(info["lam"]) - p.l.size])
    seconds += info["setup_time"] + info["solve_time"]
    return Answer(seconds, x, y, z if z.size else np.zeros(p.n))


def solve_piqp(p: Problem, tolerance: float) -> Answer:
    P, q, seconds = quadratic_cost(p)
    nonzeros = sum((a != 0).sum() for a in (P, p.A))
    is_dense = nonzeros >= PIQP_DENSE_SHARE * p.n * (p.n + p.l.size)
    solver: Any = piqp.DenseSolver() if is_dense else piqp.SparseSolver()
    solver.settings.compute_timings = True
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = tolerance
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 0

    equal = np.flatnonzero(p.l == p.u)
    other = np.flatnonzero((p.l != p.u) & (np.isfinite(p.l) | np.isfinite(p.u)))
    P, E, G = (
        np.asfortranarray(dense(a)) if is_dense else sp.csc_matrix(a)
        for a in (P, p.A[equal], p.A[other])
    )
    solver.setup(P, q, E, p.u[equal], G, p.l[other], p.u[other], p.lb, p.ub)
    if solver.solve() != piqp.PIQP_SOLVED:
        return Answer()
    r, y = solver.result, np.zeros(p.l.size)
    y[equal], y[other] = r.y, r.z_u - r.z_l
    return Answer(seconds + r.info.run_time, r.x.copy(), y, r.z_bu - r.z_bl)


def solve_scipy(p: Problem, _tolerance: float) -> Answer:
    """SciPy's nnls, for the problems that are plain nonnegative fits."""
    if p.C is None or p.l.size or p.lb.any() or np.isfinite(p.ub).any():
        return Answer()
    C = dense(p.C)
    start = time.perf_counter()
    x = scipy.optimize.nnls(C, p.d)[0]
    seconds = time.perf_counter() - start
    return Answer(seconds, x, np.empty(0), np.where(x > 0, 0, (p.d - C @ x) @ C))


PEERS: dict[str, Callable[[Problem, float], Answer]] = {
    "DAQP": solve_daqp,
    "PIQP": solve_piqp,
    "SciPy": solve_scipy,
}


def solve_in_child(peer: str, p: Problem, tolerance: float, limit: float) -> Answer:
    """A peer that hangs or crashes loses this one problem."""
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(PEERS[peer], (p, tolerance)).get(limit)
        except multiprocessing.TimeoutError:
            return Answer()
