"""nnqp as a solver of CVXPY: problem.solve(solver=NNQP()). Options of nnqp.solve may follow."""

from typing import Any

import cvxpy.settings as s
import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

import nnqp

_STATUSES = {
    "optimal": s.OPTIMAL,
    "infeasible": s.INFEASIBLE,
    "unbounded": s.UNBOUNDED,
    "limit": s.USER_LIMIT,
    "inaccurate": s.OPTIMAL_INACCURATE,
}


class NNQP(QpSolver):
    BOUNDED_VARIABLES = True

    def name(self) -> str:
        return "NNQP"

    def import_solver(self) -> None:
        """It came with this module."""

    def cite(self, data: dict[str, Any]) -> str:
        return f"@misc{{nnqp, title = {{nnqp}}, note = {{version {nnqp.__version__}}}}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> nnqp.Result:
        options = {key: value for key, value in solver_opts.items() if key != "use_quad_obj"}
        matrices = {"P": data[s.P], "C_ineq": data[s.F], "C_eq": data[s.A]}
        vectors = {"q": data[s.Q], "d_ineq": data[s.G], "d_eq": data[s.B]}
        vectors = {key: value for key, value in vectors.items() if len(value)}
        vectors |= {"lb": data.get(s.LOWER_BOUNDS), "ub": data.get(s.UPPER_BOUNDS)}
        cache = {} if solver_cache is None else solver_cache
        solver, old_matrices, old_options = cache.pop(self.name(), (None, None, None))
        try:
            if warm_start and options == old_options and _all_equal(matrices, old_matrices):
                solver.update(**vectors)
            else:
                solver = nnqp.Solver(**matrices, **vectors, **options)
            result = solver.solve()
        except nnqp.Error as cause:
            raise SolverError(f"nnqp: {cause}") from cause
        cache[self.name()] = solver, matrices, options
        if verbose:
            print(f"nnqp: {result.status} after {result.iterations} iterations of {result.engine}")
        return result

    def invert(self, solution: nnqp.Result, inverse_data: Any) -> Solution:
        status = _STATUSES.get(solution.status, s.SOLVER_ERROR)
        facts = {
            s.SOLVE_TIME: solution.seconds,
            s.NUM_ITERS: solution.iterations,
            s.EXTRA_STATS: solution,
        }
        if solution.objective is not None and status in s.SOLUTION_PRESENT:
            value = solution.objective + inverse_data[s.OFFSET]
            duals = self._by_constraint(solution.y, inverse_data)
            return Solution(status, value, {inverse_data[self.VAR_ID]: solution.x}, duals, facts)
        failure = failure_solution(status, facts)
        if solution.certificate and "y" in solution.certificate:
            failure.dual_vars = self._by_constraint(solution.certificate["y"], inverse_data)
        return failure

    def _by_constraint(self, y: Any, inverse_data: Any) -> dict[int, Any]:
        """nnqp has the inequalities first, then the equalities."""
        constraints = inverse_data[self.NEQ_CONSTR] + inverse_data[self.EQ_CONSTR]
        return utilities.get_dual_values(y, utilities.extract_dual_value, constraints)


def _all_equal(new: dict[str, Any], old: dict[str, Any]) -> bool:
    return all(
        new[key].shape == old[key].shape
        and all(
            np.array_equal(getattr(new[key], part), getattr(old[key], part))
            for part in ("indptr", "indices", "data")
        )
        for key in new
    )
