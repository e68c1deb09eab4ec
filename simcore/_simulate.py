"""Replicate populations crossing the valley."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simcore._checks import choice, flag
from simcore._engine.outcomes import Job
from simcore._engine.threads import check_workers
from simcore._lifecycle import stages
from simcore._params import Params, check_params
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

METHODS = ("auto", "fast", "direct", "reference")
ENDINGS = ("fate", "fixation")  # in the order of the engines' FATE and FIXATION


def simulate(
    params: Params,
    strategy: Strategy,
    replicates: int = 1000,
    *,
    seed: int | None = None,
    method: str = "auto",
    unloaded: bool = False,
    until: str = "fate",
    max_generations: int = DEFAULT_MAX_GENERATIONS,
    workers: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Run Wright-Fisher replicates and return a row for each.

    seed: one seed gives one table, whatever `workers` is. None picks one and records it.
    method: "reference" (plain NumPy), "direct" (compiled), "fast" (replicates share their
        wait where they can), or "auto". `runs.attrs["engine"]` says which engine ran.
    unloaded: only parents with no load mutate at the two loci (Figs. S1, S2).
    until: "fate" ends when the first AB is lost or fixed, as in the paper. "fixation" keeps
        mutation on until AB is fixed, and adds the columns adaptation_time and attempts.
    max_generations: a wait, sweep or adaptation time that needs more is `censored`.
    workers: threads; None uses every core.
    progress: show a progress bar; None shows one for long work in a terminal or notebook.
    """
    params, strategy = check_params(params), check_strategy(strategy)
    replicates, seed, workers = (
        check_replicates(replicates),
        check_seed(seed),
        check_workers(workers),
    )
    method, until = choice("method", method, METHODS), choice("until", until, ENDINGS)
    unloaded, limit = flag("unloaded", unloaded), check_max_generations(max_generations)
    before, after = stages(params, strategy, unloaded=unloaded)
    job = Job(int(params.N), limit, ENDINGS.index(until), limit)

    with progress_bar(replicates, "replicate", progress) as bar:
        from simcore._engine.batch import Batch  # after the checks: it loads Numba

        batch = Batch(params, before, after, job, seed, workers, bar.update)
        outcomes = batch.run(method, replicates)

    runs = _table(outcomes, limit, until)
    settings = {"strategy": describe(strategy), "unloaded": unloaded, "until": until}
    runs.attrs = provenance(params, seed, batch.engine, **settings, max_generations=limit)
    runs.attrs.update(warn_about(outcomes, after.classes))
    return runs


def _table(outcomes: NDArray[Any], limit: int, until: str) -> pd.DataFrame:
    censored, never_appeared = outcomes["censored"], outcomes["attempts"] == 0
    no_sweep = never_appeared if until == "fate" else censored
    columns = {
        "appearance_time": outcomes["wait"].astype(np.int64),
        "fixed": outcomes["fixed"],
        "sweep_time": pd.arrays.IntegerArray(outcomes["sweep"], no_sweep),
        "appearance_load": pd.arrays.IntegerArray(
            outcomes["load"].astype(np.int64), never_appeared
        ),
        "mean_fitness": np.where(censored, np.nan, outcomes["mean_fitness"]),
        "censored": censored,
    }
    if until == "fixation":
        columns["adaptation_time"] = np.where(censored, limit, outcomes["elapsed"]).astype(np.int64)
        columns["attempts"] = outcomes["attempts"]
    return pd.DataFrame(columns)
