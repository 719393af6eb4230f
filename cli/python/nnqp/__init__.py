"""Convex quadratic programs and constrained least squares, with every answer checked.

    minimise   1/2 x'Px + q'x + r    or    1/2 |Cx - d|^2
    such that  l <= Ax <= u,  lb <= x <= ub

A problem is given by the keys of a problem file, in nnqp's convention or another tool's. A value
is a number, a list, a NumPy array or a SciPy sparse matrix. Beside the keys may stand the options
eps_abs, eps_rel, time_limit, max_iterations, threads, form, engine, guess and convention, and
subject_to, with constraints in the words of the command's --subject-to.
"""

import os
import warnings
from typing import Any

from nnqp import _core
from nnqp._core import solve
from nnqp._result import Phase, Residuals, Result
from nnqp._values import Error

__all__ = [
    "Error",
    "Phase",
    "Residuals",
    "Result",
    "Solver",
    "read",
    "solve",
    "solve_columns",
    "write",
]
__version__: str = _core.VERSION


def solve_columns(**keys: object) -> list[Result]:
    """Solve a fit for each column of d, on one factorisation."""
    return _core.solve_columns(**keys)


class Solver:
    """A problem that is solved again and again, each time from the last optimum."""

    __slots__ = ("_handle",)

    def __init__(self, **keys: object) -> None:
        self._handle = _core.create(**keys)

    def update(self, **keys: object) -> None:
        """Replace options, or data of the same size. Refused data changes nothing."""
        _core.update(self._handle, **keys)

    def warm_start(self, x: object = None, y: object = None, z: object = None) -> None:
        """Start the next solve from this point and these multipliers; from cold if given none."""
        _core.warm_start(self._handle, x=x, y=y, z=z)

    def solve(self) -> Result:
        return _core.run(self._handle)


def read(
    path: str | os.PathLike[str],
    *,
    convention: str | None = None,
    response: str | None = None,
    intercept: bool = False,
) -> dict[str, Any]:
    """The problem in a file of any format that the command reads, under nnqp's own keys.

    A table is a fit of its column `response` to the others, and to a constant with `intercept`.
    """
    keys = _core.read(os.fsencode(path), convention, response, intercept)
    del keys["format"]
    return keys


def write(path: str | os.PathLike[str], /, **keys: object) -> None:
    """Save a problem in the format of the path's extension."""
    for note in _core.write(os.fsencode(path), **keys).splitlines():
        warnings.warn(note, stacklevel=2)
