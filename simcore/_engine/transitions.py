"""The life cycle, packed into the sparse tables that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore._engine.jit import int64
from simcore._lifecycle import NEGLIGIBLE, LifeCycle, Stage

# A rule says how one generation makes the next. Before and after the change there are three: the
# full rule, the rule given that an offspring is not newly adapted (+ NO_BIRTH), and the rule given
# that it is (+ BIRTH). The sweep has only a full rule.
BEFORE, AFTER, SWEEP = int64(0), int64(3), int64(6)
NO_BIRTH, BIRTH = 1, 2
RULES_PER_STAGE = 3

# A bit for each type of individual. An invading strategy uses the next two.
OTHER, ADAPTED = 1, 2
INVADER_SHIFT = 2
ANY_RESIDENT = OTHER | ADAPTED
ANY_INVADER = ANY_RESIDENT << INVADER_SHIFT
ANY_ADAPTED = ADAPTED | ADAPTED << INVADER_SHIFT
ANY_OTHER = OTHER | OTHER << INVADER_SHIFT

Floats = NDArray[np.float64]


class Transitions(NamedTuple):
    """Every rule's tables. A parent class's offspring classes are ranked from the likeliest."""

    weight: Floats  # [rule, class]: fitness, times the chance of the rule's condition
    birth: Floats  # [rule, class]: fitness, times the chance of the birth that NO_BIRTH leaves out
    target: NDArray[np.uint32]  # [rule, class, rank]: the offspring's class
    chance: Floats  # [rule, class, rank]: its chance
    tail: Floats  # [rule, class, rank]: the chance of this rank and the rarer ones, ending in 0
    kind: NDArray[np.uint8]  # [class]: the bit of its type
    load: NDArray[np.intp]  # [class]
    gives: Floats  # [rule, class, allele]: weight, times the chance that an offspring donates it
    takes: NDArray[np.uint32]  # [class, allele]: what an offspring becomes on taking it up
    cycle: NDArray[np.int64]  # [phase]: the sizes of `LifeCycle.cycle`
    takeover: float  # the share of the adapted from which the others count as absent


class _Rule(NamedTuple):
    """One rule's part of `Transitions`, for one strategy."""

    weight: Floats  # [class]
    birth: Floats  # [class]
    target: NDArray[np.intp]  # [class, rank]
    chance: Floats  # [class, rank]


def make_transitions(sides: Sequence[LifeCycle], takeover: float = 1.0) -> Transitions:
    """Pack one population's rules, or two competitors', the invader's classes coming second."""
    classes = len(sides[0].load)
    rules_by_side = [
        [
            *_conditioned_rules(side.before, side.adapted),
            *_conditioned_rules(side.after, side.adapted),
            _conditioned_rules(side.sweep, side.adapted)[0],
        ]
        for side in sides
    ]
    donates, becomes = sides[0].after.uptake()  # [allele, class]
    shape = (len(rules_by_side[0]), classes * len(sides))  # [rule, class]
    ranks = max(rule.target.shape[1] for rules in rules_by_side for rule in rules)
    kinds = [
        np.where(side.adapted, ADAPTED, OTHER) << INVADER_SHIFT * number
        for number, side in enumerate(sides)
    ]
    tables = Transitions(
        weight=np.zeros(shape),
        birth=np.zeros(shape),
        target=np.zeros((*shape, ranks), np.uint32),
        chance=np.zeros((*shape, ranks)),
        tail=np.zeros((*shape, ranks + 1)),
        kind=np.concatenate(kinds).astype(np.uint8),
        load=np.concatenate([side.load for side in sides]),
        gives=np.zeros((*shape, len(donates))),
        takes=np.zeros((shape[1], len(donates)), np.uint32),
        cycle=np.array(sides[0].cycle),
        takeover=takeover,
    )
    for side, rules in enumerate(rules_by_side):
        first = side * classes
        own = slice(first, first + classes)
        tables.takes[own] = becomes.T + first
        for number, rule in enumerate(rules):
            width = rule.target.shape[1]
            tables.weight[number, own] = rule.weight
            tables.birth[number, own] = rule.birth
            tables.target[number, own, :width] = rule.target + first
            tables.chance[number, own, :width] = rule.chance
            donated = (donates[:, rule.target] * rule.chance).sum(axis=2)  # [allele, class]
            tables.gives[number, own] = rule.weight[:, None] * donated.T
    # Summed from the rare end: a subtraction from 1 would lose the rarest classes.
    tables.tail[..., :-1] = np.cumsum(tables.chance[..., ::-1], axis=-1)[..., ::-1]
    return tables


def _conditioned_rules(stage: Stage, adapted: NDArray[np.bool_]) -> list[_Rule]:
    """Make a stage's full rule, its rule given no adapted birth, and its rule given one."""
    target, chance = stage.offspring()  # [class, offspring]
    fitness, is_birth = stage.fitness.ravel(), ~adapted[:, None] & adapted[target]
    rules = []
    for kept in (chance, chance * ~is_birth, chance * is_birth):
        total = kept.sum(axis=1)
        kept = kept / np.where(total > 0, total, 1)[:, None]
        ranks = max((kept > NEGLIGIBLE).sum(axis=1).max(), 1)
        order = np.argsort(-kept, axis=1, kind="stable")[:, :ranks]
        ranked = np.take_along_axis(target, order, 1), np.take_along_axis(kept, order, 1)
        rules.append(_Rule(fitness * total, np.zeros_like(fitness), *ranked))
    rules[NO_BIRTH] = rules[NO_BIRTH]._replace(birth=rules[BIRTH].weight)
    return rules
