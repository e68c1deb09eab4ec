"""Carry out a job: choose an engine, share out the replicates, and apply the generation limit."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore._engine import reference
from simcore._engine.draws import Stream, continue_stream
from simcore._engine.fast import run_group
from simcore._engine.generation import advance
from simcore._engine.job import OUTCOME, Job, RunSettings
from simcore._engine.layout import Workspace, new_workspace
from simcore._engine.plan import SMALLEST_GROUP, Plan, make_plan
from simcore._engine.population import FOUNDER, new_population, start_as_clone
from simcore._engine.replicate import NEVER, NO_BUDGET, run_contests, run_replicates
from simcore._engine.threads import Workers, generator_for
from simcore._engine.transitions import (
    BEFORE,
    NO_BIRTH,
    RULES_PER_STAGE,
    Transitions,
    make_transitions,
)
from simcore._engine.watch import watch

Outcomes = NDArray[Any]  # [replicate], of OUTCOME

PILOT, REPLICATES = range(2)  # stream keys; the higher ones serve later episodes
MAX_WORK = 1e12  # generations: over half a day on one core
MAX_EPISODES = 200_000  # drawn at a time, to bound the memory
EPISODE_SHARING = 1 / 4  # the least `max_sharing` at which a wait spans enough separate bursts

# How replicates are cut into tasks: (the tasks aimed at, the most replicates in one).
INDEPENDENT_TASKS = (256, 64)  # small, to keep every thread and the progress bar moving
SHARED_BURN_IN_TASKS = (16, 256)  # larger, since each pays for a burn-in


class Batch:
    """The replicates of one job."""

    def __init__(self, job: Job, workers: Workers) -> None:
        self.job, self.workers, self.life = job, workers, job.sides[0]
        self.engine = "reference" if job.method == "reference" else "direct"
        self.settings = RunSettings(
            N=self.life.N,
            burn_in=self.life.burn_in,
            limit=job.limit,
            until_fixation=job.until not in ("fate", "change"),
            max_pause=job.limit,
            invaders=job.invaders,
        )
        # [replicate, class]: the counts from which a watched replicate is followed
        watched = job.replicates if job.watch else 0
        self.snapshots = np.zeros((watched, len(self.life.load)), np.int64)

    @cached_property
    def tables(self) -> Transitions:
        return make_transitions(self.job.sides, self.job.takeover)

    def run(self) -> Outcomes:
        job, outcomes = self.job, np.zeros(self.job.replicates, OUTCOME)
        if len(job.sides) == 2:
            self._run_tasks(self._contest_task, outcomes, 1, PILOT)
            return outcomes
        if job.until == "change":
            self.snapshots[:, FOUNDER] = self.life.N
        elif not self.life.can_adapt:
            outcomes["wait"] = math.inf
        elif job.method == "reference":
            self.workers.threads = 1  # it holds the GIL
            self._run_tasks(self._reference_task, outcomes, 1)
        else:
            self._run_compiled(outcomes)
        self._censor(outcomes)
        if job.watch and not outcomes["censored"][outcomes["attempts"] == 0].any():
            for row, counts in enumerate(self.snapshots):
                first = self._first_arguments(generator_for(job.seed, PILOT, 0, row))
                watch(*first, job, row, counts, outcomes[row])
        return outcomes

    def _run_compiled(self, outcomes: Outcomes) -> None:
        """Choose what the replicates share: their waits, their burn-in, or nothing."""
        method, life, replicates = self.job.method, self.life, len(outcomes)
        plan = self._plan()
        group = plan.group_size(replicates)
        can_share_waits = group >= SMALLEST_GROUP and plan.wait >= plan.settling_time
        can_share_burn_in = plan.steady and plan.settling_time < life.burn_in
        in_episodes = (
            self.settings.until_fixation
            and plan.max_sharing >= EPISODE_SHARING
            and plan.wait >= plan.burst_length
        )
        if method == "auto" and not life.after.recombination:
            self._refuse_if_endless(plan, replicates, group if can_share_waits else 1)
        if in_episodes:
            self.settings = self.settings._replace(max_pause=plan.settling_time)
        if can_share_waits or in_episodes or (method == "fast" and can_share_burn_in):
            self.engine = "fast"

        if can_share_waits and (not can_share_burn_in or plan.wait * group > life.burn_in):
            self._run_tasks(partial(self._group_task, plan, False, 1), outcomes, group)
        elif self.engine == "fast" and can_share_burn_in:
            task = partial(self._direct_task, life.burn_in - plan.settling_time)
            self._run_tasks(task, outcomes, _task_size(replicates, *SHARED_BURN_IN_TASKS))
        else:
            task = partial(self._direct_task, 0)
            self._run_tasks(task, outcomes, _task_size(replicates, *INDEPENDENT_TASKS))
        if in_episodes:
            self._run_later_episodes(plan, outcomes)

    def _plan(self) -> Plan:
        """Run the pilot, unless nothing could be shared."""
        life = self.life
        # No path stands in for changing sizes, or for births that need two parents or are certain.
        birth_is_certain = not self.tables.weight[NO_BIRTH::RULES_PER_STAGE].all()
        has_no_path = len(life.cycle) > 1 or life.after.recombination or birth_is_certain
        if self.job.method == "direct" or has_no_path:
            return Plan(life.wait, 0)
        return make_plan(life, *self._first_arguments(generator_for(self.job.seed, PILOT)))

    def _refuse_if_endless(self, plan: Plan, replicates: int, group: int) -> None:
        path = plan.wait * (plan.lap_hazard(group) if group > 1 else 1)
        generations = min(path, self.job.limit) * math.ceil(replicates / group)
        if generations > MAX_WORK:
            raise ValueError(
                f"replicates={replicates} with a wait of about {plan.wait:.1g} generations need "
                f"about {generations:.1g} simulated generations, past the limit of {MAX_WORK:g} "
                'for method="auto": lower replicates or max_generations, or name a method'
            )

    def _first_arguments(
        self, generator: np.random.Generator
    ) -> tuple[Transitions, Workspace, Stream]:
        """Make the three arguments that every kernel takes first."""
        work = new_workspace(self.tables, self.workers.cancelled)
        return self.tables, work, continue_stream(generator)

    def _run_tasks(
        self, task: Callable[..., None], outcomes: Outcomes, size: int, key: int = REPLICATES
    ) -> None:
        """Call task(outcomes, snapshots, generator) on parts of at most `size` rows."""
        # Later episodes are counted on a copy, so that the bar counts each replicate once.
        workers = self.workers if key <= REPLICATES else replace(self.workers)

        def on_part(part: slice, generator: np.random.Generator) -> None:
            task(outcomes[part], self.snapshots[part], generator)

        workers.run_tasks(on_part, len(outcomes), size, key)

    def _reference_task(self, outcomes: Outcomes, snapshots: Any, generator: Any) -> None:
        cancelled, takeover = self.workers.cancelled, self.job.takeover
        reference.replicate(self.life, self.settings, takeover, generator, outcomes[0], cancelled)

    def _direct_task(self, shared: int, outcomes: Outcomes, snapshots: Any, generator: Any) -> None:
        """Run replicates that have the first `shared` generations of their burn-in in common."""
        first, settings = self._first_arguments(generator), self.settings
        start, population = new_population(self.tables), new_population(self.tables)
        start_as_clone(start, FOUNDER, settings.N)
        if shared:
            advance(*first, start, BEFORE, settings.N, shared, NEVER, NO_BUDGET)
        burn_in = settings.burn_in - shared
        run_replicates(*first, start, population, settings, burn_in, outcomes, snapshots)

    def _contest_task(self, outcomes: Outcomes, snapshots: Any, generator: Any) -> None:
        resident, invader = new_population(self.tables), new_population(self.tables)
        run_contests(*self._first_arguments(generator), resident, invader, self.settings, outcomes)

    def _group_task(
        self,
        plan: Plan,
        settled: bool,
        rows_per_replicate: float,
        outcomes: Outcomes,
        snapshots: Any,
        generator: Any,
    ) -> None:
        work = new_workspace(self.tables, self.workers.cancelled)
        settings = self.settings._replace(max_pause=plan.burst_length) if settled else self.settings
        group = plan, outcomes, snapshots, settled, rows_per_replicate
        run_group(self.tables, work, generator, settings, *group)

    def _run_later_episodes(self, plan: Plan, outcomes: Outcomes) -> None:
        """Continue the replicates that lost the adapted type and settled, until each is done.

        An episode is a wait on a settled path, with the attempts that closely follow it. Episodes
        are all alike, so they are drawn ahead, shuffled, and given to the replicates in turn.
        """
        limit, key = self.job.limit, REPLICATES
        rows, unused = _unfinished(outcomes, limit), outcomes[:0].copy()
        drawn, fixed = len(outcomes), int(outcomes["fixed"].sum())
        while len(rows) and not self.workers.cancelled[0]:
            if len(unused) < len(rows):
                # Fewer than a replicate is likely to need, so that few are wasted or overshared.
                each = max(min(drawn / (fixed + 2), limit / plan.wait), 1)
                more = np.zeros(max(min(int(each * len(rows)), MAX_EPISODES), len(rows)), OUTCOME)
                size, key = max(plan.group_size(len(rows), each), 1), key + 1
                self._run_tasks(partial(self._group_task, plan, True, each), more, size, key)
                drawn, fixed = drawn + len(more), fixed + int(more["fixed"].sum())
                order = generator_for(self.job.seed, key).permutation(len(more))
                unused = np.concatenate([unused, more[order]])
            episodes, unused = unused[: len(rows)], unused[len(rows) :]
            outcomes[rows] = _joined(outcomes[rows], episodes, limit)
            rows = rows[_unfinished(episodes, limit)]

    def _censor(self, outcomes: Outcomes) -> None:
        """Apply the generation limit. The fast engine learns a wait only after its sweep."""
        limit = self.job.limit
        late = outcomes["wait"] > limit
        outcomes["attempts"][late] = 0
        if self.settings.until_fixation:
            late |= (outcomes["elapsed"] > limit) | ~outcomes["fixed"]
        outcomes["censored"][late], outcomes["fixed"][late] = True, False
        outcomes["wait"] = np.minimum(outcomes["wait"], limit)


def _task_size(replicates: int, tasks: int, largest: int) -> int:
    return min(1 + replicates // tasks, largest)


def _unfinished(outcomes: Outcomes, limit: int) -> NDArray[np.intp]:
    """Return the rows that need another episode."""
    return np.flatnonzero(
        ~outcomes["fixed"] & ~outcomes["censored"] & (outcomes["elapsed"] < limit)
    )


def _joined(earlier: Outcomes, later: Outcomes, limit: int) -> Outcomes:
    """Add each replicate's earlier episodes to its later one, in place, and return that."""
    later["attempts"][earlier["elapsed"] + later["wait"] > limit] = 0
    for name in ("elapsed", "attempts", "ratchet", "truncated"):
        later[name] += earlier[name]
    later["wait"], later["load"] = earlier["wait"], earlier["load"]
    return later
