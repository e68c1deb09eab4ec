"""`make bench-waits ARGS=REVISION`: what people wait for, at a git revision and here, in turn.

Both run in copies where nothing is compiled yet. `--tests` adds the whole of `make test`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tools.time_book import copy_working_tree, git

SLOWEST_CHAPTERS = 14, 15, 17, 18, 19
FIRST_SIMULATION = "from simcore import *; simulate(Params(), SIM(10), 100, seed=1)"
THE_OTHER_KERNELS = """
from simcore import *
simulate(Params(), CM(50), 2, method="direct"), compete(Params(), NM(), CM(50), 2)
trace(Params(N=1e9), CM(10))
"""
EXECUTE = """
import sys, nbclient, nbformat
nbclient.NotebookClient(nbformat.read(sys.argv[1], 4)).execute(cwd="book")
"""


def processor_seconds(clone, *command):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    if command[0] == sys.executable:
        environment["PYTHONPATH"] = f"{clone}{os.pathsep}{clone / 'book'}"
    before = sum(os.times()[2:4])
    run = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)
    if run.returncode:
        print(f"{clone.name}: {run.stdout[-2000:]}{run.stderr[-2000:]}", file=sys.stderr)
        print(f"The next row includes a failed run, in {clone.name}.")
    return sum(os.times()[2:4]) - before


def python(clone, *arguments):
    return processor_seconds(clone, sys.executable, "-c", *arguments)


def row(name, then, now):
    print(f"| {name} | {then:.1f} s | {now:.1f} s | {then / now:.1f}x |", flush=True)


def copies(folder, revision):
    old, new = Path(folder, "revision"), Path(folder, "working-tree")
    old.mkdir(parents=True)
    subprocess.run(["tar", "-x"], cwd=old, input=git("archive", revision), check=True)
    copy_working_tree(new)
    return old, new


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--tests", action="store_true")
    options = parser.parse_args()
    print(f"| Processor time | {options.revision} | Now | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        clones = copies(folder, options.revision)
        row("a first `simulate`", *(python(clone, FIRST_SIMULATION) for clone in clones))
        row("the other kernels", *(python(clone, THE_OTHER_KERNELS) for clone in clones))
        times = []
        for number in SLOWEST_CHAPTERS:
            chapters = [next(clone.glob(f"book/{number}-*.ipynb")) for clone in clones]
            times.append([python(path.parents[1], EXECUTE, path) for path in chapters])
            row(f"chapter {number}", *times[-1])
        row("those chapters", *map(sum, zip(*times, strict=True)))
        if options.tests:
            clones = copies(Path(folder, "fresh"), options.revision)
            row("`make test`", *(processor_seconds(clone, "make", "test") for clone in clones))


if __name__ == "__main__":
    main()
