"""An infinite resident at balance, and a multi-type branching process for AB."""

import math
from dataclasses import dataclass

import numpy as np

from simcore._lifecycle import Stage
from simcore._strategies import Floats

MOST_NEWTON_STEPS = 200  # at worst each halves the error, and they stop once nothing changes


@dataclass(frozen=True, eq=False)
class Branching:
    resident: Floats  # frequencies, [strain, load], of all but AB
    births: Floats  # chance that an offspring is a new AB with each load
    growth: Floats  # mean number of unmutated offspring of a rare AB with each load
    survival: Floats  # chance that one AB with each load founds a lasting lineage


def solve(stage: Stage) -> Branching:
    """Find the resident's balance, and how often an AB is born into it and survives."""
    double = stage.fitness.size - stage.classes
    offspring = stage.fitness.reshape(-1, 1) * stage.mutation_matrix()
    resident = _settled(offspring[:double, :double])
    births = resident @ offspring[:double, double:] / (resident @ stage.fitness.ravel()[:double])

    # While AB's fate is decided the two loci no longer mutate, and at balance the resident
    # grows as fast as its best class copies itself.
    offspring = stage.fitness.reshape(-1, 1) * stage.without_locus_mutation().mutation_matrix()
    means = offspring[double:, double:] / offspring.diagonal()[:double].max()
    resident = resident.reshape(-1, stage.classes)
    return Branching(resident, births, means.diagonal(), _survival(means))


def _settled(offspring: Floats) -> Floats:
    """Find an upper triangular matrix's leading left eigenvector, by forward substitution."""
    copies = offspring.diagonal()
    best = int(np.flatnonzero(copies == copies.max())[-1])
    frequencies = np.zeros(len(copies))
    frequencies[best] = 1
    for index in range(best + 1, len(copies)):
        inflow = frequencies[:index] @ offspring[:index, index]
        frequencies[index] = inflow / (copies[best] - copies[index])
        frequencies /= frequencies.sum()
    return frequencies


def _survival(means: Floats) -> Floats:
    """Solve p = 1 - exp(-means @ p). Load only grows, so work back from the last class."""
    survival = np.zeros(len(means))
    for load in reversed(range(len(means))):
        survival[load] = _largest_root(float(means[load, load]), float(means[load] @ survival))
    return survival


def _largest_root(own: float, others: float) -> float:
    """Solve p = 1 - exp(-own*p - others). Newton's steps from 1 fall to its largest root."""
    if others == 0 and own <= 1:
        return 0.0
    p = 1.0
    for _ in range(MOST_NEWTON_STEPS):
        exponent = -own * p - others
        slope = 1 - own * math.exp(exponent)
        lower = p - (p + math.expm1(exponent)) / slope if slope > 0 else p
        if not 0 < lower < p:
            break
        p = lower
    return p
