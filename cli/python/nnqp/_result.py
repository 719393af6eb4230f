"""What a solve returns. The C half fills the slots."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Residuals(NamedTuple):
    primal: float
    dual: float
    gap: float


class Phase(NamedTuple):
    name: str
    iterations: int
    seconds: float


class Result:
    """A part that the status lacks is None.

    With g the cost's gradient, g + A'y + z = 0, so a multiplier is positive at an upper bound.
    y runs over the two-sided rows, then the inequalities, then the equalities.
    """

    __slots__ = ("status", "x", "y", "z", "objective", "certificate", "_details")

    status: str
    """optimal, infeasible, unbounded, nonconvex, limit or inaccurate"""
    x: NDArray[np.float64] | None
    y: NDArray[np.float64] | None
    z: NDArray[np.float64] | None
    objective: float | None
    certificate: dict[str, Any] | None
    """y and z, or crossed, if infeasible; direction if unbounded or nonconvex"""
    _details: object

    def _detail(self, key: str) -> Any:
        if not isinstance(self._details, dict):
            from nnqp._core import describe

            self._details = describe(self._details)
        return self._details[key]

    @property
    def message(self) -> str | None:
        """With inaccurate, the test that failed."""
        return self._detail("message")

    @property
    def residuals(self) -> Residuals | None:
        return None if self.objective is None else Residuals(*self._detail("residuals"))

    @property
    def iterations(self) -> int:
        return self._detail("iterations")

    @property
    def seconds(self) -> float:
        return self._detail("seconds")

    @property
    def phases(self) -> list[Phase]:
        return [Phase(*phase) for phase in self._detail("phases")]

    @property
    def form(self) -> str:
        return self._detail("form")

    @property
    def engine(self) -> str:
        return self._detail("engine")

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        self._detail("engine")
        return None, {slot: getattr(self, slot) for slot in self.__slots__}

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, objective={self.objective!r}, x={self.x!r})"
