"""The life cycle, packed into the sparse tables that the kernels read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore._lifecycle import DOUBLE, NEGLIGIBLE, Stage

# Each environment has three chains: its full rule, the rule given that an offspring is not a new
# AB (+ NO_BIRTH), and the rule given that it is (+ BIRTH).
BEFORE, AFTER, SWEEP = 0, 3, 6
NO_BIRTH, BIRTH = 1, 2

# Bits that say who is present. An invading strategy uses the next two.
OTHER, AB = 1, 2
ANY_AB, ANY_OTHER = AB | AB << 2, OTHER | OTHER << 2


class Chains(NamedTuple):
    """Indexed [chain, parent class], then by offspring class from likeliest to rarest."""

    weight: NDArray[np.float64]  # fitness, times the chance of the chain's condition
    birth: NDArray[np.float64]  # fitness, times the chance of the AB birth that NO_BIRTH leaves out
    target: NDArray[np.uint32]
    chance: NDArray[np.float64]
    rest: NDArray[np.float64]  # total chance of this target and the rarer ones, ending in 0
    kind: NDArray[np.uint8]  # by class: OTHER or AB, shifted for an invader
    classes: int  # load classes


def pack(populations: Sequence[tuple[Stage, Stage]]) -> Chains:
    """From the (before, after) stages of one strategy, or of two that compete."""
    classes = populations[0][0].classes
    size = 3 * classes
    double = np.arange(size) >= DOUBLE * classes
    blocks = [
        [
            *_conditioned(before),
            *_conditioned(after),
            _conditioned(after.without_locus_mutation())[0],
        ]
        for before, after in populations
    ]
    shape = (len(blocks[0]), size * len(blocks))
    width = max(rule[3].shape[1] for block in blocks for rule in block)
    weight, birth, rest = np.zeros(shape), np.zeros(shape), np.zeros((*shape, width + 1))
    target, chance = np.zeros((*shape, width), np.uint32), np.zeros((*shape, width))
    for index, block in enumerate(blocks):
        rows = slice(index * size, (index + 1) * size)
        for chain, (weights, births, targets, chances) in enumerate(block):
            weight[chain, rows], birth[chain, rows] = weights, births
            target[chain, rows, : targets.shape[1]] = targets + index * size
            chance[chain, rows, : targets.shape[1]] = chances
    # Summed from the rare end: a subtraction from 1 would lose the rarest classes.
    rest[..., :-1] = np.cumsum(chance[..., ::-1], axis=-1)[..., ::-1]
    kind = np.concatenate([np.where(double, AB, OTHER) << 2 * i for i in range(len(blocks))])
    return Chains(weight, birth, target, chance, rest, kind.astype(np.uint8), classes)


def _conditioned(stage: Stage) -> list[tuple[NDArray[Any], ...]]:
    target, chance = stage.offspring()
    fitness, first_double = stage.fitness.ravel(), DOUBLE * stage.classes
    new_ab = (np.arange(len(fitness)) < first_double)[:, None] & (target >= first_double)
    rules = []
    for kept in (chance, chance * ~new_ab, chance * new_ab):
        total = kept.sum(axis=1)
        kept = kept / np.where(total > 0, total, 1)[:, None]
        width = max((kept > NEGLIGIBLE).sum(axis=1).max(), 1)
        order = np.argsort(-kept, axis=1, kind="stable")[:, :width]
        rules.append((fitness * total, *(np.take_along_axis(a, order, 1) for a in (target, kept))))
    none = np.zeros_like(fitness)
    births = (none, rules[BIRTH][0], none)
    return [(rule[0], birth, *rule[1:]) for rule, birth in zip(rules, births, strict=True)]
