"""The tests and problems that ship inside CVXPY and qpsolvers. prove-wheel runs this file."""

import re
from pathlib import Path

import cvxpy as cp
import nnqp
import numpy as np
import pytest
import qpsolvers
from cvxpy.tests import solver_test_helpers as standard
from cvxpy.tests import test_qp_solvers as models
from nnqp.cvxpy import NNQP
from qpsolvers import problems

# lp_7 needs a solver in multiple precision, and imports one.
STANDARD = [
    getattr(suite, name)
    for suite in (
        standard.StandardTestLPs,
        standard.StandardTestQPs,
        standard.StandardTestInfeasibleProblems,
    )
    for name in vars(suite)
    if re.match("test_(lp|qp)_", name) and name != "test_lp_7"
]

# What CVXPY asks of each of its own QP solvers.
MODELS = """quad_over_lin power power_matrix square_affine quad_form affine_problem maximize_problem
    abs quad_form_coeff quad_form_bound regression_1 regression_2 rep_quad_form control
    sparse_system smooth_ridge huber_small huber equivalent_forms_1 equivalent_forms_2
    equivalent_forms_3"""

SAMPLES = [getattr(problems, name) for name in dir(problems) if name.startswith("get_qp")]


def test_the_suites_are_found():
    assert len(STANDARD) >= 13 and len(SAMPLES) >= 9


@pytest.mark.parametrize("test", STANDARD, ids=lambda test: test.__name__)
def test_cvxpy_standard(test):
    test(solver=NNQP())


@pytest.mark.parametrize("name", MODELS.split())
def test_cvxpy_model(name):
    case = models.TestQp()
    models.QPTestBase.setUp(case)
    getattr(case, name)(NNQP())


def test_cvxpy_parameters_reuse_the_solver():
    x, target, cap = cp.Variable(3, nonneg=True), cp.Parameter(3), cp.Parameter()
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - target)), [cp.sum(x) <= cap])
    solver, made = NNQP(), []
    for target.value, cap.value, wanted in [
        (np.array([1, 2, -1]), 9, [1, 2, 0]),
        (np.array([3, 1, -1]), 2, [2, 0, 0]),
    ]:
        problem.solve(solver=solver)
        np.testing.assert_allclose(x.value, wanted, atol=1e-8)
        made.append(problem._solver_cache["NNQP"][0])
    assert made[0] is made[1]
    cap.value = -1
    assert problem.solve(solver=solver) == np.inf
    with pytest.raises(cp.SolverError, match='nearest known key is "lb"'):
        problem.solve(solver=solver, lbb=0)


@pytest.mark.parametrize("index", [0, 1])
def test_the_manual_prints_what_its_comments_say(index, capsys):
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text()
    code = re.findall("```python\n(.*?)```", manual, re.S)[index]
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.__name__)
def test_qpsolvers_sample(sample):
    problem, known = sample()
    keys = dict(zip(["P", "q", "G", "h", "A", "b", "lb", "ub"], problem.unpack(), strict=True))
    result = nnqp.solve(**keys)
    assert result.status == "optimal"
    if known.x is not None:
        np.testing.assert_allclose(result.x, known.x, atol=1e-6)
    inequalities = 0 if problem.h is None else len(problem.h)
    z, y = np.split(result.y, [inequalities])
    judged = qpsolvers.Solution(problem, found=True, x=result.x, y=y, z=z, z_box=result.z)
    assert judged.is_optimal(1e-7)


def test_qpsolvers_sparse_least_squares():
    R, s, G, h, A, b, lb, ub = problems.get_sparse_least_squares(1500)
    result = nnqp.solve(R=R, s=s, G=G, h=h, A=A, b=b, lb=lb, ub=ub)
    assert result.status == "optimal"
    problem = qpsolvers.Problem((R.T @ R).tocsc(), -R.T @ s, G, h, A, b, lb, ub)
    z, y = np.split(result.y, [len(h)])
    judged = qpsolvers.Solution(problem, found=True, x=result.x, y=y, z=z, z_box=result.z)
    assert judged.is_optimal(1e-7)
