"""Measure nnqp, test every answer, and print Markdown tables for docs/performance.md."""

import os

# The peers get one thread, as nnqp does. NumPy reads this when it is imported.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import daqp
import experiments
import matrices
import paths
import races
import shell
from peers import PEERS
from session import TOLERANCE, Session, WrongAnswer

PARTS: dict[str, Callable[[Session], None]] = {
    part.__name__: part
    for part in (
        *(races.dense, races.jobs, races.rate, races.sparse, paths.paths),
        *(shell.batch, shell.columns, shell.warm, matrices.matrices, shell.drift),
        *(shell.startup, shell.threads, shell.memory),
        *(experiments.worst, experiments.updates, experiments.aircraft),
        *(experiments.precision, experiments.forms),
    )
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./dev bench",
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:11}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART|FOLDER", help="default: every part")
    add("--quick", action="store_true", help="small sizes and PyPI's DAQP, to try the benchmark")
    add("--plots", type=Path, metavar="FOLDER", help="default: build/plots")
    add("--seed", type=int, default=1, help="of the random problems")
    add("--build", type=Path, default=Path("build"), help=argparse.SUPPRESS)
    add = parser.add_argument_group("for a folder of problem files").add_argument
    add("--tolerance", type=float, default=TOLERANCE, help="absolute; default: %(default)s")
    add("--limit", type=float, default=60, help="seconds a problem; default: %(default)s")
    add("--peer", action="append", choices=PEERS, help="may be repeated; default: DAQP and PIQP")
    arguments = parser.parse_intermixed_args()
    for name in arguments.parts:
        if name not in PARTS and not Path(name).is_dir():
            parser.error(f"{name} is neither a folder nor one of {', '.join(PARTS)}")
    return arguments


def restart_with_native_daqp(folder: Path) -> None:
    """Compiled for this processor, DAQP is up to three times as fast as PyPI's build."""
    if Path(daqp.__file__).is_relative_to(folder):
        return
    if not folder.exists():
        print(f"compiling DAQP into {folder}", file=sys.stderr)
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-cache-dir"]
        source = ["--no-binary=daqp", f"--target={folder}", f"daqp=={version('daqp')}"]
        subprocess.run(pip + source, env=os.environ | {"CFLAGS": "-O3 -march=native"}, check=True)
    search = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if str(folder) in search:
        sys.exit(f"{folder} holds no DAQP; remove it")
    os.environ["PYTHONPATH"] = os.pathsep.join([str(folder), *search])
    os.execv(sys.executable, [sys.executable, *sys.argv])


def main() -> int:
    a = parse_arguments()
    if not a.quick:
        restart_with_native_daqp(a.build.resolve() / "native-daqp")
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        s = Session(a.build, Path(scratch), a.plots or a.build / "plots", a.quick, a.seed)
        for name in a.parts or PARTS:
            print(f"### {name}\n", flush=True)
            try:
                if name in PARTS:
                    PARTS[name](s)
                else:
                    races.files(s, Path(name), a.peer or ["DAQP", "PIQP"], a.tolerance, a.limit)
            except WrongAnswer as wrong:
                print(f"{name}: no figure, since an answer was wrong: {wrong}", file=sys.stderr)
                failed = True
    return failed


if __name__ == "__main__":
    sys.exit(main())
