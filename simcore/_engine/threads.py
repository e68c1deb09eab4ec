"""Run numbered tasks on threads, each task with a random stream of its own."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

from simcore._checks import whole

Task = Callable[[slice, np.random.Generator, NDArray[np.int64]], None]


def check_workers(workers: object) -> int:
    if workers is not None:
        return whole("workers", workers, 1, 4096)
    if hasattr(os, "sched_getaffinity"):  # on a cluster, only the cores that the job was given
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def generator_for(seed: int, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def run_tasks(
    task: Task,
    rows: int,
    size: int,
    *,
    seed: int,
    key: int,
    workers: int,
    report: Callable[[int], object],
) -> None:
    """Call task(its rows, its generator, cancel flag) for each run of at most `size` rows.

    The split and the streams do not depend on `workers`, so neither does the result.
    """
    tasks = -(-rows // size)
    numbers, lock = iter(range(tasks)), threading.Lock()
    cancelled = np.zeros(1, np.int64)
    finished = reported = 0

    def serve() -> None:
        nonlocal finished
        while not cancelled[0]:
            with lock:
                number = next(numbers, None)
            if number is None:
                return
            part = slice(number * rows // tasks, (number + 1) * rows // tasks)
            task(part, generator_for(seed, key, number), cancelled)
            with lock:
                finished += part.stop - part.start

    with ThreadPoolExecutor(workers) as pool:
        try:
            pending = {pool.submit(serve) for _ in range(min(workers, tasks))}
            while pending:
                done, pending = wait(pending, timeout=0.2, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                now = finished
                report(now - reported)
                reported = now
        finally:  # on Ctrl-C, the kernels see this within a generation
            cancelled[0] = 1
