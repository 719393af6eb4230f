"""The code that `nnqp convert IN NAME.c` writes, compiled and run."""

import ctypes
import json
import os
import subprocess
import sys

import numpy as np
import pytest

sys.path.insert(0, os.environ["EXAMPLES"])
import afti_f16

STRICT = (
    "-std=c11 -Werror -Wall -Wextra -Wpedantic -Wshadow -Wdouble-promotion -Wmissing-prototypes"
)
PORTFOLIO = os.path.join(os.environ["EXAMPLES"], "portfolio.json")


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words, text=None):
    return subprocess.run(words, input=text, capture_output=True, text=True, check=False)


def succeed(*words, text=None):
    done = run(*words, text=text)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def compile_c(*words):
    succeed("cc", *STRICT.split(), *words, "-lm")


@pytest.mark.parametrize(
    ("precision", "real", "accuracy"), [("double", np.float64, 1e-9), ("single", np.float32, 2e-3)]
)
def test_it_flies_the_aircraft_as_nnqp_does(tmp_path, precision, real, accuracy):
    plane = afti_f16.Controller(10)
    start = plane.vectors(np.zeros(6), 0)
    (tmp_path / "f16.json").write_text(afti_f16.to_json({"C": plane.C, "A": plane.A, **start}))
    succeed("nnqp", "convert", "f16.json", "f16.c", "--precision", precision)
    compile_c(
        "-Os" if precision == "single" else "-O0", "-shared", "-fPIC", "f16.c", "-o", "f16.so"
    )
    library = ctypes.CDLL(str(tmp_path / "f16.so"))

    rows, n = plane.A.shape
    solution = np.zeros(2 * n + rows + 1, real)
    state, lines, plans = np.zeros(6), [], []
    for step in range(round(afti_f16.DURATION / afti_f16.STEP)):
        vectors = plane.vectors(state, afti_f16.pitch_wanted(step * afti_f16.STEP))
        data = np.concatenate([*vectors.values(), [-np.inf] * n, [np.inf] * n]).astype(real)
        assert library.f16_solve(data.ctypes, 200, solution.ctypes) == 0
        lines.append(afti_f16.to_json(vectors))
        plans.append(solution[:n].astype(float))
        state = afti_f16.advance(state, plans[-1][:2])

    results = succeed("nnqp", "stream", "f16.json", text="\n".join(lines) + "\n").splitlines()
    exact = np.array([json.loads(result)["x"] for result in results])
    assert np.abs(exact).max() > afti_f16.INPUT_LIMIT / 2
    assert np.abs(plans - exact).max() < accuracy * afti_f16.INPUT_LIMIT


def test_two_solvers_link_into_one_program_and_need_only_libm(tmp_path):
    succeed("nnqp", "convert", PORTFOLIO, "wide.c")
    succeed("nnqp", "convert", PORTFOLIO, "2 narrow.c", "--precision", "single")
    (tmp_path / "main.c").write_text("""
        #include "2 narrow.h"
        #include "wide.h"
        #include <stdio.h>
        int main(void) {
            wide_data a = wide_stored;
            wide_solution x;
            solver_2_narrow_solution y;
            a.l[WIDE_ROW_return] = 9;
            if (wide_solve(&a, WIDE_MAX_STEPS, &x) != WIDE_SOLVED ||
                solver_2_narrow_solve(&solver_2_narrow_stored, 20, &y) != SOLVER_2_NARROW_SOLVED)
                return 1;
            printf("%.9f %.4f", x.x[WIDE_X_emerging], (double)y.x[SOLVER_2_NARROW_X_bonds]);
            wide_reset();
            printf(" %d", wide_solve(&a, 1, &x) == WIDE_LIMIT && x.steps == 1);
            a.l[WIDE_ROW_return] = 10;
            printf(" %d", wide_solve(&a, WIDE_MAX_STEPS, &x) == WIDE_CONFLICT);
            a.q[0] = a.u[WIDE_ROW_return];
            printf(" %d", wide_solve(&a, WIDE_MAX_STEPS, &x) == WIDE_INVALID);
        }""")
    compile_c("-c", "main.c", "wide.c", "2 narrow.c")
    compile_c("main.o", "wide.o", "2 narrow.o", "-o", "both")
    bonds = json.loads(succeed("nnqp", "solve", PORTFOLIO, "--format", "json"))["x"][1]
    assert succeed("./both") == f"1.000000000 {bonds:.4f} 1 1 1"
    symbols = succeed("nm", "--extern-only", "--format=just-symbols", "wide.o").split()
    outside = {name for name in symbols if not name.startswith(("_", "wide_"))}
    assert outside <= {"sqrt", "fabs", "memcpy", "memmove", "memset"}


