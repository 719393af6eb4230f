"""Seeded random problems. Each family gives the fields of one problem file with n variables."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from problems import Fields, Matrix

Family = Callable[[Generator, int], Fields]


def gaussian(rng: Generator, rows: int, n: int) -> Matrix:
    """Rows of length about 1."""
    return rng.normal(scale=n**-0.5, size=(rows, n))


def orthonormal(rng: Generator, rows: int, n: int) -> Matrix:
    return np.linalg.qr(gaussian(rng, rows, n)).Q


def random_qp(rng: Generator, n: int, condition: float = 1e4) -> Fields:
    """The test of Bemporad's paper: 5n dense inequalities, which the origin satisfies."""
    root = orthonormal(rng, n, n) * np.geomspace(condition**-0.25, condition**0.25, n)
    P = root @ root.T
    return {
        "P": P,
        "q": P @ rng.normal(size=n),
        "C_ineq": gaussian(rng, 5 * n, n),
        "d_ineq": rng.uniform(0.1, 2, 5 * n),
    }


def constrained_fit(rng: Generator, n: int) -> Fields:
    """4n noisy samples, with n inequalities, n/10 equalities and a box."""
    C, G, E = (gaussian(rng, rows, n) for rows in (4 * n, n, max(n // 10, 1)))
    feasible = rng.uniform(-0.5, 0.5, n)
    return {
        "C": C,
        "d": rng.normal(C @ rng.normal(size=n), 0.1),
        "C_ineq": G,
        "d_ineq": G @ feasible + rng.random(n),
        "C_eq": E,
        "d_eq": E @ feasible,
        "lb": np.full(n, -1.0),
        "ub": np.full(n, 1.0),
    }


def nonnegative_fit(rng: Generator, n: int) -> Fields:
    """2n noisy samples of a mixture in which half of the n positive parts are absent."""
    C = rng.random((2 * n, n)) * n**-0.5
    mixture = np.maximum(rng.uniform(-1, 1, n), 0)
    return {"C": C, "d": rng.normal(C @ mixture, 0.01), "lb": np.zeros(n)}


def monotone_smoothing(rng: Generator, n: int) -> Fields:
    """A rising curve of little curvature through n noisy samples of a wavy ramp. Sparse."""
    identity = sp.eye_array(n, format="csr")
    fall = identity[:-1] - identity[1:]
    t = np.arange(n)
    samples = rng.normal(t / 100 + np.sin(t / 40), 0.2)
    samples -= samples.mean()
    return {
        "C": sp.vstack([identity, 3 * (fall[:-1] - fall[1:])], "csc"),
        "d": np.r_[samples / abs(samples).max(), np.zeros(n - 2)],
        "C_ineq": fall.tocsc(),
        "d_ineq": np.zeros(n - 1),
    }


def draw(family: Family, n: int, count: int, seed: int) -> list[Fields]:
    rng = np.random.default_rng([seed, n])
    return [family(rng, n) for _ in range(count)]
