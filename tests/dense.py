"""The wider model written out again, with every genotype apart and many replicates at once.

It shares no code with simcore, so that a fault in the life cycle cannot hide in its standard.
"""

import math
from itertools import product

import numpy as np
from scipy import stats


def landscape(params):
    """Each genotype, as its differences from the start, with its fitness before and after."""
    if not params.valley:
        genotypes = np.array(list(product([0, 1], repeat=params.steps)))
        before = (1 - (params.s if params.cost is None else params.cost)) ** genotypes.sum(axis=1)
        return genotypes, before, np.append(before[:-1], 1 + params.s * params.H)
    genotypes = np.array(list(product([0, 1], repeat=len(params.valley.start))))
    after = np.array([params.valley.fitness[name] for name in names(params.valley)])
    return genotypes, np.where(after > 1, (1 - params.s) ** genotypes.sum(axis=1), after), after


def names(valley):
    alleles = [(allele, "10"[int(allele)]) for allele in valley.start]
    return ["".join(genotype) for genotype in product(*alleles)]


def adapted(params):
    return landscape(params)[2] > 1


def one_generation(params, strategy, changed):
    """[genotype, load, offspring's genotype, offspring's load]: fitness times chance."""
    genotypes, before, after = landscape(params)
    loads = range(params.classes)
    fitness = np.outer(after if changed else before, (1 - params.s) ** np.array(loads))
    is_final = adapted(params) * bool(params.valley)
    U, table = params.U * strategy(fitness), np.zeros(2 * fitness.shape)
    for parent, load, child in product(range(len(genotypes)), loads, range(len(genotypes))):
        mu = 0 if is_final[parent] else params.beta * U[parent, load]
        chance = np.array([[1 - mu, mu], [0, 1]])[genotypes[parent], genotypes[child]].prod()
        more = stats.poisson.pmf(range(len(loads) - load), U[child, load])
        more[-1] = max(1 - more[:-1].sum(), 0)
        table[parent, load, child, load:] = fitness[parent, load] * chance * more
    return table


def recombined(shares, rate):
    split = shares.reshape(*shares.shape[:2], 2, 2, -1)  # replicate, side, locus, locus, load
    result = (1 - rate) * split
    for own, other in ((2, 3), (3, 2)):
        donors = split.sum(axis=(1, other, 4), keepdims=True)
        result = result + rate / 2 * donors * split.sum(axis=own, keepdims=True)
    return result.reshape(shares.shape)


def draw(weights, size, rng):
    flat = weights.reshape(len(weights), -1)[:, ::-1]
    drawn = rng.multinomial(size, flat / flat.sum(axis=1, keepdims=True))
    return drawn[:, ::-1].reshape(weights.shape)


def cycle_length(params):
    return max(1, round(math.log2(params.dilution)))


def step(params, tables, counts, time, rng):
    """`counts` is [replicate, side, genotype, load]."""
    N, D, g = params.N, params.dilution, cycle_length(params)
    if D > 1 and time % g == 0:
        counts = draw(counts, round(N / D), rng)
    shares = np.stack([np.tensordot(counts[:, i], table) for i, table in enumerate(tables)], 1)
    shares /= shares.sum(axis=(1, 2, 3), keepdims=True)
    if params.recombination:
        shares = recombined(shares, params.recombination)
    return draw(shares, round(N / D ** (1 - (time % g + 1) / g)), rng)


def until_fixation(params, strategies, frequency, replicates, rng, share=1):
    """Each replicate's generations, the last strategy's share at the end, and its commonest AB."""
    invaders, sides = round((frequency or 0) * params.N), []
    for strategy, size in zip(strategies, (params.N - invaders, invaders), strict=False):
        tables = [one_generation(params, strategy, False)]
        counts = np.zeros((replicates, 1, *tables[0].shape[:2]), int)
        counts[:, 0, 0, 0] = params.N
        for time in range(params.burn_in + -params.burn_in % cycle_length(params)):
            counts = step(params, tables, counts, time, rng)
        chosen = [rng.multivariate_hypergeometric(flask.ravel(), size) for flask in counts]
        sides.append(np.reshape(chosen, counts.shape))

    counts, tables = np.hstack(sides), [one_generation(params, s, True) for s in strategies]
    times, shares, winners, is_adapted = [], [], [], adapted(params)
    while len(counts):
        time = len(times)
        by_side = counts.sum(axis=(2, 3))
        by_genotype = counts.sum(axis=(1, 3)) * is_adapted
        ended = (by_genotype.sum(axis=1) / by_side.sum(axis=1) >= share) | ~by_side.all(axis=1)
        times.append(np.full(ended.sum(), time))
        shares.append(by_side[ended, -1] / by_side[ended].sum(axis=1))
        winners.append(by_genotype[ended].argmax(axis=1))
        counts = counts[~ended]
        if len(counts):
            counts = step(params, tables, counts, time, rng)
    return np.concatenate(times), np.concatenate(shares), np.concatenate(winners)
