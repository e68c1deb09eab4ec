"""The model in plain NumPy: slow, short, and the standard that the other engines are held to."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore._engine.outcomes import FATE, Job
from simcore._lifecycle import BURN_IN, DOUBLE, Stage

Counts = NDArray[np.int64]  # [strain, load]


def life_cycle(stage: Stage, rng: np.random.Generator) -> Callable[[Counts], Counts]:
    """A function that takes counts, indexed [strain, load], one generation on."""
    mutation = stage.mutation_matrix()

    def generation(counts: Counts) -> Counts:
        selected = (counts * stage.fitness).ravel()
        mutated = (selected / selected.sum()) @ mutation
        # NumPy finds the last class by subtraction, so the commonest must come last.
        order = np.argsort(mutated, kind="stable")
        drawn = np.empty(counts.size, dtype=np.int64)
        drawn[order] = rng.multinomial(counts.sum(), np.minimum(mutated[order], 1))
        return drawn.reshape(counts.shape)

    return generation


def run(
    counts: Counts, generation: Callable[[Counts], Counts], done: Callable[[int], bool], limit: int
) -> tuple[Counts, int]:
    """Go on until `done` accepts the number of AB, or for `limit` generations."""
    time = 0
    while time < limit and not done(counts[DOUBLE].sum()):
        counts, time = generation(counts), time + 1
    return counts, time


def replicate(
    before: Stage, after: Stage, job: Job, rng: np.random.Generator, out: Any, cancelled: Counts
) -> None:
    N = job.N
    smooth, rugged = life_cycle(before, rng), life_cycle(after, rng)
    sweep = life_cycle(after.without_locus_mutation(), rng)

    def appeared(ab: int) -> bool:
        return ab > 0 or cancelled[0]

    def decided(ab: int) -> bool:
        return ab in (0, N) or cancelled[0]

    counts = np.zeros(before.fitness.shape, dtype=np.int64)
    counts[0, 0] = N
    counts, _ = run(counts, smooth, lambda ab: False, BURN_IN)
    counts, time = run(counts, rugged, appeared, job.limit)
    out["wait"], out["load"] = time, np.argmax(counts[DOUBLE] > 0)
    out["ratchet"], out["truncated"] = not counts[:, 0].any(), counts[:, -1].any()

    while counts[DOUBLE].any() and not cancelled[0]:
        rule, limit = (sweep, job.limit) if job.until == FATE else (rugged, job.limit - time)
        counts, out["sweep"] = run(counts, rule, decided, limit)
        out["attempts"] += 1
        time += out["sweep"]
        if job.until == FATE or counts[DOUBLE].any():
            break
        counts, wait = run(counts, rugged, appeared, job.limit - time)
        time += wait

    out["elapsed"], out["fixed"] = time, counts[DOUBLE].sum() == N
    lost = job.until == FATE and out["attempts"] and not counts[DOUBLE].any()
    out["censored"] = not (out["fixed"] or lost)
    out["mean_fitness"] = (counts * after.fitness).sum() / N
    out["truncated"] |= counts[:, -1].any()
