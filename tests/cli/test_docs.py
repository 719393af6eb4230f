"""Run every command that the README and the manual show.

In a `console` block a line that starts with "$ " is a command, and the lines after it are what it
prints on standard output and error. The blocks of a page share one scratch folder with a copy of
docs/examples. A command exits 0 unless it ends with "# exit N". Numbers are compared to 1e-6, and
times and iteration counts are ignored. A line "..." stands for any lines, and where nothing is
shown nothing is compared.
"""

import math
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
NUMBER = r"([-+]?\d+\.?\d*(?:e[-+]?\d+)?)"
EFFORT = r'(\d+ +|\d+ iterations?, )?[\d.]+ (us|ms|s)\b|"(read|solve|diagnose)": ?[-+\d.e]+'


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def commands(block):
    for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
        command, shown = re.fullmatch(r"((?:[^\n]*[\\|]\n)*[^\n]*)\n(.*)", step, re.S).groups()
        yield command, shown.splitlines()


def same_line(shown, printed):
    ours, theirs = (re.split(NUMBER, re.sub(EFFORT, "", line)) for line in (shown, printed))
    if [text.split() for text in ours[::2]] != [text.split() for text in theirs[::2]]:
        return False
    pairs = zip(ours[1::2], theirs[1::2], strict=True)
    return all(math.isclose(float(a), float(b), rel_tol=1e-6, abs_tol=1e-9) for a, b in pairs)


def same_lines(shown, printed):
    if not shown:
        return not printed
    if shown[0].strip() == "...":
        return any(same_lines(shown[1:], printed[k:]) for k in range(len(printed) + 1))
    return bool(printed) and same_line(shown[0], printed[0]) and same_lines(shown[1:], printed[1:])


def test_the_comparison_can_fail():
    assert same_lines(["a 1.0000001, 3 ms", "...", "z"], ["a  1, 52 us", "b", "z"])
    assert not same_lines(["a 1.001"], ["a 1"])
    assert not same_lines(["a 1"], ["b 1"])
    assert not same_lines(["a"], ["a", "b"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    for block in blocks(page, "sh"):
        assert not re.search(r"^nnqp ", block, re.M), "show it in a console block, to be run"
    for block in blocks(page, "console"):
        for command, shown in commands(block):
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", command],
                cwd=tmp_path,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            code = re.search(r"# exit (\d+)$", command)
            story = f"$ {command}\n{done.stdout}"
            cut_off = done.returncode == 128 + signal.SIGPIPE and "| head" in command
            assert cut_off or done.returncode == (int(code[1]) if code else 0), story
            assert not shown or same_lines(shown, done.stdout.splitlines()), story
            if command.startswith("gnuplot "):
                assert not done.stdout, story
                picture = tmp_path / Path(command.split()[1]).with_suffix(".png").name
                assert picture.read_bytes().startswith(b"\x89PNG")
