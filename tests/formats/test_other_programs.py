"""Files exchanged with SciPy, NumPy, h5py and HiGHS. NNQP is the path of the command."""

import gzip
import json
import os
import subprocess
import zipfile

import h5py
import highspy
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

RANDOM = np.random.default_rng(1)
C, D = RANDOM.normal(size=(6, 3)), RANDOM.normal(size=6)
G, H = RANDOM.normal(size=(2, 3)), np.array([0.1, 0.3])
A, B = np.ones((1, 3)), np.array([1.0])
LB, UB = np.array([0.0, -np.inf, -1.0]), np.array([np.inf, 0.7, 2.0])
P, Q = C.T @ C, -C.T @ D
ROWS = {"C_ineq": G, "d_ineq": H, "C_eq": A, "d_eq": B}
BOX = {"lb": LB, "ub": UB}
NO_LOWER = np.full(2, -np.inf)

# One constrained fit in each convention.
CONVENTIONS = {
    "own": {"C": C, "d": D, **ROWS, **BOX},
    "osqp": {
        "P": P,
        "q": Q,
        "A": np.vstack([G, A]),
        "l": np.r_[NO_LOWER, B],
        "u": np.r_[H, B],
        **BOX,
    },
    "qpsolvers": {"P": P, "q": Q, "G": G, "h": H, "A": A, "b": B, **BOX},
    "solve_ls": {"R": C, "s": D, "W": 2 * np.eye(6), "G": G, "h": H, "A": A, "b": B, **BOX},
    "piqp": {
        "P": P,
        "c": Q,
        "A": A,
        "b": B,
        "G": G,
        "h_l": NO_LOWER,
        "h_u": H,
        "x_l": LB,
        "x_u": UB,
    },
    "proxqp": {"H": P, "g": Q, "A": A, "b": B, "C": G, "l": NO_LOWER, "u": H, **BOX},
    "quadprog": {"H": P, "f": Q, "A": G, "b": H, "Aeq": A, "beq": B, **BOX},
    "lsqlin": {"C": C, "d": D, "Aineq": G, "bineq": H, "Aeq": A, "beq": B, **BOX},
    "scipy": {"A": C, "b": D, **ROWS, **BOX},
    "linprog": {
        "Q": P,
        "c": Q,
        "A_ub": G,
        "b_ub": H,
        "A_eq": A,
        "b_eq": B,
        "bounds": np.c_[LB, UB],
    },
    "lsq_linear": {"A": C, "b": D, **ROWS, "bounds": np.array([LB, UB])},
    "capitals": {"H": P, "f": Q, "A_ineq": G, "b_ineq": H, "Aeq": A, "Beq": B, "LB": LB, "UB": UB},
    "qpth": {"Q": P, "p": Q, "G": G, "h": H, "A": A, "b": B, **BOX},
    "qpoases": {
        "H": P,
        "g": Q,
        "A": np.r_[G, A],
        "lbA": np.r_[NO_LOWER, B],
        "ubA": np.r_[H, B],
        **BOX,
    },
    "cvxpy": {"P": P, "q": Q, "F": G, "G": H, "A": A, "b": B, **BOX},
    "solve.QP": {
        "Dmat": P,
        "dvec": -Q,
        "Amat": np.r_[A, -G].T,
        "bvec": np.r_[B, -H],
        "meq": np.array(1),
        **BOX,
    },
    "papers": {
        "Q": P,
        "c": Q,
        "G": np.vstack([G, A, -A]),
        "g": np.r_[H, B, -B],
        "x_lb": LB,
        "x_ub": UB,
    },
}


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def nnqp(*words, code=0, stdin=None):
    done = subprocess.run([os.environ["NNQP"], *words], capture_output=True, input=stdin)
    assert done.returncode == code, done.stderr
    return done


def solve(*words):
    lines = nnqp("solve", "--format", "json", *words).stdout.splitlines()
    return [json.loads(line) for line in lines]


def read_back(*words):
    """The problem as nnqp holds it."""
    nnqp("convert", *words, "back.json")
    with open("back.json") as file:
        return json.load(file)


def refusal(path):
    return nnqp("info", path, code=1).stderr.decode()


def save_json(path, fields):
    with open(path, "w") as file:
        json.dump({key: np.asarray(value).tolist() for key, value in fields.items()}, file)


