"""What other programs make of our output, schemas, man page and completions."""

import csv
import json
import re
import subprocess
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import scipy.io
import scipy.optimize

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "docs/examples"
PROBLEMS = ROOT / "tests/cli/format1/problems.jsonl"
PIXELS = f"--set C={EXAMPLES}/spectra.csv --set d={EXAMPLES}/pixels.csv --set lb=0"
COMPLETION = ROOT / "cli/completion"


@pytest.fixture(autouse=True)
def scratch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def shell(command):
    done = subprocess.run(["bash", "-c", command], stdout=subprocess.PIPE, text=True)
    return done.stdout


def results(command):
    return [json.loads(line) for line in shell(command).splitlines()]


def validator(name):
    schema = json.loads((ROOT / f"docs/schemas/{name}.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def test_results_follow_their_schema():
    schema = validator("result")
    found = results(
        f"nnqp {PROBLEMS} absent.json --explain --relax --format json; nnqp {PIXELS} --format json;"
        f"nnqp {EXAMPLES}/monotone.json --engine classic --max-iterations 1 --format json;"
        f"cat {PROBLEMS.parent}/results.jsonl"
    )
    assert len({result["status"] for result in found}) == 6
    for result in found:
        schema.validate(result)
        assert set(result) <= set(schema.schema["properties"])
    assert not schema.is_valid({**found[0], "x": None})


def test_problems_follow_their_schema():
    schema = validator("problem")
    texts = [path.read_text() for path in EXAMPLES.glob("*.json")]
    texts += PROBLEMS.read_text().splitlines()
    sources = [PIXELS, EXAMPLES / "plan.lp", EXAMPLES / "fit.json", EXAMPLES / "monotone.json"]
    texts += [shell(f"nnqp convert {source} -") for source in sources]
    for problem in map(json.loads, texts):
        schema.validate(problem)
        assert set(problem) <= set(schema.schema["properties"])
    assert not schema.is_valid({"C": [[1]]})


def test_scipy_reads_a_result():
    [wanted] = results(f"nnqp {EXAMPLES}/fit.json --format json")
    shell(f"nnqp {EXAMPLES}/fit.json -o result.mat")
    got = scipy.io.loadmat("result.mat", simplify_cells=True)
    for key in ("name", "status", "objective", "residuals", "iterations"):
        assert got[key] == wanted[key]
    for key in ("x", "z", "variable_names"):
        assert list(got[key]) == wanted[key]


def test_numpy_reads_a_result_and_so_does_check():
    [wanted] = results(f"nnqp {EXAMPLES}/fit.json --format json")
    shell(f"for o in r.npz x.npy 'z.npy --print z'; do nnqp {EXAMPLES}/fit.json -o $o; done")
    got = np.load("r.npz")
    for key in ("name", "status", "objective", "x", "y", "z", "variable_names"):
        assert got[key].tolist() == wanted[key]
    assert got["residuals.dual"] == wanted["residuals"]["dual"]
    assert got["phases.name"].tolist() == [phase["name"] for phase in wanted["phases"]]
    assert [np.load(f"{key}.npy").tolist() for key in "xz"] == [wanted["x"], wanted["z"]]
    assert "optimal holds" in shell(f"nnqp check {EXAMPLES}/fit.json r.npz")
    assert shell(f"nnqp {EXAMPLES}/fit.json --warm-start x.npy --print status 2>&1") == "optimal\n"


@pytest.mark.parametrize("order", "CF")
def test_many_columns_of_a_large_npz_agree_with_scipy(order):
    rng = np.random.default_rng(1)
    C, d = rng.random((300, 5)), np.asarray(rng.normal(0.2, 1, (300, 2000)), order=order)
    np.savez("many.npz", C=C, d=d, lb=0)
    shell("nnqp many.npz -o x.npy")
    wanted = [scipy.optimize.nnls(C, column)[0] for column in d.T[::40]]
    assert np.abs(np.load("x.npy").T[::40] - wanted).max() < 1e-12
    whole = bytearray(Path("many.npz").read_bytes())
    whole[len(whole) // 2] ^= 1
    Path("many.npz").write_bytes(whole)
    assert "checksum" in shell("nnqp many.npz 2>&1")
    d[6, 2] = np.nan
    np.savez("many.npz", C=C, d=d[:, :4].astype("f4", order=order))
    assert "row 7, column 3 of d is not a number" in shell("nnqp many.npz 2>&1")


def test_a_ragged_batch_is_padded_in_numpy():
    wanted = results(f"nnqp {PROBLEMS} --format json")
    shell(f"nnqp {PROBLEMS} -o r.npz; nnqp {PROBLEMS} -o x.npy")
    got = np.load("r.npz")
    assert got["status"].tolist() == [result["status"] for result in wanted]
    assert got["objective"].shape == (len(wanted),)
    for x in got["x"], np.load("x.npy"):
        assert [c[~np.isnan(c)].tolist() for c in x.T] == [r.get("x") or [] for r in wanted]


def test_a_batch_has_the_same_numbers_in_every_format():
    x = [result["x"] for result in results(f"nnqp {PIXELS} --format json")]
    shell(f"nnqp {PIXELS} -o r.mat; nnqp {PIXELS} -o r.csv; nnqp {PIXELS} --print x -o r.txt")
    shell(f"nnqp {PIXELS} -o r.npz; nnqp {PIXELS} -o r.npy")
    assert len(x) == 4
    assert np.load("r.npz")["x"].T.tolist() == np.load("r.npy").T.tolist() == x
    assert shell(f"nnqp check {PIXELS} r.npz").count("optimal holds") == 4
    assert scipy.io.loadmat("r.mat")["x"].T.tolist() == x
    assert np.loadtxt("r.txt").reshape(4, 3).tolist() == x
    rows = csv.DictReader(Path("r.csv").read_text().splitlines())
    assert [[float(row[name]) for name in ("grass", "soil", "water")] for row in rows] == x


@pytest.mark.parametrize("source", [PIXELS, PROBLEMS, f"{EXAMPLES}/*.json"])
def test_the_shards_of_gnu_parallel_equal_the_whole(source):
    def timeless(found):
        return sorted(json.dumps({**result, "time": None, "phases": None}) for result in found)

    whole = results(f"nnqp {source} --format json")
    shards = results(f"HOME=. parallel nnqp {source} --format json --shard {{}}/3 ::: 1 2 3")
    assert len(whole) >= 3 and timeless(shards) == timeless(whole)


def test_the_aircraft_follows_its_pitch_within_limits():
    flight = np.loadtxt(shell(f"python3 {EXAMPLES}/afti_f16.py").splitlines())
    _, wanted, attack, pitch, elevator, flaperon, _ = flight.T
    assert len(flight) == 240
    assert np.abs([elevator, flaperon]).max() == pytest.approx(25)
    assert np.median(np.abs(attack)) < 0.75
    assert np.all(np.abs(pitch - wanted)[59::60] < 1)


def options_in(text):
    return set(re.findall(r"--[a-z][-a-z]+", text.replace("\\-", "-")))


OPTIONS = set(re.findall(r'\{"(--.*?)"', (ROOT / "cli/options.c").read_text()))
COMMANDS = ["solve", "fit", "path", "stream", "check", "convert", "info"]


@pytest.mark.parametrize("page", ["docs/nnqp.1", "docs/command-line.md", "cli/completion/_nnqp"])
def test_every_option_is_described(page):
    assert len(OPTIONS) > 20 and options_in((ROOT / page).read_text()) >= OPTIONS


def test_every_option_is_in_the_help():
    assert (
        options_in(shell(f"for c in '' {' '.join(COMMANDS)}; do nnqp $c --help; done")) == OPTIONS
    )


def test_the_man_page_and_the_zsh_completion_are_well_formed():
    assert shell(f"groff -man -ww -z {ROOT}/docs/nnqp.1 2>&1 && echo fine") == "fine\n"
    assert shell(f"zsh -n {COMPLETION}/_nnqp && echo fine") == "fine\n"


def complete(*words):
    return shell(
        f"source {COMPLETION}/nnqp.bash; COMP_WORDS=(nnqp {' '.join(words)});"
        f'COMP_CWORD={len(words)}; _nnqp; echo "${{COMPREPLY[@]}}"'
    ).split()


@pytest.mark.parametrize("command", COMMANDS)
def test_bash_completes_just_the_options_of_a_command(command):
    offered = set(complete(command, "--"))
    assert "--set" in offered and offered <= OPTIONS
    values = {"--format": "json", "--print": "x", "--shard": "1/1", "--vary": "a=0:1"}
    values |= {"--steps": "2", "--precision": "single"}
    for option in OPTIONS - offered:
        value = values.get(option, "1" if "-" in option[2:] else "auto")
        assert "not an option of" in shell(f"nnqp {command} {option} {value} 2>&1")


def test_bash_completes_commands_and_values():
    refusal = shell("nnqp a.json --convention none 2>&1")
    assert ", ".join(complete("solve", "--convention", "''")) in refusal
    assert complete("co") == ["convert"]
    assert complete("solve", "--engine", "b") == ["block"]
    assert complete("solve", "--form", "=", "q") == ["qr"]
