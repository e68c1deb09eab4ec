"""`make bench-against ARGS=REVISION`: the same public calls at a git revision and here, in turn.

A word after the revision keeps only the rows whose names hold it.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
SETUP = """
import sys, time, warnings
import numpy as np
from simcore import *
one = {"workers": 1, "progress": False}
simulate(Params(), CM(50), 20), simulate(Params(), CM(50), 1, method="direct")
compete(Params(), NM(), CM(50), 1)
time_to_adapt(Params(), NM())

def theory_over_table_1(seed, points):
    ends = np.log([(1e5, 4e-4, 1e-3, 1, 1), (1e10, 3e-3, 0.03, 10, 100)])
    drawn = np.exp(np.random.default_rng(seed).uniform(*ends, (points, 5)))
    with warnings.catch_warnings(action="ignore"):
        for index, (N, U, s, H, tau) in enumerate(drawn):
            strategy = [NM(), CM(tau), SIM(tau), SIMe(tau)][index % 4]
            time_to_adapt(Params(N=round(N), U=U, s=s, H=H), strategy)
    return points

for work in sys.stdin:
    start = time.process_time()
    generations = eval(work)
    print(time.process_time() - start, generations, flush=True)
"""
# Each gives the generations that it stood for, so that the luck of a seed is divided out.
FIXATION = "simulate({}, 100, seed={{seed}}, until='fixation', **one).adaptation_time.sum()"
WORK = {
    "`time_to_adapt` at 40 random points of Table 1": ("theory_over_table_1({seed}, 40)", 5),
    "`direct`, NM: 5 million generations": (
        "sum(5000 + simulate(Params(), NM(), 10, seed={seed}, method='direct',"
        " max_generations=500_000, **one).appearance_time)",
        7,
    ),
    "Figure 2": (
        "sum(simulate(Params(), kind(tau), 1000, seed={seed} * 99 + tau, **one).appearance_time"
        ".sum() for kind in (CM, SIM, SIMe) for tau in (1, 2, 5, 7, 10, 15, 20, 28, 35, 42, 50))",
        5,
    ),
    "100 fixations, NM, N = 2.5e6, s = 0.004, H = 3": (
        FIXATION.format("Params(N=2.5e6, s=0.004, H=3), NM()"),
        3,
    ),
    "100 fixations, SIM(10), N = 1e7, s = 0.003, H = 3": (
        FIXATION.format("Params(N=1e7, s=0.003, H=3), SIM(10)"),
        3,
    ),
    "Figure F1, 10 of the 500 contests of each point": (
        "sum(compete(Params(), *pair, 10, seed={seed}, **one).generations.sum() for pair in"
        " [(NM(), NM()), *(pair for tau in (2, 5, 10, 50)"
        " for pair in [(NM(), CM(tau)), (NM(), SIM(tau)), (CM(tau), SIM(tau))])])",
        3,
    ),
}


def worker(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    # An idle thread of the linear algebra spins, and that would count as processor time.
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen([sys.executable, "-c", SETUP], cwd=folder, env=environment, **pipes)


def ask(process, work):
    print(work, file=process.stdin)
    return [float(value) for value in process.stdout.readline().split()]


def main(revision, only=""):
    archive = subprocess.check_output(["git", "archive", revision, "simcore"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
        with worker(folder) as old, worker(ROOT) as new:
            ask(old, "0"), ask(new, "0")
            print(f"| Work | {revision} | Now | Ratio |\n|---|---|---|---|")
            for name, (work, rounds) in WORK.items():
                if only not in name:
                    continue
                runs = [[ask(p, work.format(seed=n)) for p in (old, new)] for n in range(rounds)]
                seconds, generations = np.array(runs).T
                then, now = np.median(seconds / generations, axis=1) * generations.mean()
                print(f"| {name} | {then:.2f} s | {now:.2f} s | {then / now:.2f}x |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
