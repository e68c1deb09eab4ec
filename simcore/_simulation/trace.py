"""Populations watched generation by generation."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simcore._checks import choice, whole
from simcore._lifecycle import stages
from simcore._params import BURN_IN, Params, check_params
from simcore._simulation.options import Options
from simcore._simulation.runs import run
from simcore._strategies import Strategy, check_strategy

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
    generations: the most that are recorded for one replicate. Left at its default, it ends a
        shorter burn-in at the change.

    `single` counts all who have some of the loci mutated, but not all.
    """
    options = Options(
        replicates=whole("replicates", replicates, 1, 1000), seed=seed, progress=False
    )
    phase = choice("phase", phase, ("sweep", "burn_in"))
    sweeping = phase == "sweep"
    fitness = stages(check_params(params), check_strategy(strategy))[sweeping].fitness
    generations = whole("generations", generations, 1, 10**7 // options.replicates)
    if generations == BURN_IN and not sweeping:
        generations = min(generations, params.burn_in)
    loads, rows = np.arange(fitness.shape[1], dtype=float), []

    def watch(replicate: int, generation: int, flat: NDArray[np.int64]) -> None:
        counts = flat.reshape(fitness.shape)
        ab, *between, AB = counts.sum(axis=1).tolist()
        means = ((counts * each).sum() / (ab + sum(between) + AB) for each in (loads, fitness))
        rows.append((replicate, generation, ab, sum(between), AB, *means))

    job = {"until": "fate" if sweeping else "change", "watch": watch, "watched": generations}
    _, provenance = run(params, {"strategy": strategy}, options, (), **job)
    if not rows:
        raise ValueError(
            f"there is no sweep to trace: with N={params.N:g} and mu={params.mu:g}, "
            f"AB did not appear within {options.max_generations:g} generations"
        )
    table = pd.DataFrame(rows, columns=COLUMNS)
    table.attrs = provenance | {"phase": phase}
    return table