RANDOM = np.random.default_rng(3)
UNITS = np.array([1e-9, 1, 1e12, 1e4])
PROBLEMS = {
    "leaf": {
        "P": [[-2, 1], [1, -3]],
        "q": [4, 9],
        "maximise": True,
        "ub": [1, None],
        "variable_names": ["a */ b", "a  b"],
    },
    "nnls": {
        "C": (RANDOM.normal(size=(6, 4)) * UNITS).tolist(),
        "d": RANDOM.normal(size=6).tolist(),
        "weights": [1, 2, 0, 4, 5, 6],
        "A": [UNITS.tolist(), (UNITS * [1, -1, 0, 0] * 1e9).tolist()],
        "l": [3, 2e9],
        "u": [3, None],
        "row_names": ["\u00e9", "@core@"],
    },
    "sparse": {
        "C": RANDOM.normal(size=(5, 40)).tolist(),
        "d": RANDOM.normal(size=5).tolist(),
        "ridge": 0.5,
        "smooth": 3,
        "q": np.linspace(-1, 1, 40).tolist(),
        "A": (np.eye(39, 40) - np.eye(39, 40, 1)).tolist(),
        "u": -0.01,
        "soft": [10, 0, 0] * 13,
    },
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_its_main_prints_what_nnqp_finds(name):
    problem = json.dumps(PROBLEMS[name])
    succeed("nnqp", "convert", "-", f"{name}.c", "--precision", "single", text=problem)
    compile_c("-DNNQP_MAIN", f"{name}.c", "-o", "main")
    exact = json.loads(succeed("nnqp", "solve", "-", "--format", "json", text=problem))["x"]
    np.testing.assert_allclose(np.array(succeed("./main").split(), float), exact, rtol=1e-3)


@pytest.mark.parametrize(
    ("problem", "precision", "cause"),
    [
        ({"P": [[1, 1], [1, 1]], "q": [1, 0], "lb": 0}, "double", "not positive definite"),
        ({"P": [[1, 2], [2, 1]], "q": [1, 0]}, "double", "not positive definite"),
        ({"C": [[0.1, 0.3], [0.2, 0.6], [0.3, 0.9]], "d": [1, 2, 4]}, "double", "add a ridge"),
        ({"P": [[1, 1], [1, 1 + 1e-9]], "q": [1, 0]}, "single", "too high for single"),
        ({"C": [[1]], "d": [1], "lasso": 0.5}, "double", "a lasso is none"),
        ({"P": [[1]], "q": [1e60]}, "single", "range of single"),
    ],
)
def test_a_problem_beyond_the_core_is_refused_with_the_cause(tmp_path, problem, precision, cause):
    done = run("nnqp", "convert", "-", "no.c", "--precision", precision, text=json.dumps(problem))
    assert done.returncode == 1
    assert cause in done.stderr
    assert not list(tmp_path.iterdir())


def test_doubts_about_the_stored_problem_are_told():
    done = run("nnqp", "convert", PORTFOLIO, "greedy.c", "--set", "l.return=10")
    assert done.returncode == 0
    assert "the stored problem is infeasible" in done.stderr
