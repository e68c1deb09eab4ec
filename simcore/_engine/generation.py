"""Exact Wright-Fisher generations that touch only the occupied classes.

Independent Poisson counts, given that they sum to N, are multinomial. So every class but the
largest gets a Poisson count, the largest takes what is left, and the draw is accepted in
proportion to the Poisson probability of that remainder.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore._engine.chains import Chains
from simcore._engine.draws import Stream, accepts, padded, poisson, rare_events, uniform
from simcore._engine.jit import inlined, kernel

# A parent class's rarest offspring are pooled while they add up to fewer than this many a
# generation, and placed one by one when they occur. It sets the speed, not the distribution.
POOLED = 0.15
TINY = 1e-290


class Population(NamedTuple):
    counts: NDArray[np.int64]
    occupied: NDArray[np.uint32]  # the classes with a count, in the first used[0] places
    used: NDArray[np.int64]


class Work(NamedTuple):
    """One thread's scratch space."""

    mean: NDArray[np.float64]  # by class: expected offspring, zero between generations
    reached: NDArray[np.uint32]  # the classes with a mean
    pool: NDArray[np.float64]  # by parent: running total of pooled offspring
    cut: NDArray[np.int64]  # by parent: its last target that is not pooled
    cancelled: NDArray[np.int64]  # shared by all threads


def new_population(chains: Chains) -> Population:
    size = len(chains.kind)
    return Population(padded(size, np.int64), padded(size + 1, np.uint32), padded(1, np.int64))


def new_work(chains: Chains, cancelled: NDArray[np.int64]) -> Work:
    size = len(chains.kind) + 1
    mean, reached, pool, cut = (padded(size, t) for t in (float, np.uint32, float, np.int64))
    return Work(mean, reached, pool, cut, cancelled)


@kernel
def clear(population: Population) -> None:
    for place in range(population.used[0]):
        population.counts[population.occupied[place]] = 0
    population.used[0] = 0


@kernel
def add(population: Population, index: Any, count: Any) -> None:
    if count > 0 and population.counts[index] == 0:
        population.occupied[population.used[0]] = index
        population.used[0] += 1
    population.counts[index] += count


@kernel
def merge(population: Population, other: Population) -> None:
    for place in range(other.used[0]):
        index = np.int64(other.occupied[place])
        add(population, index, other.counts[index])


@inlined
def census(chains: Chains, chain: int, population: Population) -> tuple[float, float, int]:
    """Total weight, total weight of AB births, and the bits of who is present."""
    weight, birth, present = 0.0, 0.0, 0
    for place in range(population.used[0]):
        index = population.occupied[place]
        weight += population.counts[index] * chains.weight[chain, index]
        birth += population.counts[index] * chains.birth[chain, index]
        present |= chains.kind[index]
    return weight, birth, present


@kernel
def advance(
    chains: Chains,
    work: Work,
    stream: Stream,
    population: Population,
    chain: int,
    size: int,
    generations: int,
    stops: int,
    budget: float,
) -> tuple[int, float, float]:
    """Draw up to `generations` generations of `size` individuals.

    Stops once bit number `present` of `stops` is set, or before the generation in which the
    summed hazard of an AB birth would pass `budget`. Returns the generations drawn, the hazard
    they summed to, and the hazard of the generation that would have passed the budget, or 0.
    """
    chain = max(chain, 0)  # lets the compiler drop its checks for a negative index
    spent = 0.0
    for done in range(generations):
        weight, birth, present = census(chains, chain, population)
        if stops >> present & 1 or work.cancelled[0]:
            return done, spent, 0.0
        scale = size / weight
        if birth > 0:
            # -log of the chance that none of the offspring is a new AB
            small = birth < 1e-15 * weight
            hazard = birth * scale if small else size * _log1p(birth / weight)
            if spent + hazard > budget:
                return done, spent, hazard
            spent += hazard
        _draw(chains, work, stream, population, chain, size, scale)
    return max(generations, 0), spent, 0.0


@inlined
def _log1p(x: float) -> float:
    return x - x * x / 2 if x < 1e-8 else math.log1p(x)


@inlined
def _draw(
    chains: Chains,
    work: Work,
    stream: Stream,
    population: Population,
    chain: int,
    size: int,
    scale: float,
) -> None:
    counts, mean, reached = population.counts, work.mean, work.reached
    parents, targets, pooled = population.used[0], 0, 0.0
    for place in range(parents):
        parent = population.occupied[place]
        flow = counts[parent] * chains.weight[chain, parent] * scale
        counts[parent] = 0
        rank = 0
        while flow > TINY:
            target = chains.target[chain, parent, rank]
            reached[np.uint64(targets)] = target
            targets += mean[target] == 0
            mean[target] += flow * chains.chance[chain, parent, rank]
            rest = flow * chains.rest[chain, parent, rank]
            if rest < POOLED:
                pooled += rest
                break
            rank += 1
        work.pool[place], work.cut[place] = pooled, rank

    # The largest class moves to the front, where it tends to stay.
    for place in range(1, targets):
        if mean[reached[place]] > mean[reached[0]]:
            reached[0], reached[place] = reached[place], reached[0]
    largest = reached[0]

    while True:
        left = size
        counts[largest] = 0
        for place in range(1, targets):
            count = poisson(stream, mean[reached[place]])
            counts[reached[place]] = count
            left -= count
        for _ in range(rare_events(stream, pooled)):
            target = _pooled_target(chains, work, stream, population, chain, pooled)
            if mean[target] == 0:
                mean[target] = TINY  # marks it as reached
                reached[targets] = target
                targets += 1
            counts[target] += 1
            left -= 1
        if accepts(stream, left, mean[largest]):
            break
    counts[largest] += left

    used = 0
    for place in range(targets):
        target = reached[place]
        mean[target] = 0
        population.occupied[np.uint64(used)] = target
        used += counts[target] > 0
    population.used[0] = used


@inlined
def _pooled_target(
    chains: Chains, work: Work, stream: Stream, population: Population, chain: int, pooled: float
) -> Any:
    position, place = uniform(stream) * pooled, 0
    while work.pool[place] < position:
        place += 1
    parent, rank = population.occupied[place], work.cut[place]
    position = uniform(stream) * chains.rest[chain, parent, rank]
    rank += 1
    while chains.rest[chain, parent, rank] > position:
        rank += 1
    return chains.target[chain, parent, rank]
