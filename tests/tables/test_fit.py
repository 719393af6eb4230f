"""The options of fit, its predictions and its statistics."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

BIRDS = """ring,species,wing,tail,sure,mass
a1,wren,47,30,1,9.1
a2,robin,72,55,2,18.3
a3,tit,64,NA,1,11.2
a4,wren,49,33,3,9.9
a5,,70,57,1,17.0
a6,robin,75,54,1,19.6
a7,tit,62,50,2,10.4
a8,tit,66,52,1,12.0
a9,robin,71,59,2,17.2
b1,wren,46,31,1,8.4
b2,tit,65,49,4,11.9
b3,owl,,140,1,
"""
FIT = "fit birds.csv --response mass --missing drop"
WHOLE = FIT + " --intercept --categories species --weights sure"


@pytest.fixture(autouse=True)
def birds(nnqp):
    Path("birds.csv").write_text(BIRDS)


def test_agrees_with_statsmodels(nnqp):
    """The values are those of wls("mass ~ C(species) + wing + tail", weights=sure)."""
    result = nnqp.result(WHOLE)
    found = result["statistics"]
    assert result["variable_names"] == ["intercept", "species=tit", "species=wren", "wing", "tail"]
    assert_allclose(
        result["x"],
        [-11.028070214, -3.4916499857, 0.517044059744, 0.485130111524, -0.104225599965],
        rtol=1e-10,
    )
    assert_allclose(
        found["standard_errors"],
        [2.90020299903, 0.343444728206, 1.08788558608, 0.0304757915198, 0.0286876555154],
        rtol=1e-10,
    )
    assert_allclose(
        [found["r_squared"], found["residual_sd"]], [0.999429897973, 0.17672017807], rtol=1e-10
    )
    assert (found["rows"], found["degrees_of_freedom"]) == (9, 4)
    assert "dropped 3 rows" in result["warnings"][0]


def test_lasso_agrees_with_scikit_learn(nnqp):
    """Lasso(alpha=30 / 10): scikit-learn divides the squares by the number of rows."""
    result = nnqp.result(FIT + " --intercept --columns wing,tail,sure --set lasso=30")
    assert_allclose(result["x"], [-6.23353552063, 0.314824005147, 0.0, -0.0], rtol=1e-8, atol=1e-10)
    assert result["statistics"]["standard_errors"] == [None] * 4


@pytest.mark.parametrize(
    "options, names",
    [
        ("", "wing tail sure"),
        ("--columns tail,WING", "tail wing"),
        ("--columns ?a*,w* --intercept", "intercept tail wing"),
        ("--columns * --drop t* --weights sure", "wing"),
        ("--columns wing --categories species", "wing species=robin species=tit species=wren"),
        ("--drop wing,tail --categories sure --intercept", "intercept sure=2 sure=3 sure=4"),
        ("--drop * --intercept", "intercept"),
    ],
)
def test_choice_of_columns(nnqp, options, names):
    assert nnqp.result(f"{FIT} {options}")["variable_names"] == names.split()


def test_levels_sort_by_value_and_names_may_hold_commas(nnqp):
    Path("t.csv").write_text('"a, b",k,y\n1,10,1\n2,9,2\n4,10,2\n3,100,5\n')
    result = nnqp.result("fit t.csv --response y --categories k --columns", "a, b,k")
    assert result["variable_names"] == ["a, b", "k=9", "k=10", "k=100"]


@pytest.mark.parametrize(
    "options, said",
    [
        ("--columns wings", 'no column is headed "wings"; the nearest is "wing"'),
        ("--drop tal*", '--drop: no column matches "tal*"; the nearest is "tail"'),
        ("--columns species", "name it in --categories"),
        ("--columns mass", "is the response"),
        ("--weights mass", "another part"),
        ("--drop *", "no column of numbers is left"),
        ("--against species", 'line 2: column 2 (species) holds "wren"'),
        ("--sheet one", "workbook"),
    ],
)
def test_bad_choices(nnqp, options, said):
    assert said in nnqp.error(f"{FIT} {options}")


@pytest.mark.parametrize(
    "options, said",
    [
        ("--missing skip", "error or drop"),
        ("--shape convex", "--against"),
        ("--against wing --shape rising", "expected increasing"),
        ("--against wing --shape convex,concave", "cannot be both"),
        ("--against wing --intercept", "does not go with"),
        ("--set d=0", "makes that part"),
    ],
)
def test_bad_command_lines(nnqp, options, said):
    assert said in nnqp.error(f"fit birds.csv --response mass {options}", code=2)


def test_gaps_and_weights_are_placed(nnqp):
    assert 'line 4: column 4 (tail) holds "NA"' in nnqp.error("fit birds.csv --response mass")
    nnqp.table("t.csv", a=[1, "x", 3], w=[1, 1, -1], e=["", "", ""], y=[1, 2, 3])
    fit = "fit t.csv --response y --missing drop "
    assert 'line 3: column 1 (a) holds "x"' in nnqp.error(fit + "--columns a")
    assert "line 4: the weight" in nnqp.error(fit + "--columns w --weights w")
    assert "every row has a gap (3 in e)" in nnqp.error(fit + "--columns e")


def test_doubtful_columns_and_levels_are_named(nnqp):
    nnqp.table(
        "t.csv", id=[1, 2, 3], k=["oak", "Oak.", "elm"], u=list("abc"), v=list("ccd"), y=[1, 2, 4]
    )
    numbering, words, twins = nnqp.result("fit t.csv --response y --categories k")["warnings"]
    assert "(id)" in numbering and ": u, v;" in words and '"Oak." and "oak"' in twins


def test_predictions_go_by_name(nnqp):
    base, tit, _, wing, tail = nnqp.result(WHOLE)["x"]
    Path("new.csv").write_text("tail,note,wing,species\n50,x,60,tit\n51,y,70,robin\n52,z,,tit\n")
    wanted = [base + tit + 60 * wing + 50 * tail, base + 70 * wing + 51 * tail, np.nan]
    assert_allclose(nnqp.numbers(WHOLE + " --predict new.csv"), wanted, rtol=1e-13)
    Path("new.csv").write_text("species,wing,tail\nwren,1,1\nowl,1,1\n")
    said = nnqp.error(WHOLE + " --predict new.csv")
    assert 'new.csv: line 3: column 1 (species) holds "owl", a level' in said
    Path("new.csv").write_text("species,wing\nwren,1\n")
    assert 'no column is headed "tail"' in nnqp.error(WHOLE + " --predict new.csv")


def test_predictions_from_words_alone(nnqp):
    nnqp.table("t.csv", k=["a", "b", "a"], y=[1, 5, 3])
    fit = "fit t.csv --response y --categories k --predict -"
    assert_allclose(nnqp.numbers(fit, stdin="k\nb\na\n"), [5, 2])


def exact_errors(C, d):
    """Gauss-Jordan elimination on the normal equations, in rational arithmetic."""
    C, d = (np.vectorize(Fraction, otypes=[object])(a) for a in (C.tolist(), d.tolist()))
    m, n = C.shape
    rows = np.c_[C.T @ C, np.eye(n, dtype=int), C.T @ d]
    for i in range(n):
        rows[i] /= rows[i, i]
        rows -= np.outer(rows[:, i] * (np.arange(n) != i), rows[i])
    residual = d - C @ rows[:, -1]
    return np.sqrt((residual @ residual / (m - n) * rows[:, n:].diagonal()).astype(float))


@pytest.mark.parametrize("degree, first", [(6, 0), (9, 30)])
def test_ten_digits_on_a_polynomial(nnqp, degree, first):
    C = np.vander(first + np.arange(21.0), degree + 1, increasing=True)
    d = C[:, :3].sum(axis=1) + np.random.default_rng(0).normal(size=21) * 1e3
    nnqp.table("t.csv", y=d, **{f"t{k}": C[:, k] for k in range(1, degree + 1)})
    found = nnqp.result("fit t.csv --response y --intercept")["statistics"]
    assert_allclose(found["standard_errors"], exact_errors(C, d), rtol=1e-10)


def test_active_constraints_count_as_equalities(nnqp):
    rng = np.random.default_rng(1)
    a, b, c, e = rng.normal(size=(4, 30))
    y = 0.7 * a + 0.5 * b - c + 0.1 * rng.normal(size=30)
    nnqp.table("t.csv", a=a, b=b, c=c, e=e, y=y)
    rules = ["sum(*) = 1", "c >= 0", "a <= 9 b + 9", "fixed: 2 e + c = 0", "a + b + c = 1"]
    result = nnqp.result("fit t.csv --response y", *(f"--subject-to={rule}" for rule in rules))
    found, (error,) = result["statistics"], exact_errors((a - b)[:, None], y - b)
    assert found["standard_errors"] == [pytest.approx(error), pytest.approx(error), None, None]
    assert found["degrees_of_freedom"] == 29
    assert found["r_squared"] == pytest.approx(1 - 2 * result["objective"] / (y @ y))


def test_dependent_columns_are_named(nnqp):
    rng = np.random.default_rng(2)
    year, age, other, y = *rng.integers(0, 60, (2, 40)), *rng.normal(size=(2, 40))
    nnqp.table("t.csv", year=year + 1990, born=year + 1990 - age, other=other, age=age, y=y)
    done = nnqp.run("fit t.csv --response y --intercept --format json")
    assert "columns year, born, age depend" in done.stderr
    errors = json.loads(done.stdout)["statistics"]["standard_errors"]
    wanted = exact_errors(np.c_[np.ones(40), year + 1990, other, age], y)
    assert errors == [pytest.approx(wanted[0]), None, None, pytest.approx(wanted[2]), None]


@pytest.mark.parametrize("offset", [2000, 1e7])
def test_many_levels(nnqp, offset):
    rng = np.random.default_rng(4)
    k, (a, y) = np.arange(600) % 40, rng.normal(size=(2, 600))
    nnqp.table("t.csv", k=k, odd=k % 2, a=a + offset, y=y)
    found = nnqp.result("fit t.csv --response y --categories k")["statistics"]
    within = (a + offset - offset).reshape(-1, 40)
    spread = np.linalg.norm(within - within.mean(axis=0))
    assert found["degrees_of_freedom"] == 600 - 41
    assert [error is None for error in found["standard_errors"][:41]] == [*(k[:40] % 2 == 1), True]
    assert found["standard_errors"][41] == pytest.approx(found["residual_sd"] / spread, rel=1e-8)


def test_more_columns_than_rows(nnqp):
    nnqp.table("t.csv", a=[1, 0, 0], b=[0, 1, 1], c=[0, 2, 2], e=[0, 3, 3], y=[5, 1, 3])
    found = nnqp.result("fit t.csv --response y")["statistics"]
    assert found["standard_errors"] == [pytest.approx(2**0.5), None, None, None]


def test_the_header_of_d_names_its_problems(nnqp):
    nnqp.table("C.csv", nm=[400, 500], a=[1, 2])
    nnqp.table("d.csv", nm=[500, 400], north=[4, 2], south=[6, 3])
    lines = nnqp.run("--set C=C.csv --set d=d.csv --format json").stdout.splitlines()
    found = {r["name"]: r["x"] for r in map(json.loads, lines)}
    assert found == {"north": [pytest.approx(2)], "south": [pytest.approx(3)]}


def test_typed_rows_can_be_set_and_streamed(nnqp):
    Path("p.json").write_text('{"P": [[1, 0], [0, 1]], "q": [-4, -4], "G": [[1, 0]], "h": [3]}')
    rule = ("--print", "x", "--subject-to", "cap: x2 + x1 <= 100")
    assert_allclose(nnqp.numbers("p.json --set u.cap=2", *rule), [1, 1])
    lines = '{"h": [1]}\n{"G": [[0, 1]]}\n{"u": {"cap": 0}}\n'
    assert_allclose(
        nnqp.numbers("stream p.json", *rule, stdin=lines), [[1, 4], [4, 1], [0, 0]], atol=1e-12
    )


def test_a_stream_follows_a_fit(nnqp):
    rng = np.random.default_rng(3)
    a, b, y, weights = rng.random((4, 6))
    nnqp.table("t.csv", a=a, y=y)
    lines = [
        {"C": b.tolist(), "weights": weights.tolist()},
        {"C": a.tolist(), "weights": [-1] * 6},
        {"ridge": 2},
    ]
    done = nnqp.run(
        "stream t.csv --response y --intercept --format json",
        stdin="".join(json.dumps(line) + "\n" for line in lines),
    )
    first, refused, last = map(json.loads, done.stdout.splitlines())
    C = np.c_[np.ones(6), b]
    gram, pull = C.T * weights @ C, C.T * weights @ y
    assert_allclose(first["x"], np.linalg.solve(gram, pull))
    assert refused["status"] == "error"
    assert_allclose(last["x"], np.linalg.solve(gram + 2 * np.eye(2), pull))
