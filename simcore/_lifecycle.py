"""Fitness, mutation, recombination and transfers: the only place where the biology is coded.

A class is a (strain, load) pair. A strain is a number of mutated loci, from ab with none to AB
with all. Recombination must tell the loci apart, and its strains are ab, Ab, aB and AB, with a bit
for each locus. Flat arrays list all loads of the first strain, then of the next.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from simcore._params import MAX_CLASSES, Params
from simcore._strategies import Floats, Strategy, describe, folds, power

WILD, SINGLE, ADAPTED = 0, 1, -1  # strains
PAPER_CLASSES = 25  # load classes in the paper's simulations
LOAD_MARGIN = 12  # standard deviations, and as many classes again, kept above the mean load
# With at most 1e18 individuals, no run is long enough to see an event this unlikely.
NEGLIGIBLE = 1e-40
MAX_U = 100.0  # the tables widen with U, and nobody is unloaded long before this
LOWEST_FITNESS = 1e-200  # keeps the heaviest loads from underflowing to a total of 0
TINY = 1e-300  # stands in for 0 as a divisor
E_FOLDS = 10  # relaxation times in a settling time: exp(-10) is too small for any run to show

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Stage:
    """One generation's rules, in a fixed environment. Arrays are indexed [strain, load]."""

    fitness: Floats
    U: Floats
    mu: Floats
    mutated: tuple[int, ...]  # [strain]: how many of its loci are mutated
    recombination: float
    at_parents_rate: bool = False  # the other order of mutation, to see whether it matters

    @property
    def classes(self) -> int:
        return self.fitness.shape[1]

    @property
    def jump(self) -> float:
        """The most that one step at the loci changes U. Past 1, the order of mutation matters."""
        return float(np.abs(np.diff(self.U, axis=0)).max())

    def without_locus_mutation(self) -> "Stage":
        return replace(self, mu=np.zeros_like(self.mu))

    def locus_mutation(self) -> Floats:
        """Return the chances of mutation at the loci, as [strain, load, offspring's strain].

        Each locus mutates on its own, at the parent's rate.
        """
        chance, loci = np.zeros((*self.mu.shape, len(self.mu))), self.mutated[ADAPTED]
        for parent, mu in enumerate(self.mu):
            for child in range(parent, len(self.mu)):
                gained = self.mutated[child] - self.mutated[parent]
                left = loci - self.mutated[child]
                ways = math.comb(gained + left, gained)
                if self.recombination:  # strains are bits, and no mutation goes back
                    ways = parent & child == parent
                chance[parent, :, child] = math.prod([ways, *[mu] * gained, *[1 - mu] * left])
        return chance

    def offspring(self) -> tuple[Indices, Floats]:
        """Return the offspring's possible classes, and their chances, as [flat class, outcome]."""
        # Background mutation comes second, so it runs at the rate of the offspring's strain.
        terms = poisson_terms(self.U)  # [strain, load, new mutations]
        background = terms[:, :, None] if self.at_parents_rate else terms.transpose(1, 0, 2)
        # [strain, load, offspring's strain, new mutations]
        chance = self.locus_mutation()[..., None] * background
        load = np.arange(self.classes)[:, None, None] + np.arange(background.shape[-1])
        target = np.arange(len(self.U))[:, None] * self.classes + np.minimum(load, self.classes - 1)
        rows = self.U.size
        return np.broadcast_to(target, chance.shape).reshape(rows, -1), chance.reshape(rows, -1)

    def mutation_matrix(self) -> Floats:
        """Return the chances of mutation as [parent, offspring], over flat classes."""
        target, chance = self.offspring()
        matrix = np.zeros((len(target), len(target)))
        np.add.at(matrix, (np.arange(len(target))[:, None], target), chance)
        return matrix

    def uptake(self) -> tuple[Floats, Indices]:
        """Return two tables for recombination, which follows mutation, as [allele, flat class].

        The first is the chance that a donor of the class hands an offspring the allele, and the
        second what an offspring of the class then becomes.
        """
        strain, load = np.divmod(np.arange(self.U.size), self.classes)
        alleles = [(1, 0), (1, 1), (2, 0), (2, 2)] if self.recombination else []  # a, A, b, B
        locus, allele = np.array(alleles, int).reshape(-1, 2).T[:, :, None]
        gives = (strain & locus == allele) * self.recombination / 2
        return gives, (strain & ~locus | allele) * self.classes + load


@dataclass(frozen=True)
class LifeCycle:
    """All that an engine knows of a population. Arrays are over flat classes; 0 is the founder."""

    N: int
    cycle: tuple[int, ...]  # sizes: of the transfer, if there is one, then of each generation
    burn_in: int  # whole cycles
    before: Stage
    after: Stage
    sweep: Stage  # while the fate of the first AB is decided
    load: Indices  # [class]
    adapted: NDArray[np.bool_]  # [class]
    can_adapt: bool
    # Rough scales, which size the work of the fast engine. No result is taken from them.
    selection: float  # against the classes next to the founder's
    relaxation_time: float  # generations in which the trace of an earlier state shrinks e-fold
    families: float  # new families, in a generation, of the last intermediate
    births: float  # adapted offspring of one such family

    @property
    def wait(self) -> float:
        """The rough mean wait for the first AB, in generations."""
        return 1 / max(self.families * self.births, TINY)


