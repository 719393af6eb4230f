"""Curves: their problem, the engine for them, and what is printed of them."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import isotonic_regression, nnls

CURVE = "fit t.csv --response y --against t --weights w "


def scatter(nnqp, seed, rows, distinct):
    """Write a table with ties, and return its knots with their weights and mean values."""
    rng = np.random.default_rng(seed)
    t = rng.choice(rng.normal(size=distinct), rows)
    y = t * rng.normal() + t**2 * rng.normal() + rng.normal(size=rows) * rng.choice([0.01, 1])
    w = rng.random(rows) + 0.01
    nnqp.table("t.csv", t=t, y=y, w=w)
    knots, which = np.unique(t, return_inverse=True)
    weights = np.bincount(which, w)
    return knots, weights, np.bincount(which, w * y) / weights


def only_isotonic(result):
    return {phase["name"] for phase in result["phases"]} <= {"setup", "isotonic"}


@pytest.mark.parametrize("seed", range(6))
def test_monotone_agrees_with_scipy(nnqp, seed):
    _, weights, means = scatter(nnqp, seed, [8, 300, 3000][seed % 3], [4, 1000][seed % 3 > 0])
    wanted = isotonic_regression(means, weights=weights, increasing=seed < 3).x
    shape = "--shape " + ("increasing" if seed < 3 else "decreasing")
    for bounds, low, high in [("", -np.inf, np.inf), (" --set lb=-0.2 --set ub=0.5", -0.2, 0.5)]:
        result = nnqp.result(CURVE + shape + bounds)
        assert only_isotonic(result)
        assert_allclose(result["x"], np.clip(wanted, low, high), atol=1e-13)


@pytest.mark.parametrize("seed", range(10))
def test_bounds_gaps_and_idle_variables_agree_with_a_general_engine(nnqp, seed):
    rng, n = np.random.default_rng(seed), 30
    inside = np.sort(rng.integers(-3, 4, n)) / 2
    problem = {
        "C": np.diag(rng.choice([-2, 1, 1, 0], n)).tolist(),
        "d": rng.normal(size=n).tolist(),
        "A": (np.diff(np.eye(n), axis=0) * rng.random((n - 1, 1)))[
            rng.random(n - 1) < 0.9
        ].tolist(),
        "l": -0.1 * (seed % 2),
        "lb": (inside - rng.choice([0, 0.5, 9], n)).tolist(),
        "ub": (inside + rng.choice([0, 0.5, 9], n)).tolist(),
    }
    Path("p.json").write_text(json.dumps(problem))
    result = nnqp.result("p.json")
    assert only_isotonic(result)
    assert result["objective"] == pytest.approx(nnqp.result("p.json --engine sparse")["objective"])


def test_conflicting_bounds_are_proved_by_another_engine(nnqp):
    nnqp.table("t.csv", t=[1, 2, 3], y=[1, 2, 3], w=[1, 1, 1])
    rules = CURVE + "--shape increasing --set lb.t=1=5 --set ub.t=3=4 --print status"
    assert nnqp.run(rules).stdout == "infeasible\n"


@pytest.mark.parametrize("slope", ["", "increasing,", "decreasing,"])
@pytest.mark.parametrize("bend", ["convex", "concave"])
@pytest.mark.parametrize("seed", range(3))
def test_convex_agrees_with_a_sum_of_hinges(nnqp, seed, slope, bend):
    knots, weights, means = scatter(nnqp, seed, 120, 60)
    sign = 1 if bend == "convex" else -1
    direction = -1 if slope and (slope == "increasing,") != (sign > 0) else 1
    hinges = sign * np.maximum(direction * (knots[:, None] - knots), 0)
    free = np.c_[np.ones_like(knots)] if slope else np.c_[np.ones_like(knots), knots]
    basis, root = np.c_[hinges, free, -free], np.sqrt(weights)
    wanted = basis @ nnls(basis * root[:, None], means * root, maxiter=10**4)[0]
    result = nnqp.result(CURVE + f"--shape {slope}{bend}")
    assert only_isotonic(result)
    assert_allclose(result["x"], wanted, atol=1e-8)


@pytest.mark.parametrize("side", [-0.01, 0.01])
def test_a_least_bend_agrees_with_a_general_engine(nnqp, side):
    scatter(nnqp, 1, 60, 40)
    fit = CURVE + f"--shape convex,decreasing --set l={side}"
    result = nnqp.result(fit)
    assert only_isotonic(result)
    assert_allclose(result["x"], nnqp.result(fit + " --engine classic")["x"], atol=1e-8)


@pytest.mark.parametrize("shape", ["convex", "concave,increasing", "convex,increasing"])
@pytest.mark.parametrize("smooth", [0.01, 1e5])
def test_smoothed_corners_agree_with_a_general_engine(nnqp, shape, smooth):
    rng = np.random.default_rng(3)
    t = rng.choice(400, 60, replace=False) / 200 - 0.7
    y = (t**2 if "convex" in shape else -(t**2)) + 0.1 * rng.normal(size=t.size)
    nnqp.table("t.csv", t=t, y=y)
    command = f"fit t.csv --response y --against t --shape {shape} --set smooth={smooth}"
    result = nnqp.result(command)
    assert only_isotonic(result)
    assert_allclose(result["x"], nnqp.result(command + " --engine classic")["x"], atol=1e-9)


@pytest.mark.parametrize("shape", ["convex", "concave", "convex,increasing", "concave,increasing"])
@pytest.mark.parametrize(
    "rules",
    [
        "--set lb=-0.1 --set ub=0.15",
        "--set lb=0 --subject-to sum(*)=4",
        "--set lb.t=0=-0.5 --set ub.t=0=-0.5",
        "--set ub=0.05 --set smooth=0.1",
    ],
)
def test_bounds_and_side_rows_agree_with_a_general_engine(nnqp, shape, rules):
    rng = np.random.default_rng(4)
    t = np.r_[0, rng.choice(np.arange(1, 400), 149, replace=False)] / 400
    y = (1 if "convex" in shape else -1) * (2 * (t - 0.5) ** 2 - 0.2) + 0.3 * (t - 0.5)
    nnqp.table("t.csv", t=t, y=rng.normal(y, 0.05), w=rng.uniform(0.5, 2, t.size))
    command = CURVE + f"--shape {shape} {rules}"
    result = nnqp.result(command)
    assert only_isotonic(result)
    assert any(result["z"])
    assert_allclose(result["x"], nnqp.result(command + " --engine classic")["x"], atol=1e-9)


def test_a_long_curve_lies_exactly_on_its_floor(nnqp):
    """Mirrored data give a mirrored curve, which is level across the dip."""
    t = np.linspace(-1, 1, 5001)
    nnqp.table("t.csv", t=t, y=abs(t) - 0.5 + 0.1 * np.cos(900 * t), w=np.ones(t.size))
    result = nnqp.result(CURVE + "--shape convex --set lb=0")
    x = np.array(result["x"])
    assert only_isotonic(result)
    assert not x[abs(t) < 0.45].any()
    assert_allclose(x, x[::-1], atol=1e-11)
    assert_allclose(x, np.maximum(abs(t) - 0.5, 0), atol=0.1)


def test_side_rows_that_conflict_are_proved_by_another_engine(nnqp):
    scatter(nnqp, 1, 200, 100)
    rules = "--shape convex --set lb=1 --subject-to sum(*)=3 --print status"
    assert nnqp.run(CURVE + rules).stdout == "infeasible\n"


def test_errors_of_a_broken_line(nnqp):
    rng = np.random.default_rng(0)
    t = np.sort(rng.random(400))
    nnqp.table("t.csv", t=t, y=t**2 + 1e-4 * rng.normal(size=400), w=np.ones(400))
    result = nnqp.result(CURVE + "--shape convex")
    found = result["statistics"]
    corners = t[np.r_[True, np.diff(np.diff(result["x"]) / np.diff(t)) > 1e-7, True]]
    hats = np.column_stack([np.interp(t, corners, unit) for unit in np.eye(len(corners))])
    leverage = (np.linalg.qr(hats)[0] ** 2).sum(axis=1)
    assert found["degrees_of_freedom"] == 400 - len(corners)
    assert_allclose(found["standard_errors"], found["residual_sd"] * np.sqrt(leverage), rtol=1e-7)


def test_print_fit_and_predict(nnqp):
    nnqp.table("t.csv", t=[4, 1, 2, 1], y=[9, 3, 1, 2], w=[1, 1, 1, 1])
    fit = CURVE + "--shape increasing "
    assert nnqp.result(fit)["variable_names"] == ["t=1", "t=2", "t=4"]
    assert_allclose(
        nnqp.numbers(fit + "--print fit"), [[1, 3, 2, 1], [1, 2, 2, 0], [2, 1, 2, -1], [4, 9, 9, 0]]
    )
    assert_allclose(nnqp.numbers(fit + "--predict -", stdin="3\n0\n2.5\n7\n"), [5.5, 2, 3.75, 9])


def test_dates_keep_their_spacing(nnqp):
    days = ["2024-03-01", "2024-02-27", "2024-02-28"]
    nnqp.table("t.csv", t=days, y=[3, 0, 1], w=[1, 1, 1])
    result = nnqp.result(CURVE + "--set smooth=1000")
    assert result["variable_names"] == ["t=" + day for day in sorted(days)]
    assert_allclose(result["x"], [0, 1, 3], atol=1e-9)
    assert_allclose(nnqp.numbers(CURVE + "--predict -", stdin="t\n2024-02-29T12:00\n"), 2.5)


@pytest.mark.parametrize("shape", ["", "--shape increasing", "--shape convex"])
def test_stiff_smoothing_on_knots_that_nearly_coincide(nnqp, shape):
    rng = np.random.default_rng(0)
    t = np.sort(rng.uniform(0, 1, 1000))
    y = 3 * t + rng.normal(size=t.size)
    nnqp.table("t.csv", t=t, y=y)
    result = nnqp.result(f"fit t.csv --response y --against t --set smooth=1e14 {shape}")
    assert result["status"] == "optimal"
    assert_allclose(result["x"], np.polyval(np.polyfit(t, y, 1), t), atol=1e-3)


def test_close_abscissae_are_sorted_by_their_last_bits(nnqp):
    steps = np.random.default_rng(0).permutation(500) - 250
    nnqp.table("t.csv", t=np.sign(steps) + steps * 2.0**-50, y=steps, w=np.ones(500))
    assert_allclose(nnqp.result(CURVE)["x"], np.sort(steps), atol=1e-9)


def test_a_curve_is_an_ordinary_problem(nnqp):
    scatter(nnqp, 0, 40, 20)
    options = "--response y --against t --shape concave --set smooth=0.01"
    result = nnqp.result("fit t.csv " + options)
    assert nnqp.run("convert t.csv p.json " + options).returncode == 0
    assert_allclose(nnqp.result("p.json")["x"], result["x"], atol=1e-9)
    Path("r.json").write_text(json.dumps(result))
    assert nnqp.run("check t.csv r.json " + options).returncode == 0
