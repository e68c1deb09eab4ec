"""Two strategies in one population (Appendix F)."""

from typing import Any

import numpy as np
import pandas as pd

from simcore._checks import whole
from simcore._engine.outcomes import FATE, OUTCOME, Job
from simcore._engine.threads import check_workers, run_tasks
from simcore._lifecycle import load_classes, stages
from simcore._params import MAX_N, Params, check_params
from simcore._progress import progress_bar
from simcore._runs import (
    DEFAULT_MAX_GENERATIONS,
    check_max_generations,
    check_replicates,
    check_seed,
    provenance,
    warn_about,
)
from simcore._strategies import Strategy, check_strategy, describe


def compete(
    params: Params,
    resident: Strategy,
    invader: Strategy,
    replicates: int = 500,
    *,
    seed: int | None = None,
    max_generations: int = DEFAULT_MAX_GENERATIONS,
    workers: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """The invader's frequency once the first AB is lost or fixed, a row a replicate.

    Each strategy reaches its own balance, they are mixed half and half at the change, and all N
    are drawn together. A replicate stops early when one strategy is gone, since its result is
    then known; `generations` is how long it ran. The other options are those of `simulate`.
    """
    params = check_params(params)
    sides = check_strategy(resident, "resident"), check_strategy(invader, "invader")
    N, limit = whole("N", params.N, 2, MAX_N), check_max_generations(max_generations)
    replicates, seed, workers = (
        check_replicates(replicates),
        check_seed(seed),
        check_workers(workers),
    )
    classes = max(load_classes(params, side) for side in sides)
    rules = [stages(params, side, classes=classes) for side in sides]
    if params.mu == 0:
        raise ValueError(
            "a competition ends with the fate of AB, so mu = beta*U must be above 0, "
            f"got beta={params.beta:g} and U={params.U:g}"
        )

    from simcore._engine.chains import pack  # after the checks: these load Numba
    from simcore._engine.draws import continue_stream
    from simcore._engine.generation import new_work
    from simcore._engine.population import new_population
    from simcore._engine.replicate import competitions

    chains, job = pack(rules), Job(N, limit, FATE, limit)
    outcomes = np.zeros(replicates, OUTCOME)

    def task(part: slice, generator: np.random.Generator, cancelled: Any) -> None:
        work, stream = new_work(chains, cancelled), continue_stream(generator)
        populations = new_population(chains), new_population(chains)
        competitions(chains, work, stream, *populations, job, outcomes[part])

    with progress_bar(replicates, "replicate", progress) as bar:
        run_tasks(task, replicates, 1, seed=seed, key=0, workers=workers, report=bar.update)

    runs = pd.DataFrame(
        {
            "invader_frequency": outcomes["invader"] / N,
            "generations": outcomes["elapsed"].astype(np.int64),
            "censored": outcomes["censored"],
        }
    )
    names = {"resident": describe(resident), "invader": describe(invader)}
    runs.attrs = provenance(params, seed, "direct", **names, max_generations=limit)
    runs.attrs.update(warn_about(outcomes, classes))
    return runs
