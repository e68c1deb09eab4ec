"""Mean numbers of offspring, from one class to another, at a mean fitness of 1.

Eight loci make thousands of classes, so the whole matrix is never built. Mutation leads only to
later classes, and a strain reaches only a few others.
"""

from typing import NamedTuple

import numpy as np

from simcore._lifecycle import Indices, Stage
from simcore._strategies import Floats

LARGE = 1e100  # numbers past this are scaled down, which leaves room to divide by `least_gap`


class Block(NamedTuple):
    """The offspring of some neighbouring classes of a list."""

    children: Indices  # [child], places in the list. The parents themselves come first
    means: Floats  # [parent, child]


def classes_of(stage: Stage, strains: Indices, loads: int | None = None) -> Indices:
    """List the flat classes of some strains, with every load or only the first `loads`."""
    return (strains[:, None] * stage.classes + np.arange(loads or stage.classes)).ravel()


def mean_offspring(stage: Stage, parents: Indices, children: Indices) -> Floats:
    """Tabulate the means, [parent, child], between two rising lists of flat classes."""
    return stage.fitness.ravel()[parents, None] * stage.mutation_between(parents, children)


def copies(stage: Stage) -> Floats:
    """Tabulate the mean number of offspring that are of their parent's class: [strain, load]."""
    return stage.fitness * stage.unchanged()


def blocks(stage: Stage, classes: Indices) -> list[Block]:
    """Tabulate the means among a rising list of flat classes, with a block for each strain."""
    strain = classes // stage.classes
    result = []
    for parent in np.unique(strain):
        children = np.flatnonzero(stage.strains.ways[parent, strain])
        means = mean_offspring(stage, classes[strain == parent], classes[children])
        result.append(Block(children, means))
    return result


def at_balance(stage: Stage, least_gap: float) -> tuple[Floats, Floats]:
    """Find the numbers in each class but AB's at balance, and the AB that they give birth to.

    A class holds its inflow, over the gap between its own copies and those of the best class. A
    gap counts as at least `least_gap`. The results are [strain, load], on one arbitrary scale.
    """
    ends, loads = stage.strains.first_adapted, stage.classes
    own = copies(stage)[:ends]
    gaps = np.maximum(own.max() - own, least_gap)
    numbers = np.zeros(stage.fitness.shape)  # a class's inflow, until its turn comes
    numbers[0, 0] = gaps[0, 0]
    for strain in range(ends):
        reached = np.flatnonzero(stage.strains.ways[strain])  # itself first
        means = mean_offspring(stage, classes_of(stage, reached[:1]), classes_of(stage, reached))
        row = numbers[strain]
        for load in range(loads):
            row[load] = (row[load] + row[:load] @ means[:load, load]) / gaps[strain, load]
            if row[load] > LARGE:
                numbers /= row[load]
        numbers[reached[1:]] += (row @ means[:, loads:]).reshape(-1, loads)
    return numbers[:ends], numbers[ends:]