def put_v73(group, key, value):
    """The class is padded with nulls, as hdf5storage leaves it."""
    if isinstance(value, dict):
        item, kind = group.create_group(key), "struct"
        for name, member in value.items():
            put_v73(item, name, member)
    elif sp.issparse(value):
        item, kind = group.create_group(key), "double"
        item.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        item["jc"] = value.indptr.astype("u8")
        if value.nnz:
            item["ir"], item["data"] = value.indices.astype("u8"), value.data
    elif isinstance(value, str):
        units = np.frombuffer(value.encode("utf-16-le"), "<u2")
        item, kind = group.create_dataset(key, data=units[:, None]), "char"
    elif isinstance(value, list):
        cells = group.file.require_group("#refs#")
        references = [[put_v73(cells, str(len(cells)), cell).ref for cell in value]]
        item, kind = group.create_dataset(key, data=references, dtype=h5py.ref_dtype), "cell"
    elif np.size(value) == 0:
        item, kind = group.create_dataset(key, data=np.zeros(2, "u8")), "double"
        item.attrs["MATLAB_empty"] = np.uint8(1)
    else:
        item = group.create_dataset(key, data=np.atleast_2d(value).T, compression="gzip")
        kind = "double"
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def save_v73(path, fields, then=lambda file: None):
    with h5py.File(path, "w", userblock_size=512) as file:
        for key, value in fields.items():
            put_v73(file, key, value)
        then(file)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def sparsely(fields, layout=sp.csc_matrix):
    return {key: layout(value) if value.ndim == 2 else value for key, value in fields.items()}


CONTAINERS = {
    "json": save_json,
    "v4.mat": lambda path, fields: scipy.io.savemat(
        path, sparsely(fields, sp.csr_matrix), format="4"
    ),
    "v5.mat": scipy.io.savemat,
    "v7.mat": lambda path, fields: scipy.io.savemat(
        path, {"s": sparsely(fields)}, do_compression=True
    ),
    "v73.mat": save_v73,
    "struct73.mat": lambda path, fields: save_v73(path, {"s": sparsely(fields)}),
    "npz": lambda path, fields: np.savez(path, **fields),
    "packed.npz": lambda path, fields: np.savez_compressed(path, **fields),
}


