"""The Python package as its users call it."""

import copy
import gc
import json
import pickle
import signal
import sys
import threading
import time
import warnings

import h5py
import nnqp
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

# The nearest point to (3, -4, 1) with x >= 0 and sum(x) <= 2 is (2, 0, 0).
EYE, TARGET, ONES = np.eye(3), np.array([3.0, -4.0, 1.0]), np.ones((1, 3))
NEAREST = {"C": EYE, "d": TARGET, "C_ineq": ONES, "d_ineq": [2], "lb": 0}


def assert_near(found, wanted):
    np.testing.assert_allclose(found, wanted, atol=1e-9)


def long_problem(n=1200):
    """One constraint a step, so that it takes a second or so."""
    rng = np.random.default_rng(1)
    A = rng.standard_normal((3 * n, n))
    return {"P": np.eye(n), "q": 100 * rng.standard_normal(n), "A": A, "u": 1, "engine": "classic"}


def test_a_result_has_the_point_the_multipliers_and_the_record():
    result = nnqp.solve(**NEAREST)
    assert (result.status, result.certificate, result.message) == ("optimal", None, None)
    assert_near(result.x, [2, 0, 0])
    assert_near(result.y, [1])
    assert_near(result.z, [0, -5, 0])
    assert_near(result.objective, 9)
    assert max(result.residuals) < 1e-9
    assert result.iterations == sum(phase.iterations for phase in result.phases)
    assert result.seconds > 0 and result.engine != "auto" and "optimal" in repr(result)
    for twin in pickle.loads(pickle.dumps(nnqp.solve(**NEAREST))), copy.deepcopy(result):
        assert (twin.x.tolist(), twin.engine) == (result.x.tolist(), result.engine)


@pytest.mark.parametrize(
    "keys",
    [
        {"P": EYE, "q": -TARGET, "A": ONES, "u": 2},
        {"P": EYE, "q": -TARGET, "G": ONES[0], "h": 2, "A": None, "b": None},
        {"H": EYE, "f": -TARGET, "A": ONES, "b": [2]},
        {"H": EYE, "g": -TARGET, "C": ONES, "l": [None], "u": [2]},
        {"R": EYE, "s": TARGET[:, None], "G": ONES, "h": 2, "A": np.zeros((0, 3)), "b": []},
        {"P": -EYE, "q": TARGET, "A": ONES, "u": 2, "maximise": True},
        {"C": EYE, "d": TARGET, "subject_to": ["sum(*) <= 2", "x1 <= 5"]},
        {"c": [-2, 1, -1], "A_ub": ONES, "b_ub": [2]},
        {"C": EYE, "d": TARGET, "A": ONES, "b": 2, "convention": "matlab"},
    ],
)
def test_every_convention(keys):
    assert_near(nnqp.solve(**keys, lb=0).x, [2, 0, 0])


def unsorted_with_repeats(a):
    whole = sp.csr_array(a)
    index = np.concatenate(
        [[*row[::-1], *row] for row in np.split(whole.indices, whole.indptr[1:-1])]
    )
    data = np.concatenate([[*row[::-1], *row] for row in np.split(whole.data, whole.indptr[1:-1])])
    return sp.csr_array((data / 2, index.astype(np.int64), 2 * whole.indptr), shape=a.shape)


@pytest.mark.parametrize(
    "kind",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.ma.array,
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: a[::-1].copy()[::-1],
        *(lambda a, t=t: a.astype(t) for t in ("i1", "f4", ">f8", "g", object)),
        *(sp.csr_array, sp.csc_matrix, sp.coo_array, sp.dok_matrix, sp.dia_array),
        unsorted_with_repeats,
    ],
)
def test_every_kind_of_matrix(kind):
    C = np.array([[1.0, 2, 0], [0, 1, 3], [0, 0, 1], [5, 0, 1]])
    assert_near(nnqp.solve(C=kind(C), d=C @ TARGET).x, TARGET)


def test_bounds_by_name_and_absent_bounds():
    names = ["a", "b", "\u00e7"]
    assert_near(nnqp.solve(C=EYE, d=TARGET, variable_names=names, lb={"\u00e7": 2}).x, [3, -4, 2])
    assert_near(
        nnqp.solve(C=EYE, d=TARGET, lb=[None, "-inf", 2], ub=[0, np.inf, 1e20]).x, [0, -4, 2]
    )


