"""How much of a path replicates may share, judged from a pilot simulation.

The plan sets only the cost, and how closely replicates are correlated. No result is taken from it.
"""

import math
from dataclasses import dataclass

import numpy as np

from simcore._engine.draws import Stream
from simcore._engine.generation import advance
from simcore._engine.layout import Workspace
from simcore._engine.path import record_hazards
from simcore._engine.population import FOUNDER, new_population, start_as_clone
from simcore._engine.replicate import NEVER, NO_BUDGET
from simcore._engine.transitions import BEFORE, NO_BIRTH, Transitions
from simcore._lifecycle import E_FOLDS, TINY, LifeCycle

SHARED_VARIANCE = 1 / 16  # that sharing may add to the mean wait's: 3% of its standard error
RATCHET_MARGIN = 15  # s times the mutation-free individuals, above which drift keeps them

# The pilot
PILOT_LIMIT = 30_000_000  # generations: a few seconds
PILOT_BLOCKS = 40  # the fewest settling times from which a variance is taken
PILOT_MEMORIES = 300  # these measure the mean hazard to 6%
PILOT_WAITS = 20  # past these the bursts are too large to share, however well they are measured
SHORT_WAIT = 2  # generations; there is then nothing to measure
SHORTEST_MEMORY = 0.1  # in units of 1/s, lest a very even hazard allow groups without bound

# Groups and laps
SMALLEST_GROUP = 4  # a smaller one saves too little
LARGEST_GROUP = 10_000  # a larger one saves no more, as the sweeps are then all the work
PATHS = 8  # the fewest that keep the workers busy,
USEFUL_GROUP = 16  # unless that would leave fewer replicates than this on each
LAP_GROUP = 100  # a smaller group gets this one's lap, to see enough different populations
LONGEST_LAP = math.tanh(0.5)  # as tanh(h / 2), for the hazard h = 1 of one mean wait
NO_LAP = 1000.0  # no exponential threshold is this large
SHORTEST_BURST = 0.4  # settling times


@dataclass(frozen=True)
class Plan:
    wait: float  # rough mean, in generations
    settling_time: int  # generations in which the population forgets its state
    steady: bool = False  # Muller's ratchet is still, so the population does forget
    hazard_variance: float = math.inf  # of the hazard summed over one mean wait

    @property
    def max_sharing(self) -> float:
        """The most replicates that may share a path."""
        return SHARED_VARIANCE * 2 * LONGEST_LAP / self.hazard_variance

    @property
    def burst_length(self) -> int:
        """Generations after a birth in which the further births of its burst fall to exp(-10)."""
        further_births = self.hazard_variance / 2
        share = 1 + math.log(further_births) / E_FOLDS
        return math.ceil(self.settling_time * min(max(share, SHORTEST_BURST), 1))

    def group_size(self, replicates: int, waits_per_replicate: float = 1) -> int:
        """Return the number of waits to put on one path."""
        sharing = min(self.max_sharing, max(replicates / PATHS, USEFUL_GROUP))
        return int(min(waits_per_replicate * sharing, LARGEST_GROUP))

    def lap_hazard(self, group: float) -> float:
        """Return the hazard after which a path for `group` replicates may be reused from its start.

        Going round a lap of hazard h adds (hazard_variance / 2) coth(h / 2) to the relative
        variance of the mean wait.
        """
        if self.max_sharing < SMALLEST_GROUP:  # one lap would not even out the bursts
            return NO_LAP
        needed = max(group, LAP_GROUP) * self.hazard_variance / (2 * SHARED_VARIANCE)
        return 2 * math.atanh(min(needed, LONGEST_LAP))


def make_plan(life: LifeCycle, tables: Transitions, work: Workspace, stream: Stream) -> Plan:
    """Run a pilot path, and measure the mean and the variance of its hazard."""
    N, s = life.N, life.selection
    settling_time = round(min(E_FOLDS * life.relaxation_time, PILOT_LIMIT))
    if settling_time * PILOT_BLOCKS > PILOT_LIMIT:
        return Plan(0, settling_time)
    path = new_population(tables)
    start_as_clone(path, FOUNDER, N)
    advance(tables, work, stream, path, BEFORE + NO_BIRTH, N, life.burn_in, NEVER, NO_BUDGET)

    def hazards_of_next(blocks: int) -> list[float]:
        summed = np.zeros(blocks)
        record_hazards(tables, work, stream, path, N, settling_time, summed)
        return summed.tolist()

    def is_steady() -> bool:
        return bool(path.counts[FOUNDER] * s >= RATCHET_MARGIN)

    _, first_settled = hazards_of_next(2)
    if first_settled > settling_time / SHORT_WAIT:
        return Plan(settling_time / first_settled, settling_time, is_steady())

    # The hazard comes in bursts, one for each family of intermediates. `memory` is the number
    # of generations over which its mean has a relative variance of 1.
    memory = rough_memory = 1 / max(s * life.families, TINY)
    rate = rough_rate = life.families * life.births
    hazards: list[float] = []  # [block]
    while True:
        length = min(PILOT_MEMORIES * memory, PILOT_WAITS / max(rate, TINY), PILOT_LIMIT)
        blocks = math.ceil(length / settling_time)
        if hazards and blocks <= len(hazards):
            break
        hazards += hazards_of_next(max(blocks - len(hazards), PILOT_BLOCKS))
        mean = math.fsum(hazards) / len(hazards)
        if mean == 0 or not is_steady():
            rate = max(mean / settling_time, rate)
            return Plan(1 / rate if rate else math.inf, settling_time)
        rate = mean / settling_time
        squares = math.fsum((hazard / mean - 1) ** 2 for hazard in hazards)
        memory = settling_time * squares / (len(hazards) - 1)

    if PILOT_MEMORIES * max(memory, rough_memory) > PILOT_LIMIT:  # it may have missed large bursts
        memory, rate = max(memory, rough_memory), max(rate, rough_rate)
    return Plan(1 / rate, settling_time, True, max(memory, SHORTEST_MEMORY / s) * rate)
