"""Seeded problems in the shapes that people bring. Each gives the fields of one problem file."""

import numpy as np
import scipy.sparse as sp
from families import Family, gaussian
from numpy.random import Generator
from problems import Fields, Matrix


def shares(n: int, cap: float = np.inf) -> Fields:
    return {"C_eq": np.ones((1, n)), "d_eq": 1.0, "lb": np.zeros(n), "ub": np.full(n, cap)}


def difference(n: int) -> Matrix:
    return sp.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))


def tall_table(rng: Generator, n: int) -> Fields:
    """1,500 rows for each of n drivers that drift together, with effects between 0 and 1."""
    rows = 1500 * n
    C = (rng.normal(size=(rows, n)) + np.linspace(-1, 1, rows)[:, None]) * rows**-0.5
    d = rng.normal(C @ rng.uniform(-0.5, 1.5, n), 0.02)
    return {"C": C, "d": d, "lb": np.zeros(n), "ub": np.ones(n)}


def unmixing(rng: Generator, n: int) -> Fields:
    """A signal on 150 channels as a nonnegative sum of n overlapping lines; six take part."""
    offset = np.linspace(0, 1, 150)[:, None] - rng.random(n)
    C = 1 / (1 + (offset / rng.uniform(0.01, 0.1, n)) ** 2)
    return {"C": C, "d": rng.normal(C[:, :6] @ rng.random(6), 0.01), "lb": np.zeros(n)}


def portfolio(rng: Generator, n: int) -> Fields:
    """n assets in eight sectors, each capped at a tenth, from half as many days: P is singular."""
    days = n // 2
    returns = rng.normal(size=(days, 8))[:, rng.integers(8, size=n)] + rng.normal(size=(days, 1))
    returns += rng.normal(0.02, 1.5, (days, n))
    return {"P": np.cov(returns, rowvar=False), "q": -returns.mean(axis=0), **shares(n, 0.1)}


def support_vectors(rng: Generator, n: int) -> Fields:
    """The dual of a classifier that tells a ball from its surroundings, on n points."""
    points = rng.normal(size=(n, 3))
    sign = np.where(np.linalg.norm(points, axis=1) > rng.normal(1.5, 0.1, n), 1.0, -1.0)
    kernel = np.exp(-((points[:, None] - points) ** 2).sum(axis=2) / 2)
    box = {"lb": np.zeros(n), "ub": np.full(n, 2.0)}
    return {"P": sign[:, None] * kernel * sign, "q": -np.ones(n), "C_eq": sign, "d_eq": 0.0, **box}


