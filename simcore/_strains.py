"""The landscape at the loci: the fitness of each strain, and what it can mutate into.

A strain is a genotype at the loci, or where the loci are alike, all those with as many mutations.
The start, ab, comes first, then the others that are not AB by their number of mutations, and then
every AB from the least fit. So mutation leads only to later classes. With recombination the
strains are ab, Ab, aB and AB, and a strain's number has a bit for each locus.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore._params import Params
from simcore._strategies import Floats, power
from simcore._valley import Valley

Indices = NDArray[np.intp]


class Fitness(NamedTuple):
    """Fitness in one environment, as factor * (1 - s)^(bad + load).

    Alleles that cost s each are counted in `bad`, so that equally many of them tie exactly.
    """

    factor: Floats  # [genotype] or [strain]
    bad: Indices  # the same


@dataclass(frozen=True, eq=False)
class Strains:
    """The landscape at the loci, whether it was measured or is given by H, cost and steps."""

    loci: int
    mutated: Indices  # [strain]: its loci that differ from the start's
    first_adapted: int  # this strain and the later ones are AB
    # [parent, child]: genotypes of the child's strain that the parent can become. In the paper's
    # valley it is [[1, 2, 1], [0, 1, 1], [0, 0, 1]].
    ways: Indices
    before: Fitness
    after: Fitness
    names: tuple[str, ...]  # [strain]: its genotype in a Valley. Empty without one

    @property
    def ways_by_one_step(self) -> Indices:
        """The ways, [parent, child], in which exactly one locus mutates."""
        return self.ways * (self.mutated == self.mutated[:, None] + 1)


@lru_cache(maxsize=16)  # each call of `stages` asks several times
def strains_of(params: Params) -> Strains:
    """Give every genotype its fitness before and after the change, and gather them into strains.

    A genotype is a number, with a bit set for each locus that differs from the start's.
    """
    valley = params.valley
    loci = len(valley.start) if valley else params.steps
    genotypes = np.arange(2**loci)
    mutated = np.array([genotype.bit_count() for genotype in genotypes.tolist()])
    names = _names(valley) if valley else []
    if valley:
        measured = np.array([valley.fitness[name] for name in names])
        adapted, height = measured > 1, measured
        before = Fitness(np.where(adapted, 1, measured), mutated * adapted)
    else:
        adapted, height = mutated == loci, np.full(len(genotypes), 1 + params.s * params.H)
        before = Fitness(np.ones(len(genotypes)), mutated)
        if params.cost is not None and params.cost != params.s:
            before = Fitness(power(1 - params.cost, mutated), np.zeros_like(mutated))
    after = Fitness(np.where(adapted, height, before.factor), before.bad * ~adapted)

    # Genotypes that are alike share a strain, and the first of them stands for it.
    alike = genotypes if valley or params.recombination else mutated
    firsts = np.unique(alike, return_index=True)[1]
    firsts = firsts[np.lexsort((np.where(adapted, height, mutated)[firsts], adapted[firsts]))]
    parents = firsts[:, None]  # [strain, 1]
    # [strain, genotype]: whether mutation can make the one into the other.
    reached = np.where(adapted[parents], genotypes == parents, genotypes & parents == parents)
    return Strains(
        loci=loci,
        mutated=mutated[firsts],
        first_adapted=int(np.count_nonzero(~adapted[firsts])),
        ways=reached.astype(np.intp) @ (alike[:, None] == alike[firsts]),
        before=Fitness(before.factor[firsts], before.bad[firsts]),
        after=Fitness(after.factor[firsts], after.bad[firsts]),
        names=tuple(names[first] for first in firsts) if valley else (),
    )


def _names(valley: Valley) -> list[str]:
    """Write each genotype as the valley does."""
    loci, start = len(valley.start), int(valley.start, 2)
    return [f"{start ^ genotype:0{loci}b}" for genotype in range(2**loci)]
