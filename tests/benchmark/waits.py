"""`make bench-waits ARGS=REVISION`: what people wait for, at a git revision and here, in turn.

Both run in copies where nothing is compiled yet. `--tests` adds the whole of `make test`,
and needs an idle machine.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import psutil

from tools.time_book import copy_working_tree, git

ROUNDS = 3  # one time varies by a fifth on a shared machine, so a row gives medians
SLOWEST_CHAPTERS = 14, 15, 17, 18, 19
FIRST_SIMULATION = """
from simcore import SIM, Params, simulate
simulate(Params(), SIM(10), 100, seed=1)
"""
THE_OTHER_KERNELS = """
from simcore import CM, NM, Params, compete, simulate, trace
simulate(Params(), CM(50), 2, method="direct"), compete(Params(), NM(), CM(50), 2)
trace(Params(N=1e9), CM(10))
"""
ENVIRONMENT = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}


def importing_from(clone):
    return ENVIRONMENT | {"PYTHONPATH": f"{clone}{os.pathsep}{clone / 'book'}"}


def compile_and_run(clone, script):
    command = sys.executable, "-c", script
    subprocess.run(command, cwd=clone, env=importing_from(clone), check=True)


def execute_chapter(clone, number):
    (path,) = clone.glob(f"book/{number}-*.ipynb")
    client = nbclient.NotebookClient(nbformat.read(path, 4))
    client.execute(cwd=path.parent, env=importing_from(clone), stderr=subprocess.DEVNULL)


def machine_and_clock():
    """The whole machine's processor time, since `os.times` misses Chromium's. And the clock."""
    busy = psutil.cpu_times()
    return np.array([busy.user + busy.system, time.monotonic()])


def time_make_test(clone):
    before = machine_and_clock()
    run = subprocess.run(["make", "test"], cwd=clone, env=ENVIRONMENT, capture_output=True)
    if run.returncode:
        print(f"The next rows include a failed run, in {clone.name}:")
        print((run.stdout + run.stderr).decode(errors="replace"), flush=True)
    return machine_and_clock() - before


def seconds(work, clones, *arguments):
    """The processor time of the processes that `work` starts, in each clone."""
    times = []
    for clone in clones:
        before = sum(os.times()[2:4])
        work(clone, *arguments)
        times.append(sum(os.times()[2:4]) - before)
    return times


def row(name, rounds):
    then, now = np.median(rounds, axis=0)
    print(f"| {name} | {then:.1f} s | {now:.1f} s | {then / now:.2f}x |", flush=True)


def copies(folder, revision):
    old, new = Path(folder, "revision"), Path(folder, "working-tree")
    old.mkdir(parents=True)
    subprocess.run(["tar", "-x"], cwd=old, input=git("archive", revision), check=True)
    copy_working_tree(new)
    return old, new


def compare_tests(clones):
    processor, clock = np.transpose([time_make_test(clone) for clone in clones])
    row("`make test`", [processor])
    row("the same, by the clock", [clock])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--tests", action="store_true")
    options = parser.parse_args()
    print(f"| Processor time | {options.revision} | Now | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        pairs = [copies(Path(folder, str(each)), options.revision) for each in range(ROUNDS)]
        row("a first `simulate`", [seconds(compile_and_run, p, FIRST_SIMULATION) for p in pairs])
        row("the other kernels", [seconds(compile_and_run, p, THE_OTHER_KERNELS) for p in pairs])
        times = []  # [chapter, round, clone]
        for number in SLOWEST_CHAPTERS:
            times.append([seconds(execute_chapter, pair, number) for pair in pairs])
            row(f"chapter {number}", times[-1])
        row("those chapters", np.sum(times, axis=0))
        if options.tests:
            compare_tests(copies(Path(folder, "fresh"), options.revision))


if __name__ == "__main__":
    main()
