"""The lab's experiment, in a process of its own, which can be stopped at any moment.

A button's handler may run where Jupyter's interrupt does not reach, and a thread cannot be killed.
"""

import os
import pickle
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

import simcore
from simcore._params import Params
from simcore._strategies import Strategy

QUANTITIES = ("appearance_time", "fixation_probability", "adaptation_rate")
FIRST_BATCH = 25
SWEEPS = 20
Message = tuple[str, Any]  # "runs", "estimates" or "sweeps" with a table, or "warnings" with a dict


def experiment(
    params: Params, strategies: Mapping[str, Strategy], replicates: int, seed: int
) -> Iterator[Message]:
    """Batches double in size, because the replicates of one batch share the long wait."""
    runs: dict[str, pd.DataFrame] = {}
    done, failed = 0, set()
    while done < replicates:
        size = min(max(done, FIRST_BATCH), replicates - done)
        for name, strategy in strategies.items():
            if name in failed:
                continue
            # Each batch has its own seed, which does not depend on the other strategies chosen.
            own = int(np.random.SeedSequence([seed, done, *name.encode()]).generate_state(1)[0])
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", simcore.ModelWarning)
                try:
                    theory = simcore.predict(params, strategy)
                    yield "warnings", _notes(name, caught)  # before a wait that may be very long
                    batch = simcore.simulate(params, strategy, size, seed=own, progress=False)
                    origin = {"strategy": str(strategy), **asdict(params), "seed": own}
                    batch = batch.assign(name=name, **origin, version=simcore.__version__)
                    runs[name] = pd.concat([runs.get(name), batch], ignore_index=True)
                    yield "runs", batch
                    yield "estimates", _estimates(runs[name], theory).assign(name=name)
                    if not done:
                        sweeps = simcore.trace(params, strategy, SWEEPS, seed=own)
                        yield "sweeps", sweeps.assign(name=name)
                except ValueError as error:
                    failed.add(name)
                    yield "warnings", {(name, "error"): f"{name} stopped: {error}"}
            yield "warnings", _notes(name, caught)
        done += size


def _notes(name: str, caught: list[warnings.WarningMessage]) -> dict[tuple[str, str], str]:
    """Keyed by kind, so that each batch replaces a warning and does not repeat it."""
    return {(name, w.category.__name__): f"{name}: {w.message}" for w in caught}


def _estimates(runs: pd.DataFrame, theory: object) -> pd.DataFrame:
    summary, label = asdict(simcore.summarize(runs)), runs["strategy"].iloc[0]
    rows = [
        (label, q, len(runs), summary[q], *summary[f"{q}_interval"], getattr(theory, q))
        for q in QUANTITIES
    ]
    columns = ["strategy", "quantity", "replicates", "estimate", "low", "high", "theory"]
    return pd.DataFrame(rows, columns=columns)


def serve() -> None:
    """Read the arguments of `experiment` from the lab, and write each message back."""
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    time_limit, job = pickle.load(sys.stdin.buffer)
    alarm = threading.Timer(time_limit + 10, os._exit, [1])  # in case the lab's kernel has died
    alarm.daemon = True
    alarm.start()
    for message in experiment(*job):
        pickle.dump(message, pipe)
        pipe.flush()
