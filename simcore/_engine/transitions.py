"""The life cycle, packed into the sparse tables that the kernels read."""

from collections.abc import Iterator, Sequence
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
    """Every rule's tables.

    Each rule and parent class has a run of entries, one for each class of its offspring, ranked
    from the likeliest. One more entry, with a chance of 0, ends the run.
    """

    weight: Floats  # [rule, class]: fitness, times the chance of the rule's condition
    birth: Floats  # [rule, class]: fitness, times the chance of the birth that NO_BIRTH leaves out
    first: NDArray[np.int64]  # [rule, class]: the entry at which its run starts
    target: NDArray[np.uint32]  # [entry]: the offspring's class
    chance: Floats  # [entry]: its chance
    tail: Floats  # [entry]: the chance of this entry and the rest of its run
    kind: NDArray[np.uint8]  # [class]: the bit of its type
    load: NDArray[np.intp]  # [class]
    group: NDArray[np.intp]  # [class]: the label under which it may be the winner
    gives: Floats  # [rule, class, allele]: weight, times the chance that an offspring donates it
    takes: NDArray[np.uint32]  # [class, allele]: what an offspring becomes on taking it up
    cycle: NDArray[np.int64]  # [phase]: the sizes of `LifeCycle.cycle`
    takeover: float  # the share of the adapted from which the others count as absent


class _Part(NamedTuple):
    """The part of `Transitions` for one rule and some classes."""

    weight: Floats  # [class]
    birth: Floats  # [class]
    gives: Floats  # [class, allele]
    entries: NDArray[np.intp]  # [class]: the length of its run
    target: NDArray[np.uint32]  # [entry]
    chance: Floats  # [entry]
    tail: Floats  # [entry]


def make_transitions(sides: Sequence[LifeCycle], takeover: float = 1.0) -> Transitions:
    """Pack one population's rules, or two competitors', the invader's classes coming second."""
    classes = len(sides[0].load)
    by_rule: list[list[_Part]] = [[] for _ in range(SWEEP + 1)]
    for number, side in enumerate(sides):
        for rule, stage in ((BEFORE, side.before), (AFTER, side.after), (SWEEP, side.sweep)):
            for parts in _rules(stage, side.adapted, number * classes, conditioned=rule != SWEEP):
                for condition, part in enumerate(parts):
                    by_rule[rule + condition].append(part)
    every = (part for parts in by_rule for part in parts)
    whole = _Part(*map(np.concatenate, zip(*every, strict=True)))

    shape = (len(by_rule), classes * len(sides))  # [rule, class]
    becomes = sides[0].after.uptake()[1].T  # [class, allele]
    takes = [becomes + number * classes for number in range(len(sides))]
    kinds = [
        np.where(side.adapted, ADAPTED, OTHER) << INVADER_SHIFT * number
        for number, side in enumerate(sides)
    ]
    return Transitions(
        weight=whole.weight.reshape(shape),
        birth=whole.birth.reshape(shape),
        first=(np.cumsum(whole.entries) - whole.entries).reshape(shape),
        target=whole.target,
        chance=whole.chance,
        tail=whole.tail,
        kind=np.concatenate(kinds).astype(np.uint8),
        load=np.concatenate([side.load for side in sides]),
        group=np.concatenate([side.group for side in sides]),
        gives=np.ascontiguousarray(whole.gives.reshape(*shape, becomes.shape[1])),
        takes=np.ascontiguousarray(np.concatenate(takes), np.uint32),
        cycle=np.array(sides[0].cycle),
        takeover=takeover,
    )


def _rules(
    stage: Stage, adapted: NDArray[np.bool_], offset: int, conditioned: bool
) -> Iterator[list[_Part]]:
    """Yield the full rule, and if `conditioned` the rules given no adapted birth and given one.

    They come for some classes at a time. `offset` is added to every offspring's class.
    """
    donates = stage.uptake()[0]  # [allele, class]
    for rows, target, chance in stage.offspring():  # [class], and twice [class, offspring]
        fitness, is_birth = stage.fitness.ravel()[rows], ~adapted[rows, None] & adapted[target]
        kept = [chance, chance * ~is_birth, chance * is_birth] if conditioned else [chance]
        parts = [_ranked(fitness, target, each, donates, offset) for each in kept]
        if conditioned:
            parts[NO_BIRTH] = parts[NO_BIRTH]._replace(birth=parts[BIRTH].weight)
        yield parts


def _ranked(
    fitness: Floats, target: NDArray[np.intp], chance: Floats, donates: Floats, offset: int
) -> _Part:
    """Scale each class's chances to a sum of 1, rank them, and drop the negligible ones."""
    total = chance.sum(axis=1)
    chance = chance / np.where(total > 0, total, 1)[:, None]
    ranks = (chance > NEGLIGIBLE).sum(axis=1)  # [class]
    order = np.argsort(-chance, axis=1, kind="stable")[:, : max(ranks.max(), 1)]
    target, chance = np.take_along_axis(target, order, 1), np.take_along_axis(chance, order, 1)
    weight = fitness * total
    gives = weight[:, None] * (donates[:, target] * chance).sum(axis=2).T

    rank = np.arange(order.shape[1] + 1)  # with room for the entry that ends a run
    target, chance = np.hstack([target, target[:, :1]]), np.hstack([chance, chance[:, :1]])
    chance[rank >= ranks[:, None]] = 0
    # Summed from the rare end: a subtraction from 1 would lose the rarest classes.
    tail = np.cumsum(chance[:, ::-1], axis=1)[:, ::-1]
    used = rank <= ranks[:, None]  # [class, rank]
    targets = (target[used] + offset).astype(np.uint32)
    return _Part(weight, np.zeros_like(weight), gives, ranks + 1, targets, chance[used], tail[used])
