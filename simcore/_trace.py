"""Populations watched generation by generation."""

import math

import numpy as np
import pandas as pd

from simcore._checks import choice, whole
from simcore._engine.batch import Batch
from simcore._engine.chains import BEFORE, SWEEP, pack
from simcore._engine.draws import continue_stream
from simcore._engine.generation import advance, new_work
from simcore._engine.outcomes import FATE, OUTCOME, Job
from simcore._engine.population import add, clear, new_population
from simcore._engine.replicate import DECIDED, NEVER
from simcore._engine.threads import check_workers, generator_for
from simcore._lifecycle import BURN_IN, stages
from simcore._params import Params, check_params
from simcore._runs import DEFAULT_MAX_GENERATIONS, check_seed, provenance, warn_about
from simcore._strategies import Strategy, check_strategy, describe

COLUMNS = ["replicate", "generation", "ab", "single", "AB", "mean_load", "mean_fitness"]


def trace(
    params: Params,
    strategy: Strategy,
    replicates: int = 1,
    *,
    seed: int | None = None,
    phase: str = "sweep",
    generations: int = BURN_IN,
) -> pd.DataFrame:
    """Trajectories: a row for each generation of each replicate, with the count of each strain.

    phase: "sweep" runs from AB's appearance until it is lost or fixed; "burn_in" runs on the
        smooth landscape from a mutation-free start.
    generations: the most that are recorded for one replicate.
    """
    params, strategy, seed = check_params(params), check_strategy(strategy), check_seed(seed)
    replicates = whole("replicates", replicates, 1, 1000)
    generations = whole("generations", generations, 1, 10**7 // replicates)
    sweeping = choice("phase", phase, ("sweep", "burn_in")) == "sweep"
    before, after = stages(params, strategy)
    N, limit = int(params.N), DEFAULT_MAX_GENERATIONS

    if sweeping:
        job = Job(N, limit, FATE, limit)
        batch = Batch(params, before, after, job, seed, check_workers(None), keep_snapshots=True)
        outcomes = batch.run("auto", replicates)
        starts, engine = batch.snapshots, batch.engine
        if not outcomes["attempts"].all():
            raise ValueError(
                f"there is no sweep to trace: with N={N:g} and mu={params.mu:g}, "
                f"AB did not appear within {limit:g} generations"
            )
    else:
        outcomes, engine = np.zeros(replicates, OUTCOME), "direct"
        starts = np.zeros((replicates, before.fitness.size), np.int64)
        starts[:, 0] = N

    stage, chain, stops = (after, SWEEP, DECIDED) if sweeping else (before, BEFORE, NEVER)
    chains = pack([(before, after)])
    population, work = new_population(chains), new_work(chains, np.zeros(1, np.int64))
    counts, loads = population.counts.reshape(3, -1), np.arange(stage.classes, dtype=float)
    rows = []
    for replicate, start in enumerate(starts):
        stream = continue_stream(generator_for(seed, 0, 0, replicate))
        clear(population)
        for index in np.flatnonzero(start):
            add(population, index, start[index])
        for generation in range(generations + 1):
            means = (counts * loads).sum() / N, (counts * stage.fitness).sum() / N
            rows.append((replicate, generation, *counts.sum(axis=1).tolist(), *means))
            if not advance(chains, work, stream, population, chain, N, 1, stops, math.inf)[0]:
                break
        outcomes["ratchet"][replicate] |= not sweeping and not counts[:, 0].any()
        outcomes["truncated"][replicate] |= counts[:, -1].any()

    table = pd.DataFrame(rows, columns=COLUMNS)
    table.attrs = provenance(params, seed, engine, strategy=describe(strategy), phase=phase)
    table.attrs.update(warn_about(outcomes, stage.classes))
    return table
