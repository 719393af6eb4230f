import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest


class Command:
    """nnqp in a scratch folder. Words are split at blanks; further arguments are passed whole."""

    def run(self, words, *more, stdin=""):
        command = [os.environ["NNQP"], *words.split(), *more]
        return subprocess.run(command, input=stdin, capture_output=True, text=True)

    def result(self, words, *more):
        done = self.run(words, *more, "--format", "json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def numbers(self, words, *more, stdin=""):
        done = self.run(words, *more, stdin=stdin)
        assert done.returncode == 0, done.stderr
        return np.loadtxt(done.stdout.splitlines())

    def error(self, words, *more, code=1):
        done = self.run(words, *more)
        assert done.returncode == code, done.stdout + done.stderr
        return done.stderr

    def table(self, path, **columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        Path(path).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.fixture
def nnqp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command()
