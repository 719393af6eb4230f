"""`nnqp path` on small problems whose paths are known."""

import json
import os
import subprocess

import numpy as np
import pytest

PORTFOLIO = os.path.join(os.environ["EXAMPLES"], "portfolio.json")
ENGINES = pytest.mark.parametrize("engine", ["auto", "sparse"])


def run(problem, *words):
    is_file = isinstance(problem, str)
    command = ["nnqp", "path", problem if is_file else "-", *words]
    text = "" if is_file else json.dumps(problem)
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


def trace(problem, vary, *words):
    done = run(problem, "--vary", vary, "--format", "json", *words)
    assert done.returncode == 0, done.stderr
    points = [json.loads(line) for line in done.stdout.splitlines()]
    assert {point["status"] for point in points} == {"optimal"}
    return points, done.stderr


def expect(points, *rows):
    """Each row is a parameter and its x."""
    np.testing.assert_allclose([[p["parameter"], *p["x"]] for p in points], rows, atol=1e-12)


def events(points):
    return [[f"{e['name']} {e['side']} {e['change']}" for e in p["events"]] for p in points]


@ENGINES
def test_a_tie_is_one_corner_of_a_lasso(engine):
    problem = {"C": np.eye(3).tolist(), "d": [2, -2, 5]}
    points, notes = trace(problem, "lasso=0:inf", "--engine", engine)
    expect(points, [0, 2, -2, 5], [2, 0, 0, 3], [5, 0, 0, 0])
    assert events(points) == [[], ["x1 zero active", "x2 zero active"], ["x3 zero active"]]
    parts = [(p["misfit"], p["penalty"]) for p in points]
    np.testing.assert_allclose(parts, [(0, 0), (6, 6), (16.5, 0)], atol=1e-12)
    assert not notes


def test_the_other_way_round_events_turn_too():
    points, _ = trace({"C": [[1, 0], [0, 1]], "d": [2, 5]}, "lasso=inf:1")
    expect(points, [5, 0, 0], [2, 0, 3], [1, 1, 4])
    assert events(points) == [["x2 zero free"], ["x1 zero free"], []]


@ENGINES
def test_a_frontier_ends_where_it_turns_infeasible(engine):
    points, notes = trace(PORTFOLIO, "l.return=0:inf", "--engine", engine)
    expect(points[-1:], [9, 0, 0, 0, 0, 1])
    assert events(points)[1] == ["return lower active"]
    assert "ends at l.return = 9; just above the problem is infeasible" in notes


@ENGINES
def test_a_jump_has_both_ends_and_an_unbounded_stretch_is_told(engine):
    problem = {"P": [[0, 0], [0, 0]], "q": [0, 1], "A": [[1, 1]], "l": [1], "lb": 0}
    points, notes = trace(problem, "q.x1=-5:3", "--engine", engine)
    expect(points, [0, 1, 0], [1, 1, 0], [1, 0, 1], [3, 0, 1])
    assert "begins at q.x1 = 0; just below the problem is unbounded" in notes


@ENGINES
def test_a_stretch_in_the_middle_of_the_range_is_found(engine):
    problem = {"H": [[1]], "f": [0], "Aeq": [[1]], "beq": [0], "lb": [1000], "ub": [1000.5]}
    points, notes = trace(problem, "beq=-inf:inf", "--engine", engine)
    expect(points, [1000, 1000], [1000.5, 1000.5])
    assert notes.count("infeasible") == 2


def test_a_single_value_with_a_solution_is_found():
    problem = {"H": [[1]], "f": [0], "Aeq": [[10]], "beq": [0], "lb": [0.3], "ub": [0.3]}
    expect(trace(problem, "beq=0:100")[0], [3, 0.3])


def test_a_line_without_end_gets_one_more_point():
    problem = {"P": [[-1]], "q": [0], "maximise": True, "lb": 2}
    points, notes = trace(problem, "q=0:inf")
    expect(points, [0, 2], [2, 2], [4, 4])
    assert "straight line for ever" in notes


def test_a_bound_and_a_constraint_on_the_same_variable_both_count():
    problem = {"C": [[1, 0], [0, 1]], "d": [5, 3]}
    points, _ = trace(problem, "ub=0:inf", "--subject-to", "x1 <= 1")
    expect(points, [0, 0, 0], [1, 1, 1], [3, 1, 3])


def test_steps_are_even_or_in_equal_ratios():
    problem = {"C": [[1]], "d": [4]}
    expect(trace(problem, "lasso=0:inf", "--steps", "3")[0], [0, 4], [2, 2], [4, 0])
    expect(trace(problem, "ridge=1:9", "--steps", "3")[0], [1, 2], [3, 1], [9, 0.4])
    assert len(trace(problem, "ridge=1:9")[0]) == 50


def test_the_table_of_a_fit_keeps_names_as_text(tmp_path):
    (tmp_path / "t.csv").write_text("=a,y\n-1,1\n1,5\n")
    words = (str(tmp_path / "t.csv"), "--response", "y", "--intercept", "--vary", "lasso=0:inf")
    header, *lines = run(*words).stdout.splitlines()
    assert header == "# lasso\tobjective\tmisfit\tpenalty\tintercept\t=a"
    np.testing.assert_allclose(
        np.loadtxt(lines), [[0, 0, 0, 0, 3, 2], [4, 4, 4, 0, 3, 0]], atol=1e-12
    )
    assert run(*words, "--format", "csv").stdout.splitlines()[0].endswith(",intercept,'=a")


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (["--vary", "l.return=10:20"], 3, "there is no path"),
        (["--vary", "l.return=0:9", "--max-iterations", "3"], 6, "short of its range"),
        (["--vary", "laso=0:1"], 2, 'nearest known key is "lasso"'),
        (["--vary", "P=0:1"], 2, "takes a vector or a penalty"),
        (["--vary", "l.retrun=0:1"], 1, "retrun"),
        (["--vary", "lasso=-1:1"], 1, "cannot be negative"),
        (["--vary", "smooth=0:1"], 1, "positive and finite"),
    ],
)
def test_what_is_no_whole_path_says_why(words, code, cause):
    done = run(PORTFOLIO, *words)
    assert done.returncode == code
    assert cause in done.stderr


def test_an_ill_conditioned_x_that_stays_is_not_said_to_move():
    decays = np.exp(-np.linspace(0, 1, 60)[:, None] * np.logspace(-1, 2, 40))
    d = decays[:, [10, 25]].sum(1) + 1e-3 * np.random.default_rng(5).normal(size=60)
    points, notes = trace({"C": decays.tolist(), "d": d.tolist(), "lb": 0}, "ub=0:inf")
    assert points[-1]["parameter"] == pytest.approx(max(points[-1]["x"]))
    assert "for ever" not in notes