def life_cycle(
    params: Params, strategy: Strategy, *, unloaded: bool = False, classes: int | None = None
) -> LifeCycle:
    """Describe a population for the engines and the theory. The options are those of `stages`."""
    before, after = stages(params, strategy, unloaded=unloaded, classes=classes)
    strain, load = np.indices(after.fitness.shape)
    cycle = _cycle(int(params.N), params.dilution)
    generations = max(len(cycle) - 1, 1)

    # Each strain mutates onward to the next, and is lost to selection or at least to drift.
    loss = np.maximum(1 - after.fitness[: params.steps, 0], 1 / params.N)  # [strain]
    onward = np.arange(params.steps, 0, -1) * after.mu[: params.steps, 0]  # [strain]
    mutants_per_family = (onward[1:] / loss[1:]).tolist()  # [intermediate strain]
    return LifeCycle(
        N=int(params.N),
        cycle=cycle,
        burn_in=math.ceil(params.burn_in / generations) * generations,
        before=before,
        after=after,
        sweep=after.without_locus_mutation(),
        load=load.ravel(),
        adapted=strain.ravel() == strain.max(),
        can_adapt=bool(before.mu[WILD, 0] or after.mu[WILD, 0]),
        selection=min(params.s, float(loss[SINGLE])),
        relaxation_time=max(_relaxation_time(stage, params.s) for stage in (before, after)),
        families=params.N * float(onward[WILD]) * math.prod(mutants_per_family[:-1]),
        births=mutants_per_family[-1],
    )


def _relaxation_time(stage: Stage, s: float) -> float:
    """Estimate the generations in which a disturbance of the balance shrinks e-fold.

    A class declines by how many fewer exact copies it leaves than ab/0 does. If it hypermutates,
    its more loaded descendants last longer than it does.
    """
    copies = (stage.fitness * np.exp(-stage.U))[:ADAPTED].ravel()
    slowest_decline = max(1 - float(copies[1:].max() / copies[0]), TINY)
    extra_load = float(stage.U.max() - stage.U[WILD, 0]) / s
    return (1 + min(extra_load / E_FOLDS, max(slowest_decline / s - 1, 0))) / slowest_decline


def _cycle(N: int, dilution: float) -> tuple[int, ...]:
    """Return the sizes from a transfer to the full flask, in equal steps near to doublings."""
    if dilution == 1:
        return (N,)
    steps = max(1, round(math.log2(dilution)))
    return (*(round(N / dilution ** (1 - step / steps)) for step in range(steps)), N)


def stages(
    params: Params, strategy: Strategy, *, unloaded: bool = False, classes: int | None = None
) -> tuple[Stage, Stage]:
    """Return the rules before and after the environmental change.

    If `unloaded`, only parents with no load mutate at the loci. `classes` overrides the number of
    load classes.
    """
    classes = classes or load_classes(params, strategy)
    before, after = (_stage(params, strategy, classes, changed) for changed in (False, True))
    if unloaded:
        before.mu[:, 1:] = after.mu[:, 1:] = 0
    return before, after


def _stage(params: Params, strategy: Strategy, classes: int, changed: bool) -> Stage:
    """Compute each class's fitness and mutation rates, before or after the change."""
    s, loci, loads = params.s, params.steps, np.arange(classes)
    mutated = (0, 1, 1, 2) if params.recombination else tuple(range(loci + 1))
    bad = np.array(mutated)[:, None]  # [strain, 1]: alleles that cost fitness in the valley
    if params.cost in (None, s):  # one power, so that equally many bad alleles tie exactly
        fitness = power(1 - s, bad + loads)
    else:
        fitness = power(1 - (params.cost or 0), bad) * power(1 - s, loads)
    fitness = np.maximum(fitness, LOWEST_FITNESS)
    if changed:
        fitness[ADAPTED] = (1 + s * params.H) * fitness[WILD]
    fold = folds(strategy, fitness, changed=changed)
    largest = float(fold.max())
    for name, rate, limit in (("mu = beta*U", params.mu, 1), ("U", params.U, MAX_U)):
        if largest * rate > limit:
            raise ValueError(
                f"{name} must be at most {limit:g} after the fold increase (tau), but strategy "
                f"{describe(strategy)} raises it from {rate:g} to {largest * rate:g}"
            )
    return Stage(fitness, params.U * fold, params.mu * fold, mutated, params.recombination)


def load_classes(params: Params, strategy: Strategy) -> int:
    """Count the classes that hold the load which the highest mutation rate can build up."""
    if params.classes is not None:
        return params.classes
    classes = PAPER_CLASSES
    while True:
        highest = max(_stage(params, strategy, classes, c).U.max() for c in (False, True))
        load = min(float(highest) / params.s, MAX_CLASSES)
        needed = min(math.ceil(load + LOAD_MARGIN * math.sqrt(load) + LOAD_MARGIN), MAX_CLASSES)
        if needed <= classes:
            return classes
        classes = needed


def poisson_terms(means: Floats) -> Floats:
    """Return the Poisson chances of 0, 1, 2, ... on a new last axis, until they are negligible."""
    terms = [np.vectorize(math.exp, otypes=[float])(-means)]
    while len(terms) <= means.max() or terms[-1].max() > NEGLIGIBLE:
        terms.append(terms[-1] * means / len(terms))
    return np.stack(terms, axis=-1)


def load_mutation_matrix(U: Floats, beta: float = 0) -> Floats:
    """Return the chances [parent's load, offspring's load]. In Appendix D, beta removes load."""
    gains, losses = poisson_terms((1 - beta) * U), poisson_terms(beta * U)
    change = np.arange(1 - losses.shape[1], gains.shape[1])
    matrix = np.zeros((len(U), len(U)))
    for load, row in enumerate(matrix):
        chance = np.convolve(gains[load], losses[load, ::-1])
        np.add.at(row, np.clip(load + change, 0, len(U) - 1), chance)
    return matrix