def highs_on(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    return highs


def test_every_convention_in_every_container_gives_the_x_of_highs():
    paths = []
    for name, fields in CONVENTIONS.items():
        for extension, save in CONTAINERS.items():
            paths.append(f"{name}.{extension}")
            save(paths[-1], fields)
    nnqp("convert", "own.json", "own.mps")
    highs = highs_on("own.mps")
    highs.run()
    results = solve(*paths)
    assert len(results) == len(paths)
    assert results[0]["x"] == pytest.approx(highs.getSolution().col_value, abs=1e-6)
    assert results[0]["objective"] == pytest.approx(highs.getObjectiveValue())
    for path, result in zip(paths, results, strict=True):
        assert result["x"] == pytest.approx(results[0]["x"], abs=1e-9), path


NAMES = ["größe", "=1+1", "\U0001f600 x"]


@pytest.mark.parametrize("extension", ["mat", "npz"])
def test_scipy_and_numpy_read_every_bit(extension):
    wide = sp.random(40, 3, 0.05, random_state=1).toarray()
    fields = CONVENTIONS["own"] | {"d": np.c_[D, -D], "A": wide, "u": np.ones(40)}
    save_json("in.json", fields | {"variable_names": NAMES})
    nnqp("convert", "in.json", f"out.{extension}")
    if extension == "mat":
        saved = scipy.io.loadmat("out.mat", squeeze_me=True)
    else:
        saved = np.load("out.npz")
        assert zipfile.ZipFile("out.npz").testzip() is None
    for key, value in fields.items():
        got = saved[key].toarray() if sp.issparse(saved[key]) else saved[key]
        assert np.array_equal(np.squeeze(got), np.squeeze(value)), key
    assert list(saved["variable_names"]) == NAMES
    assert (saved["format"], saved["name"]) == (1, "in")


@pytest.mark.parametrize("extension", ["qps", "mps", "lp"])
def test_highs_reads_every_bit(extension):
    rows = np.vstack([G, A, np.zeros(3), G[:1]])
    low, high = [-np.inf, -2.0, 1.0, -1.0, -np.inf], [0.1, np.inf, 1.0, np.inf, np.inf]
    fields = {"P": -P, "q": Q, "r": 0.1, "A": rows, "l": low, "u": high, "maximise": 1, **BOX}
    names = {"variable_names": ["inf", "end", "1 é"], "row_names": ["RHS", "obj", "st", "", ""]}
    save_json("in.json", fields | names)
    nnqp("convert", "in.json", f"out.{extension}")
    os.replace(f"out.{extension}", path := "out.lp" if extension == "lp" else "out.mps")
    highs = highs_on(path)
    if extension == "lp":  # the constant is the cost of a last variable, fixed at 1
        assert highs.getCol(3)[1:4] == (0.1, 1, 1)
        highs.deleteCols(1, [3])
        highs.changeObjectiveOffset(0.1)
    model = highs.getModel()
    lp, matrix, hessian = model.lp_, model.lp_.a_matrix_, model.hessian_
    triangle = sp.csc_matrix((hessian.value_, hessian.index_, hessian.start_), (3, 3))
    assert np.array_equal(np.tril(triangle.toarray()), np.tril(-P))
    assert np.array_equal(
        sp.csc_matrix((matrix.value_, matrix.index_, matrix.start_), (5, 3)).toarray(), rows
    )
    assert (list(lp.row_lower_), list(lp.row_upper_)) == (low, high)
    assert np.array_equal([lp.col_cost_, lp.col_lower_, lp.col_upper_], [Q, LB, UB])
    assert (lp.offset_, lp.sense_) == (0.1, highspy.ObjSense.kMaximize)


@pytest.mark.parametrize("extension", ["mps", "lp"])
def test_two_sided_rows_and_files_that_highs_writes(extension):
    save_json("in.json", CONVENTIONS["osqp"] | {"l": [-0.3, 0.1, 1], "r": 5})
    nnqp("convert", "in.json", f"ours.{extension}")
    highs = highs_on(f"ours.{extension}")
    highs.writeModel(f"theirs.{extension}")
    highs.run()
    for result in solve("in.json", f"ours.{extension}", f"theirs.{extension}"):
        assert result["objective"] == pytest.approx(highs.getObjectiveValue())


def test_a_large_sparse_matrix_survives_npz():
    n = 5000
    rows = sp.diags([1.0, -0.1], [0, 7], shape=(n, n))
    scipy.io.savemat("p.mat", {"C": 3 * rows.T, "d": np.ones(n), "G": rows, "h": np.ones(n)})
    assert b"C.shape" in nnqp("convert", "p.mat", "p.npz").stderr
    with np.load("p.npz") as file:
        entries = file["C.values"], (file["C.rows"], file["C.cols"])
        assert (sp.coo_matrix(entries, shape=file["C.shape"]) != 3 * rows.T).nnz == 0
    assert read_back("p.npz") == read_back("p.mat")


@pytest.mark.parametrize("order", ["C", "F"])
def test_doubles_in_either_order(order):
    values = np.arange(1.0, 1 + 70 * 131).reshape(70, 131)
    np.savez("p.npz", C=np.asarray(values, order=order), d=np.ones(70))
    assert read_back("p.npz")["C"] == values.tolist()


@pytest.mark.parametrize(
    "kind", ["?", "i1", "u1", ">i2", "u2", "i4", ">u4", "i8", "u8", "f2", "f4", ">f8"]
)
def test_every_numeric_type(kind):
    values = np.array([[1, 0, 1], [0, 1, 1]]) * (1 if kind == "?" else 100 if "u" in kind else -3)
    typed = values.astype(kind)
    np.savez("p.npz", C=np.asfortranarray(typed), d=[1, 2])
    assert read_back("p.npz")["C"] == values.tolist()
    if kind[0] != ">" and kind != "f2":
        scipy.io.savemat("p.mat", {"C": typed, "d": [1, 2], "G": sp.csc_matrix(typed), "h": 0})
        back = read_back("p.mat")
        assert back["C"] == back["C_ineq"] == values.tolist()


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
def test_lines_in_padded_gzip(ending):
    lines = [b'{"P": 2, "q": -%d}' % k + b" " * 4077 + ending for k in (2, 4, 6)]
    with open("p.gz", "wb") as file:
        file.write(b"".join(gzip.compress(line) + bytes(70000) for line in lines))
    results = solve("p.gz")
    assert [result["name"] for result in results] == ["p:1", "p:2", "p:3"]
    assert [result["x"][0] for result in results] == pytest.approx([1, 2, 3])


def test_parts():
    sparse = sp.csr_matrix(C * (C > 0))
    np.save("d.npy", D)
    np.save("C.npy", sparse.toarray())
    np.savetxt("C.txt", sparse.toarray(), header="a few words")
    scipy.io.mmwrite("C.mtx", sparse, precision=17)
    scipy.io.savemat("C.mat", {"anything": sparse})
    for path in ["C.txt", "C.mtx", "C.mat", "C.npy"]:
        np.savez("rest.npz", lb=0)
        back = read_back("rest.npz", "--set", f"C={path}", "--set", "d=d.npy")
        assert (back["C"], back["d"]) == (sparse.toarray().tolist(), D.tolist()), path


@pytest.mark.parametrize("values", [np.triu(RANDOM.integers(-2, 3, (4, 6)), -1), np.zeros((4, 6))])
def test_every_sparse_layout(values):
    layouts = [sp.csr_array, sp.csc_matrix, sp.coo_array, sp.dia_array, sp.bsr_array]
    for sparse in [make(values) for make in layouts] + [sp.bsr_array(values, blocksize=(2, 3))]:
        sp.save_npz("C.npz", sparse)
        assert read_back("--set", "C=C.npz", "--set", "d=1")["C"] == values.tolist(), sparse.format
    for vector in [sp.coo_array(values[1]), sp.csr_array(values[1])]:
        sp.save_npz("q.npz", vector)
        assert read_back("--set", "q=q.npz")["q"] == values[1].tolist()


def test_plain_items_are_picked_out_of_a_pickle():
    bounds, names = [(0, None), (-70000, 2.5), (None, 300)], np.array(["a", "é", "c"], object)
    np.savez("p.npz", c=Q, A_ub=G, b_ub=H, bounds=bounds, variable_names=names)
    back = read_back("p.npz")
    assert (back["lb"], back["ub"]) == ([0, -70000, None], [None, 2.5, 300])
    assert back["variable_names"] == ["a", "é", "c"]


@pytest.mark.parametrize("container", ["v4.mat", "v5.mat", "v73.mat", "npz"])
def test_unrelated_arrays_in_a_workspace(container):
    others = {"smooth": D, "lasso": -abs(Q), "knots": np.arange(7), "intercept": np.array(3.2)}
    others |= {"p": D, "K": G, "bounds": C, "LB": C, "obj": np.array(1), "xmin": Q}
    CONTAINERS[container](f"p.{container}", {"C": C, "d": D, "big": np.ones((90, 90)), **others})
    (result,) = solve(f"p.{container}")
    assert result["x"] == pytest.approx(np.linalg.lstsq(C, D)[0])


@pytest.mark.parametrize("container", ["v4.mat", "v5.mat", "v73.mat", "npz"])
def test_large_arrays_that_matter_are_read(container):
    n = 5000
    ones, path = np.ones(n), f"p.{container}"
    for fields in [
        {"c": ones, "A_ub": ones[None], "b_ub": B, "bounds": np.c_[-ones, ones]},
        {"obj": ones, "A": ones[None], "rhs": B, "LB": -ones},
        {"f": ones, "xmin": -ones, "xmax": ones},
    ]:
        CONTAINERS[container](path, fields)
        assert read_back(path)["lb"] == [-1] * n


PENALISED = {
    "C": C,
    "d": D,
    "q": Q / 9,
    "lasso": np.array([0.5, 0.3, 0.0]),
    "smooth": 2,
    "knots": np.array([0, 1, 2.5]),
}


@pytest.mark.parametrize("extension", ["json", "mat", "npz"])
def test_penalties_survive(extension):
    save_json("in.json", PENALISED | {"intercept": True})
    nnqp("convert", "in.json", f"out.{extension}")
    back = read_back(f"out.{extension}")
    assert (back["format"], back["intercept"]) == (2, 1)
    assert all(np.array_equal(back[key], value) for key, value in PENALISED.items())


@pytest.mark.parametrize("extension", ["mps", "lp"])
def test_penalties_become_an_equivalent_qp(extension):
    save_json("in.json", PENALISED | ROWS)
    nnqp("convert", "in.json", f"out.{extension}")
    highs = highs_on(f"out.{extension}")
    highs.run()
    assert solve("in.json")[0]["objective"] == pytest.approx(highs.getObjectiveValue())


def test_v73_texts_and_empty_arrays():
    names = ["a", "é", "x 𝛂"]
    model = {"obj": Q, "A": sp.csc_matrix((2, 3)), "rhs": H, "sense": "<>", "ub": np.empty(0)}
    save_v73(
        "p.mat", {"model": model | {"lb": [0, 1.5, -2]} | {"varnames": names, "modelsense": "max"}}
    )
    back = read_back("p.mat")
    assert (back["variable_names"], back["maximise"]) == (names, 1)
    assert (back["l"], back["u"], back["lb"]) == ([None, H[1]], [H[0], None], [0, 1.5, -2])


def test_v73_reads_only_what_it_needs():
    def add_traps(file):
        for k in range(20):
            file.create_dataset(f"huge{k}", (16000, 16000), "f8", chunks=True)
        loop = put_v73(file, "loop", {})
        loop["again"] = loop["and_again"] = loop
        cell = put_v73(file, "cell", ["text"])
        cell[0, 0] = cell.ref

    save_v73("p.mat", {"C": C, "d": D}, add_traps)
    assert solve("p.mat")[0]["x"] == pytest.approx(np.linalg.lstsq(C, D)[0])


@pytest.mark.parametrize("way", ["storage", "link", "virtual"])
def test_v73_opens_no_other_file(way):
    def add_q(file):
        if way == "link":
            file["q"] = h5py.ExternalLink("other.mat", "q")
        elif way == "storage":
            file.create_dataset("q", (3,), "f8", external=[("other.mat", 0, 24)])
        else:
            layout = h5py.VirtualLayout((3, 1), "f8")
            layout[:] = h5py.VirtualSource("other.mat", "q", (3, 1))
            file.create_virtual_dataset("q", layout)

    save_v73("other.mat", {"q": Q})
    save_v73("p.mat", {"P": P}, add_q)
    assert "external" in refusal("p.mat")


def test_any_other_pickle_is_refused_but_none():
    np.savez("p.npz", P=P, q=Q, G=None, h=None)
    assert "C_ineq" not in read_back("p.npz")
    for pickled in [sp.csc_matrix(G), np.array([1, "a", None], object), {"N": None}]:
        np.savez("p.npz", P=P, q=Q, G=pickled, h=H)
        assert "G is a pickled Python object" in refusal("p.npz")


def add_double(file, key, shape, **storage):
    file.create_dataset(key, shape, "f8", **storage).attrs["MATLAB_class"] = np.bytes_("double")


def test_v73_with_a_million_chunks_that_were_never_written():
    save_v73("p.mat", {"q": Q}, lambda file: add_double(file, "P", (1000, 1000), chunks=(1, 1)))
    assert "P states a size far larger than its data" in refusal("p.mat")


def test_v73_that_the_library_cannot_close():
    save_v73("p.mat", {"P": P}, lambda file: add_double(file, "q", (3,), external="q.bin"))
    with open("p.mat", "r+b") as file:
        list_of_one_file = file.read().rindex(b"\1\0\0\0\1\0\1\0")
        file.seek(list_of_one_file + 16)  # where in the heap its name is
        file.write(b"\xff")
    assert "damaged" in refusal("p.mat")


@pytest.mark.parametrize("extension", ["v5.mat", "v73.mat", "npz"])
def test_refusals(extension):
    path = f"p.{extension}"
    CONTAINERS[extension](path, {"P": P, "q": Q * np.nan})
    assert "entry 1 of q is not a number" in refusal(path)
    CONTAINERS[extension](path, {"P": np.ones((3, 3, 3)), "q": Q})
    assert "P has 3 dimensions" in refusal(path)
    os.truncate(path, os.path.getsize(path) - 9)
    assert "cut short" in refusal(path)
    CONTAINERS[extension](path, {"P": P, "q": Q * 1j})
    assert "q is complex" in refusal(path)


@pytest.mark.parametrize("extension", ["v7.mat", "npz", "packed.npz"])
def test_a_changed_bit_is_noticed(extension):
    path = f"p.{extension}"
    CONTAINERS[extension](path, {"C": RANDOM.normal(size=(50, 3)), "d": np.ones(50)})
    with open(path, "rb") as file:
        content = bytearray(file.read())
    assert nnqp("info", "-", stdin=content).stdout
    content[600] ^= 1
    assert b"damaged" in nnqp("info", "-", code=1, stdin=content).stderr
