"""Fluctuation assays simulated with none of the estimator's mathematics."""

import numpy as np


def clone_by_clone(rng, cultures, mutations, plated=1.0, fitness=1.0):
    owner = np.repeat(np.arange(cultures), rng.poisson(mutations, cultures))
    sizes = rng.geometric(np.maximum(np.exp(-fitness * rng.exponential(size=len(owner))), 1e-15))
    colonies = np.bincount(owner, rng.binomial(sizes, plated), cultures)
    return [int(count) if count <= 1e9 else ">1000000000" for count in colonies]


def cell_by_cell(rng, cultures, mutations, plated=1.0, fitness=1.0, cells=1e7, steps=200):
    """Every mutant divides at random, while the wild type grows from 10 cells."""
    wild = np.geomspace(10, cells, steps + 1)
    time = np.log(cells / 10) / steps
    mutants = np.zeros(cultures, int)
    for born in np.diff(wild):
        mutants = _grown(rng, mutants, fitness * time / 2)
        mutants += rng.poisson(mutations * born / cells, cultures)
        mutants = _grown(rng, mutants, fitness * time / 2)
    return rng.binomial(mutants, plated).tolist()


def _grown(rng, cells, time):
    return cells + (cells > 0) * rng.negative_binomial(np.maximum(cells, 1), np.exp(-time))
