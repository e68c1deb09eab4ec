"""The Wright-Fisher engines. They see classes, transition tables and flags, and no genotypes.

Callers describe a `Job` and `run` it, and use nothing else. From the top down:

    batch        chooses an engine, and splits the replicates over `threads`
    reference    the model in plain NumPy
    fast         groups of replicates that wait on one `path`, as a pilot's `plan` allows
    replicate    whole replicates and contests; `watch` shows one a generation at a time
    generation   draws generations of a `population`, held in a `layout`, by its `transitions`
    draws        random counts; the large ones come from `quantile`
    jit          compiles the kernels
"""

from typing import Any

from numpy.typing import NDArray

from simcore._engine.job import Job
from simcore._engine.threads import Workers, run_in_background, stopped_by

__all__ = ["Job", "run", "stopped_by"]


def run(job: Job) -> tuple[NDArray[Any], str]:
    """Run a job. Returns an `OUTCOME` for each replicate, and the name of the engine that ran."""

    def work(workers: Workers) -> tuple[NDArray[Any], str]:
        from simcore._engine.batch import Batch  # only now: it loads Numba

        batch = Batch(job, workers)
        return batch.run(), batch.engine

    return run_in_background(work, Workers(job.seed, job.workers), job.report)