def test_verdicts_come_with_their_certificates():
    result = nnqp.solve(**NEAREST | {"d_ineq": -1})
    assert (result.status, result.x, result.objective) == ("infeasible", None, None)
    assert_near(ONES.T @ result.certificate["y"] + result.certificate["z"], 0)
    assert result.certificate["y"][0] > 0
    assert nnqp.solve(**NEAREST, ub=[1, -1, 1]).certificate == {"crossed": ("variable", 1)}
    assert nnqp.solve(q=[-1.0], lb=0).certificate["direction"][0] > 0
    assert nnqp.solve(P=-EYE, q=TARGET).status == "nonconvex"


def corrupt_sparse():
    a = sp.csr_array(EYE)
    a.indices[1] = 7
    return a


def endless():
    group = {}
    group["shape"] = group
    return group


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lbb": 0}, 'unknown key "lbb"; the nearest known key is "lb"'),
        ({"d": [1, 2]}, "d has 2 entries"),
        ({"d": [1, np.nan, 2]}, "entry 2 of d is not a number"),
        ({"d": TARGET * 1j}, "d is not an array of real numbers"),
        ({"d": np.ma.masked_less(TARGET, 0)}, "masked"),
        ({"d": np.ones((3, 2))}, "solve_columns"),
        ({"d": "three"}, "not a number"),
        ({"d": object()}, "d is not an array"),
        ({"C": [[1, 2], [3]]}, "C is not an array"),
        ({"C": np.ones((3, 3, 3))}, "3 dimensions"),
        ({"C": corrupt_sparse()}, r"C has an entry at \(1, 7\)"),
        ({"engine": "steam"}, "engine cannot be 'steam'"),
        ({"eps_abs": "small"}, "eps_abs cannot be 'small'"),
        ({"time_limit": -1}, "time_limit takes a number"),
        ({"subject_to": 3}, "must be a text"),
        ({"subject_to": "tin <= 1"}, "tin"),
        ({"convention": 3}, "convention is 3, not one of nnqp"),
    ],
)
def test_bad_input_raises_with_the_cause(change, message):
    with pytest.raises(nnqp.Error, match=message):
        nnqp.solve(**NEAREST | change)


def test_a_value_that_holds_itself_raises():
    with pytest.raises(RecursionError):
        nnqp.solve(C=endless(), d=TARGET)


def test_warnings_point_at_the_caller():
    with pytest.warns(UserWarning, match="not symmetric") as caught:
        nnqp.solve(P=[[2, 1], [0.5, 2]], q=[1, 1])
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="adds no column"):
        nnqp.solve(**NEAREST, intercept=True)
    with warnings.catch_warnings(), pytest.raises(UserWarning):
        warnings.simplefilter("error")
        nnqp.Solver(P=[[2, 1], [0.5, 2]], q=[1, 1])


def test_columns_of_d():
    results = nnqp.solve_columns(C=EYE, d=np.c_[TARGET, -TARGET], lb=0)
    assert_near([result.x for result in results], [[3, 0, 1], [0, 4, 0]])


def test_a_solver_takes_updates_and_keeps_copies():
    d = TARGET.copy()
    solver = nnqp.Solver(**NEAREST | {"d": d})
    d[:] = 0
    first = solver.solve()
    solver.update(d_ineq=9)
    assert_near(solver.solve().x, [3, 0, 1])
    with pytest.raises(nnqp.Error, match="ub has 2 entries"):
        solver.update(d=-TARGET, ub=[1, 2])
    assert_near(solver.solve().x, [3, 0, 1])
    solver.update(C=2 * EYE, lb=None)
    assert_near(solver.solve().x, TARGET / 2)
    del solver
    assert_near(first.x, [2, 0, 0])
    assert first.phases


def test_warm_starts_and_limits():
    keys = long_problem(30)
    best = nnqp.solve(**keys)
    solver = nnqp.Solver(**keys, max_iterations=5)
    assert solver.solve().status == "limit"
    solver.warm_start(best.x, best.y, best.z)
    assert solver.solve().status == "optimal"
    solver.warm_start()
    assert solver.solve().status == "limit"
    with pytest.raises(nnqp.Error, match="y must be a vector of 90 numbers"):
        solver.warm_start(y=best.x)


