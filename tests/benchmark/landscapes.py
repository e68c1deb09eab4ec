"""A generation in a measured valley, beside the paper's at the same N.

python -m tests.benchmark.landscapes [--data FOLDER]
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from simcore import NM, SIM, ModelWarning, Params, simulate
from tests.benchmark.timing import compare, in_new_process, timed
from tests.valleys import random_valley
from tools import public_landscapes

GENERATIONS = 500_000
EIGHT_LOCI = """
import numpy as np
from simcore import *
from tests.valleys import random_valley
params = Params(N=1e9, valley=random_valley(np.random.default_rng(8), 8, exits=0.02))
simulate(Params(), CM(50), 20), simulate(Params(), CM(50), 1, method="direct")
"""


def generation(params, strategy):
    """A timer of the seconds a generation, over a long burn-in and through the public call."""
    params = replace(params, burn_in=GENERATIONS)
    options = {"seed": 1, "method": "direct", "workers": 1, "max_generations": 1}
    simulate(replace(params, burn_in=0), strategy, 1, **options)
    return lambda: timed(lambda: simulate(params, strategy, 1, **options)) / GENERATIONS


def row(name, valleys, N, strategy):
    papers = generation(Params(N=N), strategy)
    found = [compare(papers, generation(Params(N=N, valley=v), strategy), 3) for v in valleys]
    seconds, ratios = np.array(found).T
    print(
        f"| {name}, {strategy}, N = {N:.0e} | {np.median(seconds) * 1e9:.0f} ns a generation, "
        f"{np.median(1 / ratios):.1f}x the paper's; at most {max(1 / ratios):.1f}x |",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a download of the public landscapes")
    download = parser.parse_args().data
    warnings.simplefilter("ignore", ModelWarning)
    # First, because a child process starts from its parent's peak memory.
    work = "simulate(params, SIM(10), 100, seed=1, until=0.9, workers=1)"
    seconds, peak = in_new_process(EIGHT_LOCI, work)
    print(f"| 8 loci, 100 replicates of SIM(10), N = 1e9 | {seconds:.1f} s, peak {peak:.0f} MB |")
    rng = np.random.default_rng(0)
    four = [random_valley(rng, 4) for _ in range(4)]
    for N, strategy in (1e6, NM()), (1e9, NM()), (1e9, SIM(10)), (1e10, NM()):
        row("random valleys of 4 loci", four, N, strategy)
    if file := download and public_landscapes.find(download):
        for N, strategy in (1e6, NM()), (1e9, NM()), (1e9, SIM(10)):
            row("the public valleys", public_landscapes.valleys(file).values(), N, strategy)
