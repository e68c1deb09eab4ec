"""Many replicates of one model: choose an engine, run it, and apply the generation limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore._engine import reference
from simcore._engine.chains import pack
from simcore._engine.draws import continue_stream
from simcore._engine.fast import run_group
from simcore._engine.generation import new_work
from simcore._engine.outcomes import FIXATION, OUTCOME, Job
from simcore._engine.plan import Plan, make_plan
from simcore._engine.population import new_population
from simcore._engine.replicate import direct
from simcore._engine.threads import generator_for, run_tasks
from simcore._lifecycle import BURN_IN, WILD, Stage
from simcore._params import Params

PILOT, REPLICATES = range(2)  # stream keys; the higher ones serve later attempts
MAX_WORK = 1e12  # generations: over half a day on one core


@dataclass
class Batch:
    params: Params
    before: Stage
    after: Stage
    job: Job
    seed: int
    workers: int
    report: Callable[[int], object] = lambda rows: None
    keep_snapshots: bool = False
    engine: str = field(init=False, default="direct")
    snapshots: NDArray[np.int64] = field(init=False)  # the counts when each wait ended

    def run(self, method: str, replicates: int) -> NDArray[Any]:
        outcomes = np.zeros(replicates, OUTCOME)
        self.snapshots = np.zeros(
            (replicates if self.keep_snapshots else 0, self.after.fitness.size), np.int64
        )
        self.engine = "reference" if method == "reference" else "direct"
        if self.before.mu[WILD, 0] == self.after.mu[WILD, 0] == 0:  # AB can never be made
            outcomes["wait"] = math.inf
        elif method == "reference":
            self._tasks(self._reference, outcomes, 1, workers=1)  # it holds the GIL
        else:
            self._compiled(method, outcomes)
        self._censor(outcomes)
        return outcomes

    def _compiled(self, method: str, outcomes: NDArray[Any]) -> None:
        self.chains = pack([(self.before, self.after)])
        if method != "direct":
            work = new_work(self.chains, np.zeros(1, np.int64))
            stream = continue_stream(generator_for(self.seed, PILOT))
            plan = make_plan(self.params, self.after, self.chains, work, stream)
            group = plan.group(len(outcomes))
            rare = group >= 4 and plan.wait >= plan.settle
            if method == "auto":
                self._refuse_if_endless(plan, len(outcomes), group if rare else 1)
            mixes = plan.steady and plan.settle < BURN_IN
            if rare or (method == "fast" and mixes):
                self.engine = "fast"
                if rare and (not mixes or plan.wait * group > BURN_IN):
                    return self._fast(plan, outcomes)
                # The wait is too short or too bursty to be worth sharing, but the burn-in is not.
                task = partial(self._direct, BURN_IN - plan.settle)
                return self._tasks(task, outcomes, min(1 + len(outcomes) // 16, 256))
        self._tasks(partial(self._direct, 0), outcomes, min(1 + len(outcomes) // 256, 64))

    def _refuse_if_endless(self, plan: Plan, replicates: int, group: int) -> None:
        path = plan.wait * (plan.lap(group) if group > 1 else 1)
        generations = min(path, self.job.limit) * math.ceil(replicates / group)
        if generations > MAX_WORK:
            raise ValueError(
                f"replicates={replicates} with a wait of about {plan.wait:.1g} generations need "
                f"about {generations:.1g} simulated generations, past the limit of {MAX_WORK:g} "
                'for method="auto": lower replicates or max_generations, or name a method'
            )

    def _tasks(
        self,
        task: Callable[..., None],
        outcomes: NDArray[Any],
        size: int,
        key: int = REPLICATES,
        workers: int | None = None,
    ) -> None:
        run_tasks(
            lambda part, *rest: task(outcomes[part], self.snapshots[part], *rest),
            len(outcomes),
            size,
            seed=self.seed,
            key=key,
            workers=workers or self.workers,
            report=self.report if key == REPLICATES else lambda rows: None,
        )

    def _reference(self, outcomes: Any, snapshots: Any, generator: Any, cancelled: Any) -> None:
        reference.replicate(self.before, self.after, self.job, generator, outcomes[0], cancelled)

    def _direct(
        self, shared: int, outcomes: Any, snapshots: Any, generator: Any, cancelled: Any
    ) -> None:
        work, stream = new_work(self.chains, cancelled), continue_stream(generator)
        populations = new_population(self.chains), new_population(self.chains)
        direct(self.chains, work, stream, *populations, self.job, shared, outcomes, snapshots)

    def _fast(self, plan: Plan, outcomes: NDArray[Any]) -> None:
        job = self.job._replace(quiet=plan.settle)

        def episodes(table: NDArray[Any], key: int) -> NDArray[Any]:
            def task(part: Any, snapshots: Any, generator: Any, cancelled: Any) -> None:
                work, settled = new_work(self.chains, cancelled), key > REPLICATES
                run_group(self.chains, work, generator, job, plan, part, snapshots, settled=settled)

            self._tasks(task, table, plan.group(len(table)), key)
            return table

        episodes(outcomes, REPLICATES)
        # A replicate that lost AB and then settled goes on with a new wait on a settled path.
        key = REPLICATES
        while job.until == FIXATION and len(rows := _unfinished(outcomes, job.limit)):
            key += 1
            # The last few replicates draw several episodes ahead, so that paths are still shared.
            ahead = -(-min(len(outcomes), 1000) // len(rows))
            for more in episodes(np.zeros(ahead * len(rows), OUTCOME), key).reshape(ahead, -1):
                live = _unfinished(outcomes[rows], job.limit)
                outcomes[rows[live]] = _continued(outcomes[rows[live]], more[live], job.limit)

    def _censor(self, outcomes: NDArray[Any]) -> None:
        """The fast engine learns a wait only after the sweep, so the limit is applied here."""
        limit = self.job.limit
        late = outcomes["wait"] > limit
        outcomes["attempts"][late] = 0
        if self.job.until == FIXATION:
            late |= (outcomes["elapsed"] > limit) | ~outcomes["fixed"]
        outcomes["censored"][late], outcomes["fixed"][late] = True, False
        outcomes["wait"] = np.minimum(outcomes["wait"], limit)


def _unfinished(outcomes: NDArray[Any], limit: int) -> NDArray[np.intp]:
    return np.flatnonzero(
        ~outcomes["fixed"] & ~outcomes["censored"] & (outcomes["elapsed"] < limit)
    )


def _continued(earlier: NDArray[Any], later: NDArray[Any], limit: int) -> NDArray[Any]:
    later["attempts"][earlier["elapsed"] + later["wait"] > limit] = 0
    for name in ("elapsed", "attempts", "ratchet", "truncated"):
        later[name] += earlier[name]
    later["wait"], later["load"] = earlier["wait"], earlier["load"]
    return later