def balances(rng: Generator, n: int) -> Fields:
    """n flows with correlated errors, reconciled with 2n/5 dense balances and their ranges."""
    root, E = gaussian(rng, 2 * n, n), gaussian(rng, 2 * n // 5, n)
    box = {"lb": np.zeros(n), "ub": np.full(n, 2.0)}
    return {"P": root.T @ root, "q": rng.normal(-2, 2, n), "C_eq": E, "d_eq": E.sum(axis=1), **box}


def minimax_fit(rng: Generator, n: int) -> Fields:
    """The least largest error of 2n samples, as a dense LP whose last variable is that error."""
    X, error = gaussian(rng, 2 * n, n - 1), -np.ones((2 * n, 1))
    y = rng.normal(X.sum(axis=1), 0.3)
    rows = np.block([[X, error], [-X, error]])
    return {"P": sp.csc_array((n, n)), "q": np.eye(n)[-1], "C_ineq": rows, "d_ineq": np.r_[y, -y]}


def concave_yield(rng: Generator, n: int) -> Fields:
    """The concave curve nearest to n samples."""
    bend = (difference(n - 1) @ difference(n)).tocsc()
    d = rng.normal(np.sqrt(np.linspace(0, 1, n)), 0.05)
    return {"C": sp.eye_array(n, format="csc"), "d": d, "C_ineq": bend, "d_ineq": np.zeros(n - 2)}


def image(rng: Generator, n: int) -> Fields:
    """A noisy disc of about n pixels, smoothed and kept between black and white."""
    side = int(n**0.5)
    axis, same = np.linspace(-1, 1, side), sp.eye_array(side)
    slopes = sp.vstack([sp.kron(difference(side), same), sp.kron(same, difference(side))])
    seen = rng.normal(np.hypot(axis[:, None], axis).ravel() < 0.6, 0.3)
    P = (sp.eye_array(side**2) + 2 * slopes.T @ slopes).tocsc()
    return {"P": P, "q": -seen, "lb": np.zeros(side**2), "ub": np.ones(side**2)}


def link_loads(rng: Generator, n: int) -> Fields:
    """The nonnegative loads of n links from 4n paths of six links each: a fit with no pattern."""
    paths, links = np.repeat(np.arange(4 * n), 6), rng.integers(n, size=24 * n)
    C = sp.csc_array((np.ones(24 * n), (paths, links)), shape=(4 * n, n))
    return {"C": C, "d": rng.normal(C @ rng.normal(size=n).clip(0), 0.1), "lb": np.zeros(n)}


def storage(rng: Generator, n: int) -> Fields:
    """Ten coupled tanks over n/20 periods: their levels, then their limited inflows."""
    periods, tanks = n // 20, 10
    leak = np.eye(tanks) - 0.2 * (difference(tanks).T @ difference(tanks)).toarray()
    same = sp.eye_array(periods * tanks)
    dynamics = sp.hstack([same - sp.kron(sp.eye_array(periods, k=-1), leak), -same], "csc")
    demand, half = rng.uniform(0, 0.5, periods * tanks), np.ones(periods * tanks)
    return {
        "P": sp.diags_array(np.r_[half, half / 5], format="csc"),
        "q": np.r_[-2 * half, 0 * half],
        "C_eq": dynamics,
        "d_eq": np.r_[np.ones(tanks), np.zeros((periods - 1) * tanks)] - demand,
        "lb": np.zeros(2 * half.size),
        "ub": np.r_[2.1 * half, 0.5 * half],
    }


def scattered_limits(rng: Generator, n: int) -> Fields:
    """The point nearest a given one under 2n limits, each on eight variables taken at random."""
    rows = sp.random_array((2 * n, n), density=8 / n, rng=rng, data_sampler=rng.standard_normal)
    return {
        "P": sp.eye_array(n, format="csc"),
        "q": rng.normal(size=n),
        "C_ineq": rows.tocsc(),
        "d_ineq": rng.uniform(0, 2, 2 * n),
    }


def indicators(rng: Generator, n: int) -> Fields:
    """Bounded effects of drivers, of all the levels of a factor, and of a constant: their sum."""
    rows, levels = 4 * n, n // 4
    factor = rng.integers(levels, size=(rows, 1)) == np.arange(levels)
    C = np.c_[rng.normal(size=(rows, n - levels - 1)), factor, np.ones(rows)] * rows**-0.5
    d = rng.normal(C @ rng.normal(0, 0.6, n), 0.01)
    return {"C": C, "d": d, "lb": -np.ones(n), "ub": np.ones(n)}


def held_by_equalities(rng: Generator, n: int) -> Fields:
    """A dense cost of about half rank, which only n/2 equalities make definite."""
    root = gaussian(rng, n // 2 + 5, n)
    return {
        "P": root.T @ root,
        "q": rng.normal(size=n),
        "C_eq": gaussian(rng, n // 2, n),
        "d_eq": rng.normal(size=n // 2),
        "C_ineq": gaussian(rng, n // 4, n),
        "d_ineq": np.ones(n // 4),
    }


# A small and a large number of variables for each.
JOBS: dict[Family, tuple[int, int]] = {
    tall_table: (8, 40),
    unmixing: (300, 3000),
    portfolio: (80, 1000),
    support_vectors: (150, 1200),
    balances: (40, 600),
    minimax_fit: (25, 300),
    concave_yield: (150, 3000),
    image: (900, 40_000),
    link_loads: (300, 3000),
    storage: (400, 10_000),
    scattered_limits: (100, 1000),
    indicators: (60, 600),
    held_by_equalities: (40, 500),
}
