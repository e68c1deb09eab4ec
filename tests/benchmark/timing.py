"""Timers, and the NumPy loops that the engines are measured against."""

import os
import subprocess
import sys
import time
from itertools import cycle

import numpy as np

from simcore import NM, Params, simulate
from simcore._lifecycle import life_cycle, poisson_terms, stages

ROUNDS = 7


def timed(work, clock=time.process_time):
    start = clock()
    work()
    return clock() - start


def compare(usual, ours, rounds=ROUNDS):
    """Our median time, and the median ratio. They take turns, since a machine's speed drifts."""
    times = np.array([(usual(), ours()) for _ in range(rounds)])
    return np.median(times[:, 1]), np.median(times[:, 0] / times[:, 1])


def baseline(generations=30_000):
    """Seconds a generation: 3 x 25 classes, two dense products and one multinomial."""
    stage, rng = stages(Params(), NM())[0], np.random.default_rng(0)
    loci = np.kron(stage.locus_mutation()[:, 0], np.eye(25))
    terms = poisson_terms(stage.U[0, :1])[0]
    background = np.kron(np.eye(3), sum(p * np.eye(25, k=k) for k, p in enumerate(terms)))
    fitness = stage.fitness.ravel()

    def work():
        counts = np.eye(75)[0] * 10**6
        for _ in range(generations):
            frequencies = (counts * fitness) @ loci @ background
            counts = rng.multinomial(10**6, frequencies / frequencies.sum())

    return timed(work) / generations


def wider_baseline(params, strategy, generations=15_000):
    """The same loop for any parameters, with transfers and recombination where they apply."""
    life, rng = life_cycle(params, strategy), np.random.default_rng(0)
    stage, sizes = life.before, cycle(life.cycle)
    loci = np.einsum("sxt,xy->sxty", stage.locus_mutation(), np.eye(stage.classes))
    loci, background = loci.reshape(stage.U.size, -1), stage.without_locus_mutation()
    fitness, background = stage.fitness.ravel(), background.mutation_matrix()
    gives, takes = stage.uptake()

    def work():
        counts = np.eye(len(fitness))[0] * params.N
        for _ in range(generations):
            if (size := next(sizes)) == life.cycle[0] < params.N:
                counts, size = rng.multinomial(size, counts / counts.sum()), next(sizes)
            shares = (counts * fitness) @ loci @ background
            shares /= shares.sum()
            if params.recombination:
                taken = np.bincount(takes.ravel(), np.outer(gives @ shares, shares).ravel())
                shares = (1 - params.recombination) * shares + taken
            counts = rng.multinomial(size, shares)

    return timed(work) / generations


def direct(params, strategy, generations=3_000_000):
    """A timer of the seconds a generation, for whole replicates through the public call."""
    options = {"seed": 1, "method": "direct", "workers": 1, "max_generations": 10**6}
    each = params.burn_in + simulate(params, strategy, 3, **options).appearance_time.mean()
    replicates = int(generations // each) + 1
    runs = simulate(params, strategy, replicates, **options)
    total = replicates * params.burn_in + runs.appearance_time.sum() + runs.sweep_time.sum()
    return lambda: timed(lambda: simulate(params, strategy, replicates, **options)) / total


def in_new_process(setup, work, clock="perf_counter", **environment):
    """Seconds for `work`, and the process's peak memory in MB."""
    script = f"""
import resource, sys, time
{setup}
start = time.{clock}()
{work}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.{clock}() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))
"""
    output = subprocess.check_output([sys.executable, "-c", script], env=os.environ | environment)
    return [float(value) for value in output.split()]
