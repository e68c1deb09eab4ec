"""Whole replicates and contests, with every generation drawn."""

import math
from collections.abc import Callable
from typing import Any

from simcore._engine.draws import Stream
from simcore._engine.generation import advance
from simcore._engine.jit import helper, int64, kernel, kernel_part
from simcore._engine.job import RunSettings
from simcore._engine.layout import Workspace
from simcore._engine.population import (
    FOUNDER,
    Population,
    add_all,
    check_loads,
    clear,
    commonest_adapted,
    mean_weight,
    start_as_clone,
    types_present,
)
from simcore._engine.transitions import (
    ADAPTED,
    AFTER,
    ANY_ADAPTED,
    ANY_INVADER,
    ANY_OTHER,
    ANY_RESIDENT,
    BEFORE,
    SWEEP,
    Transitions,
)


def _stop_when(condition: Callable[[int], object]) -> int:
    """Make a truth table for `advance`, with a bit for each mix of types that may be present."""
    mixes = range((ANY_RESIDENT | ANY_INVADER) + 1)
    return int64(sum(1 << present for present in mixes if condition(present)))


NEVER = _stop_when(lambda present: False)
APPEARED = _stop_when(lambda present: present & ANY_ADAPTED)
DECIDED = _stop_when(lambda present: not (present & ANY_ADAPTED and present & ANY_OTHER))
ONE_STRATEGY = _stop_when(lambda present: not (present & ANY_RESIDENT and present & ANY_INVADER))
ALL_ADAPTED = _stop_when(lambda present: not present & ANY_OTHER)
NO_BUDGET = math.inf
ONE_GENERATION = int64(1)


@kernel
def run_replicates(
    tables: Transitions,
    work: Workspace,
    stream: Stream,
    start: Population,
    population: Population,
    settings: RunSettings,
    burn_in: int,
    outcomes: Any,  # [replicate], of OUTCOME
    snapshots: Any,  # [replicate, class], or empty
) -> None:
    """Run each replicate from a copy of `start`, `burn_in` generations before the change."""
    for row in range(len(outcomes)):
        clear(population)
        add_all(population, start)
        finish_replicate(
            tables, work, stream, population, settings, burn_in, outcomes, snapshots, row
        )


@kernel_part
def finish_replicate(
    tables: Transitions,
    work: Workspace,
    stream: Stream,
    population: Population,
    settings: RunSettings,
    burn_in: int,
    outcomes: Any,
    snapshots: Any,
    row: int,
) -> None:
    """Take a population from `burn_in` generations before the change to the replicate's end.

    Fills outcomes[row], and snapshots[row] with the counts at the end of the wait.
    """
    N, limit, out = settings.N, settings.limit, outcomes[row]
    advance(tables, work, stream, population, BEFORE, N, burn_in, NEVER, NO_BUDGET)
    time = advance(tables, work, stream, population, AFTER, N, limit, APPEARED, NO_BUDGET)[0]
    out["wait"] = time
    record_end_of_wait(tables, population, out)
    if len(snapshots):
        for index in range(len(population.counts)):
            snapshots[row, index] = population.counts[index]

    present, paused = types_present(tables, population), False
    while present & ANY_ADAPTED and not work.cancelled[0]:
        rule, most = (AFTER, limit - time) if settings.until_fixation else (SWEEP, limit)
        sweep = advance(tables, work, stream, population, rule, N, most, DECIDED, NO_BUDGET)[0]
        out["sweep"] = sweep
        out["attempts"] += 1
        time += sweep
        present = types_present(tables, population)
        if not settings.until_fixation or present & ANY_ADAPTED:
            break
        most = min(settings.max_pause, limit - time)
        time += advance(tables, work, stream, population, AFTER, N, most, APPEARED, NO_BUDGET)[0]
        present = types_present(tables, population)
        paused = not present & ANY_ADAPTED and time < limit

    out["elapsed"] = time
    out["fixed"] = not present & ANY_OTHER
    lost = not settings.until_fixation and out["attempts"] > 0 and not present & ANY_ADAPTED
    out["censored"] = not (out["fixed"] or lost or paused)
    out["winner"] = commonest_adapted(tables, population)
    out["mean_fitness"] = mean_weight(tables, SWEEP, population)
    out["truncated"] |= check_loads(tables, population)[1]


@helper
def record_end_of_wait(tables: Transitions, population: Population, out: Any) -> None:
    """Record the state of the load classes, and the lowest load of any adapted individual."""
    out["ratchet"], out["truncated"] = check_loads(tables, population)
    lowest = -1
    for place in range(population.used[0]):
        index = population.occupied[place]
        if tables.kind[index] == ADAPTED and not 0 <= lowest < tables.load[index]:
            out["load"] = lowest = tables.load[index]


@kernel
def run_contests(
    tables: Transitions,
    work: Workspace,
    stream: Stream,
    population: Population,
    invader: Population,
    settings: RunSettings,
    outcomes: Any,  # [contest], of OUTCOME
) -> None:
    """Give each strategy its own burn-in, mix them at the change, and run until the end."""
    N, limit, invader_founder = settings.N, settings.limit, len(tables.kind) // 2
    wait_ends = (ALL_ADAPTED if settings.until_fixation else APPEARED) | ONE_STRATEGY
    sweep_ends = DECIDED | ONE_STRATEGY

    for out in outcomes:
        for side, founder, share in (
            (population, FOUNDER, N - settings.invaders),
            (invader, invader_founder, settings.invaders),
        ):
            start_as_clone(side, founder, N if settings.burn_in else share)
            if settings.burn_in:
                all_but_one = settings.burn_in - 1
                advance(tables, work, stream, side, BEFORE, N, all_but_one, NEVER, NO_BUDGET)
                out["ratchet"] |= check_loads(tables, side)[0]
                # Part of a generation's offspring is a random part of the population.
                advance(tables, work, stream, side, BEFORE, share, ONE_GENERATION, NEVER, NO_BUDGET)
        add_all(population, invader)

        time = advance(tables, work, stream, population, AFTER, N, limit, wait_ends, NO_BUDGET)[0]
        ended = wait_ends >> types_present(tables, population) & 1
        if ended:
            time += advance(
                tables, work, stream, population, SWEEP, N, limit, sweep_ends, NO_BUDGET
            )[0]
            ended = sweep_ends >> types_present(tables, population) & 1
        out["elapsed"], out["censored"] = time, not ended
        out["truncated"] = check_loads(tables, population)[1]
        invaders, size = 0, 0
        for place in range(population.used[0]):
            index = population.occupied[place]
            invaders += population.counts[index] * (index >= invader_founder)
            size += population.counts[index]
        out["invader"] = invaders / size
