"""Where results go: links, descriptors, pipes, and the partial file of a batch."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path
from subprocess import PIPE, Popen

import numpy as np
import pytest
import scipy.io

PATIENCE = 30  # seconds; only a failing test waits so long
LINES = [
    '{"name": "a,\\"b\\"\\nc", "P": [[1]], "q": [-1]}\n',
    '{"C": [[1], [2]], "d": [[1, 2, 3], [2, 4, 6]]}\n',
    '{"P": [[1]], "q": [0], "lb": 2, "ub": 1}\n',
    '{"P": [[1, 0], [0, 1]], "q": [-5, -6]}\n',
]


@pytest.fixture(autouse=True)
def scratch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("p.json").write_text(LINES[3])


def shell(command, code=0, given=""):
    done = subprocess.run(
        ["bash", "-c", command], input=given, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == code, done.stderr
    return done


@pytest.mark.parametrize("folder", ["/proc/self/fd", "/proc/thread-self/fd", "/proc/$$/fd"])
def test_a_name_for_a_descriptor_adds_to_the_log(folder):
    redirect = ">>" if "$$" in folder else ">"
    shell(
        f"ln -s {folder} fd; ln -s fd/7 out; exec 7{redirect}log;"
        "echo before >&7; nnqp p.json --print x -o out; echo after >&7"
    )
    assert Path("log").read_text() == "before\n5\n6\nafter\n"


def test_a_descriptor_that_is_not_open_for_writing_is_refused():
    shell("ln -s /proc/self/fd/7 out; echo kept >data; nnqp p.json -o out 7<data", 1)
    assert Path("data").read_text() == "kept\n"
    assert "Bad file descriptor" in shell("nnqp p.json -o out", 1).stderr


def test_warnings_do_not_land_in_the_result_when_streams_are_closed():
    Path("typo.json").write_text('{"P": [[1]], "q": [-1], "lowr": 0}')
    shell("nnqp typo.json typo.json -v --print x -o x.txt 2>&- >&- <&-")
    assert Path("x.txt").read_text().split() == ["1", "1"]
    shell("nnqp p.json >&-", 1)


def test_links_are_followed_even_to_nothing():
    shell("mkdir a b; ln -s ../b/next a/r.json; ln -s r.json b/next; nnqp p.json -o a/r.json")
    assert Path("a/r.json").is_symlink() and Path("b/next").is_symlink()
    assert json.loads(Path("b/r.json").read_text())["x"] == [5, 6]
    assert "symbolic links" in shell("ln -s loop loop; nnqp p.json -o loop", 1).stderr


@pytest.mark.parametrize("problems", ["p.json", "p.json p.json"])
def test_a_replaced_file_keeps_its_mode(problems):
    shell(f"touch r.json; chmod 664 r.json; umask 077; nnqp {problems} -o r.json")
    assert Path("r.json").stat().st_mode & 0o777 == 0o664


@pytest.mark.parametrize(("name", "load"), [("r.mat", scipy.io.loadmat), ("r.npz", np.load)])
def test_a_fifo_is_opened_once(name, load):
    shell(f"mkfifo {name}; cat {name} >copy.{name} & nnqp p.json -o {name}; wait")
    assert load(f"copy.{name}")["x"].ravel().tolist() == [5, 6]


def timeless(path):
    if path.suffix == ".mat":
        found = scipy.io.loadmat(path, simplify_cells=True)
    elif path.suffix == ".npz":
        found = np.load(path)
    elif path.suffix == ".npy":
        return path.read_bytes()
    else:
        times = r'"(read|solve|seconds)": [-+.e\d]+|[.\d]+ (us|ms|s)$|[-.e\d]+(?=,,\d$|,$)'
        return re.sub(times, "", path.read_text(), flags=re.M)
    return repr([found[key] for key in ("name", "status", "x")])


def stop_midway(output, number):
    """Leave the results of three lines, in a run that is waiting for the fourth."""
    partial = Path(output.split()[0] + ".partial")
    with Popen(["nnqp", "-", "-o", *output.split()], stdin=PIPE, stderr=PIPE) as process:
        process.stdin.write("".join(LINES[:3]).encode())
        process.stdin.flush()
        deadline = time.monotonic() + PATIENCE
        while not (partial.exists() and b"infeasible" in partial.read_bytes()):
            assert time.monotonic() < deadline
            time.sleep(0.002)
        assert "another run" in shell(f"nnqp p.json p.json -o {output}", 1).stderr
        process.send_signal(number)
        assert process.wait(PATIENCE) == (6 if number == signal.SIGINT else -number)
    assert sorted(os.listdir()) == ["p.json", partial.name]


@pytest.mark.parametrize(
    ("output", "number"),
    [
        ("r.jsonl", signal.SIGINT),
        ("r.jsonl", signal.SIGTERM),
        ("r.jsonl", signal.SIGKILL),
        ("r.csv", signal.SIGTERM),
        ("r.txt", signal.SIGKILL),
        ("r.txt --print x", signal.SIGINT),
        ("r.tsv --table values", signal.SIGTERM),
        ("r.mat", signal.SIGINT),
        ("r.npz", signal.SIGKILL),
        ("r.npy", signal.SIGTERM),
    ],
)
def test_a_resumed_batch_ends_as_a_whole_one(output, number):
    stop_midway(output, number)
    resumed = shell(f"nnqp - --resume -j 3 -o {output}", 3, "".join(LINES))
    assert "4 optimal, 1 infeasible" in resumed.stderr
    shell(f"nnqp - -o whole.{output}", 3, "".join(LINES))
    path = Path(output.split()[0])
    assert timeless(path) == timeless(Path(f"whole.{path}"))
    assert not Path(f"{path}.partial").exists()


@pytest.mark.parametrize("output", ["r.jsonl", "r.csv"])
@pytest.mark.parametrize("lines", [LINES, LINES[1:2]], ids=["lines", "columns"])
def test_a_partial_file_may_be_torn_anywhere(output, lines):
    Path("in.json").write_text("".join(lines))
    code = 3 if len(lines) > 1 else 0
    shell(f"nnqp in.json -o whole.{output}", code)
    whole = Path(f"whole.{output}").read_bytes()
    for length in [*range(0, len(whole), len(whole) // 12), len(whole)]:
        Path(f"{output}.partial").write_bytes(whole[:length] + b"\0" * (length % 3))
        shell(f"nnqp in.json -o {output} --resume", code)
        assert timeless(Path(output)) == timeless(Path(f"whole.{output}"))


def test_only_results_that_belong_are_kept():
    def resume(problems):
        Path("r.jsonl.partial").write_text(planted)
        os.utime("r.jsonl.partial", (2000, 2000))
        warning = shell(f"nnqp {problems} -o r.jsonl --resume").stderr
        return [json.loads(line)["x"][0] for line in Path("r.jsonl").open()], warning

    planted = shell("nnqp p.json p.json --format json").stdout.replace('"x": [5', '"x": [0')
    shell("mkdir new; cp p.json new; cp p.json q.json; touch -d @1000 p.json q.json")
    assert resume("p.json p.json p.json")[0] == [0, 0, 5]
    x, warning = resume("p.json q.json p.json")
    assert x == [0, 5, 5] and "another result in the place of q" in warning
    x, warning = resume("p.json new/p.json")
    assert x == [0, 5] and "new/p.json is newer" in warning


def test_other_options_are_noticed():
    stop_midway("r.jsonl", signal.SIGTERM)
    if not os.listxattr("r.jsonl.partial"):
        pytest.skip("this file system has no extended attributes")
    resumed = shell("nnqp - --resume -o r.jsonl --set ub=0.5", 3, "".join(LINES))
    assert "other options" in resumed.stderr and not os.listxattr("r.jsonl")
    assert json.loads(Path("r.jsonl").read_text().splitlines()[0])["x"] == [0.5]


def test_a_link_in_the_place_of_the_partial_file_is_not_followed():
    shell("echo kept >data; ln -s data r.csv.partial; nnqp p.json p.json -o r.csv", 1)
    assert Path("data").read_text() == "kept\n"
