"""A problem as the benchmark holds it, and the test of an answer, apart from nnqp's own code."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Vector = NDArray[Any]
Matrix = Any  # a NumPy array or a SciPy CSR array
Fields = dict[str, Any]  # the keys of a problem file

INFINITE_BOUND = 9e19


@dataclass
class Problem:
    """Minimise 1/2 x'Px + q'x, or 1/2 |Cx - d|^2 if C is given, for l <= Ax <= u, lb <= x <= ub."""

    A: Matrix
    l: Vector
    u: Vector
    lb: Vector
    ub: Vector
    P: Matrix = None
    q: Any = None
    C: Matrix = None
    d: Any = None

    @property
    def n(self) -> int:
        return self.lb.size

    def with_identity_as_bounds(self) -> "Problem":
        """Many files hold their bounds as n last rows. The peers are faster given them apart."""
        own = self.l.size - self.n
        bounded = np.isfinite(self.lb).any() or np.isfinite(self.ub).any()
        if own < 0 or bounded or (sp.csr_array(self.A[own:]) - sp.eye_array(self.n)).nnz:
            return self
        l, u = self.l, self.u
        return replace(self, A=self.A[:own], l=l[:own], u=u[:own], lb=l[own:], ub=u[own:])


def dense(a: Matrix) -> Matrix:
    return a.toarray() if sp.issparse(a) else a


def as_matrix(value: Any) -> Matrix:
    return sp.csr_array(value) if sp.issparse(value) else np.atleast_2d(value).astype(float)


def from_fields(fields: Fields) -> Problem:
    """Read nnqp's own keys. Weights and a ridge become rows of C."""
    fields = {key: value for key, value in fields.items() if 0 not in np.shape(value)}

    def vector(key: str, size: int, absent: float) -> Vector:
        return np.broadcast_to(np.ravel(fields.get(key, absent)), size).astype(float)

    def bound(key: str, size: int, absent: float) -> Vector:
        values = vector(key, size, absent)
        return np.where(abs(values) >= INFINITE_BOUND, np.copysign(np.inf, values), values)

    if "C" in fields:
        C = as_matrix(fields["C"])
        m, n = C.shape
        d = vector("d", m, 0)
        if "weights" in fields or "ridge" in fields:
            roots = np.sqrt(np.r_[vector("weights", m, 1), vector("ridge", n, 0)])
            C = sp.diags_array(roots) @ sp.vstack([sp.csr_array(C), sp.eye_array(n)], "csr")
            d = roots * np.r_[d, np.zeros(n)]
        cost = {"C": C, "d": d}
    else:
        n = np.size(fields["q"])
        cost = {"P": as_matrix(fields.get("P", sp.csr_array((n, n)))), "q": vector("q", n, 0)}

    blocks, lower, upper = [np.empty((0, n))], [np.empty(0)], [np.empty(0)]
    for key, low, high in (("A", "l", "u"), ("C_ineq", "", "d_ineq"), ("C_eq", "d_eq", "d_eq")):
        if key in fields:
            blocks.append(as_matrix(fields[key]))
            lower.append(bound(low, blocks[-1].shape[0], -np.inf))
            upper.append(bound(high, blocks[-1].shape[0], np.inf))
    sparse = any(sp.issparse(a) for a in (*blocks, *cost.values()))
    A = sp.vstack([sp.csr_array(a) for a in blocks], "csr") if sparse else np.vstack(blocks)
    lb, ub = bound("lb", n, -np.inf), bound("ub", n, np.inf)
    return Problem(A, np.concatenate(lower), np.concatenate(upper), lb, ub, **cost)


def worst_residual(p: Problem, x: Any, y: Any, z: Any) -> float:
    """The largest of the primal residual, the dual residual and the gap, in extended precision."""
    x, multipliers = np.asarray(x, np.longdouble), np.r_[y, z].astype(np.longdouble)
    lower, upper = np.r_[p.l, p.lb], np.r_[p.u, p.ub]
    pushed_on = np.where(multipliers > 0, upper, lower)
    finite = np.isfinite(pushed_on)
    multipliers[~finite] = 0  # what pushes on nothing shows in the dual residual

    gradient = p.P @ x + p.q if p.C is None else (p.C @ x - p.d) @ p.C
    values = np.r_[p.A @ x, x]
    primal = np.maximum(lower - values, values - upper).max()
    dual = abs(gradient + multipliers[: p.l.size] @ p.A + multipliers[p.l.size :]).max()
    gap = abs(x @ gradient + multipliers[finite] @ pushed_on[finite])
    worst = float(np.max([primal, dual, gap]))
    return worst if np.isfinite(worst) else np.inf