@pytest.mark.filterwarnings("ignore:the least-squares cost")
@pytest.mark.parametrize("extension", ["json", "mat", "npz", "qps", "lp"])
def test_files_go_both_ways(tmp_path, extension):
    path = tmp_path / f"caf\u00e9.{extension}"
    nnqp.write(path, **NEAREST, variable_names=["a", "b", "c"])
    keys = nnqp.read(path)
    assert keys["variable_names"] == ["a", "b", "c"]
    assert_near(nnqp.Solver(**keys).solve().x, [2, 0, 0])


def test_what_other_readers_return_is_a_problem(tmp_path):
    nnqp.write(tmp_path / "a.json", **NEAREST)
    assert_near(nnqp.solve(**json.loads((tmp_path / "a.json").read_text())).x, [2, 0, 0])
    scipy.io.savemat(tmp_path / "a.mat", NEAREST)
    assert_near(nnqp.solve(**scipy.io.loadmat(tmp_path / "a.mat")).x, [2, 0, 0])


def test_sparse_blocks_are_read_with_or_without_scipy(tmp_path, monkeypatch):
    eye, d = sp.eye_array(40, format="csr"), np.arange(80.0).reshape(40, 2)
    nnqp.write(tmp_path / "a.json", C=eye, d=d, C_ineq=eye[:3], d_ineq=-1, C_eq=eye[5:7], d_eq=4)
    keys = nnqp.read(tmp_path / "a.json")
    assert (keys["C_eq"] != eye[5:7]).nnz == 0 and (keys["d"] == d).all()
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    x = nnqp.solve_columns(**nnqp.read(tmp_path / "a.json"))[1].x
    assert_near(x[:8], [-1, -1, -1, 7, 9, 4, 4, 15])


def test_mat_version_7_3_is_read_beside_another_hdf5(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        for key, value in NEAREST.items():
            stored = np.atleast_2d(value).T.astype(float)
            dataset = file.create_dataset(key, data=stored, compression="gzip")
            dataset.attrs["MATLAB_class"] = np.array(b"double", "S7")
    with open(tmp_path / "a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_near(nnqp.solve(**nnqp.read(tmp_path / "a.mat")).x, [2, 0, 0])


def test_a_table_is_read_as_a_fit(tmp_path):
    (tmp_path / "line.csv").write_text("t,y\n1,3\n2,5\n3,7\n")
    keys = nnqp.read(tmp_path / "line.csv", response="y", intercept=True)
    assert_near(nnqp.solve(**keys).x, [1, 2])
    assert_near(nnqp.solve(**keys, subject_to="t <= 1").x, [3, 1])


def test_a_bad_file_is_named(tmp_path):
    (tmp_path / "cut.json").write_text('{"P": [[1')
    for name in "cut.json", "absent.json":
        with pytest.raises(nnqp.Error, match=name):
            nnqp.read(tmp_path / name)


def test_other_threads_run_during_a_solve_and_ctrl_c_ends_it():
    solver, seen = nnqp.Solver(**long_problem()), []

    def meddle():
        while not seen:
            try:
                time.sleep(0.001)
                solver.update()
            except RuntimeError as refusal:
                seen.append(str(refusal))
        signal.raise_signal(signal.SIGINT)

    thread = threading.Thread(target=meddle, daemon=True)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        thread.start()
        solver.solve()
    signal.signal(signal.SIGINT, previous)
    thread.join()
    assert seen == ["the solver is in use by another call"]
    # Had the solve run to its end, this one would start at the optimum.
    solver.update(max_iterations=5)
    assert solver.solve().status == "limit"


def test_calls_leak_nothing():
    def calls():
        for _ in range(150):
            nnqp.solve(**NEAREST).phases.clear()
            nnqp.Solver(**NEAREST | {"C": sp.csr_array(EYE)}).update(lb={"x1": 1})
            try:
                nnqp.solve(**NEAREST | {"d": "three"})
            except nnqp.Error:
                continue
        gc.collect()

    calls()
    before = sys.getallocatedblocks(), sys.getrefcount(TARGET)
    calls()
    assert sys.getallocatedblocks() - before[0] < 75 and sys.getrefcount(TARGET) == before[1]
