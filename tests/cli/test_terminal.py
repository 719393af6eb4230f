"""The command as a live process: on a terminal, as a co-process, and under signals."""

import fcntl
import json
import os
import pty
import re
import select
import signal
import subprocess
from pathlib import Path
from subprocess import PIPE, Popen

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
PATIENCE = 30  # seconds; only a failing test waits so long
SMALL = b'{"P": [[1]], "q": [-2]}\n'


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([descriptor], [], [], PATIENCE)[0], seen
        more = os.read(descriptor, 1)
        assert more, seen
        seen += more
    return seen


def on_terminal(command):
    screen, terminal = pty.openpty()
    with Popen(f"{command}; echo END", shell=True, stdout=terminal, stderr=terminal):
        return read_until(screen, b"END").decode()


def send(process, line):
    process.stdin.write(line)
    process.stdin.flush()
    return json.loads(read_until(process.stdout.fileno(), b"\n"))


def start_stalled(*more, **streams):
    """A solve that cannot end until its trace is read, because the pipe is too small for it."""
    n = 400
    chain = {"rows": [*range(n - 1)] * 2, "cols": [*range(n - 1), *range(1, n)]}
    problem = {
        "P": {"shape": [n, n], "rows": [*range(n)], "cols": [*range(n)], "values": [1] * n},
        "q": [*range(n)],
        "A": {"shape": [n - 1, n], **chain, "values": [-1] * (n - 1) + [1] * (n - 1)},
        "l": 0,
    }
    Path("long.json").write_text(json.dumps(problem))
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    options = "--engine classic --guess none --trace - -o result.json"
    process = Popen(["nnqp", "long.json", *more, *options.split()], stdout=writer, **streams)
    os.close(writer)
    read_until(reader, b"nnls")
    return process, os.fdopen(reader)


def test_colour_and_short_lists_are_for_terminals_only():
    command = f"nnqp {EXAMPLES}/monotone.json"
    shown = on_terminal(command)
    assert "\033[1;32moptimal" in shown and "(45 more free" in shown
    assert "\033" not in on_terminal(f"NO_COLOR=1 {command}")
    assert " more " not in on_terminal(f"{command} --table values")
    piped = on_terminal(f"{command} | cat")
    assert "\033" not in piped and " more " not in piped


def test_a_shortened_report_keeps_what_matters():
    wanted = [-1] * 30 + [0.01 * k for k in range(1, 19)] + [5] * 7
    identity = [[int(i == j) for i in range(55)] for j in range(55)]
    Path("p.json").write_text(json.dumps({"C": identity, "d": wanted, "lb": 0, "ub": 1}))
    shown = on_terminal("NO_COLOR=1 nnqp p.json")
    assert re.findall(r"x(\d+) ", shown) == [str(k) for k in range(34, 54)]
    assert "(3 more free, with the sum 0.06)" in shown
    assert "(30 more at lower, with the sum 0)" in shown
    assert "(2 more at upper, with the sum 2)" in shown


def test_a_batch_ends_with_a_summary_on_a_terminal():
    command = f"nnqp {EXAMPLES}/batch.jsonl {EXAMPLES}/plan.lp -o table.csv"
    assert "4 optimal, 1 infeasible" in on_terminal(command)
    assert on_terminal(f"{command} -q") == "END"
    assert subprocess.run(command, shell=True, capture_output=True).stderr == b""


def test_a_long_solve_shows_progress_and_ctrl_c_keeps_its_best_point():
    screen, terminal = pty.openpty()
    process, trace = start_stalled(stderr=terminal)
    read_until(screen, b"nnls iteration")
    process.send_signal(signal.SIGINT)
    read_until(screen, b"stopping")
    trace.read()
    assert process.wait(PATIENCE) == 6
    result = json.loads(Path("result.json").read_text())
    assert result["status"] == "limit" and len(result["x"]) == 400


def test_an_interrupted_batch_does_not_pass_for_whole():
    Path("result.json").write_text("old")
    process, trace = start_stalled("long.json")
    process.send_signal(signal.SIGINT)
    trace.read()
    assert process.wait(PATIENCE) == 6
    assert Path("result.json").read_text() == "old"
    assert json.loads(Path("result.json.partial").read_text())["status"] == "limit"
    again = "nnqp long.json long.json --engine classic --guess none -o result.json --resume"
    assert subprocess.run(again.split(), capture_output=True, check=True).stderr == b""
    assert Path("result.json").read_text().count('"optimal"') == 2


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGUSR1, signal.SIGKILL])
def test_termination_leaves_no_file(number):
    process, trace = start_stalled()
    with trace:
        process.send_signal(number)
        assert process.wait(PATIENCE) == -number
    assert os.listdir() == ["long.json"]


@pytest.mark.parametrize("command", ["- --format json", "stream small.json --trace t.txt"])
@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 6), (signal.SIGALRM, -signal.SIGALRM)]
)
def test_a_signal_decides_the_exit_code_after_an_error(command, number, code):
    Path("small.json").write_bytes(SMALL)
    with Popen(["nnqp", *command.split()], stdin=PIPE, stdout=PIPE) as process:
        assert send(process, b'{"P": "bad"}\n')["status"] == "error"
        assert send(process, b"{}\n" if "stream" in command else SMALL)["x"] == [2]
        process.send_signal(number)
        assert process.wait(PATIENCE) == code
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize("jobs", ["1", "4"])
def test_a_batch_answers_each_line_at_once_and_stops_at_ctrl_c(jobs):
    with Popen(["nnqp", "-", "--format", "json", "-j", jobs], stdin=PIPE, stdout=PIPE) as process:
        for _ in range(5):
            assert send(process, SMALL)["x"] == [2]
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 6


def test_stream_is_a_co_process():
    Path("small.json").write_bytes(SMALL)
    with Popen(["nnqp", "stream", "small.json"], stdin=PIPE, stdout=PIPE) as process:
        assert send(process, b"\n")["status"] == "error"
        for k in range(5):
            assert send(process, b'{"q": [%d]}\n' % -k)["x"] == [k]
