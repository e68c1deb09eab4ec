"""The end of a sweep: C, the number of resident lines alive for each unit of their frequency.

It is about N times the fixation probability, and less under a heavy load. It enters the time to
adapt only through its logarithm, so a rough value will do. A speed is what AB gains on the
resident in a cycle, in e-folds.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore._lifecycle import ADAPTED, Indices, LifeCycle
from simcore._strategies import Floats
from simcore._theory.lineages import cycle_back, rewind
from simcore._theory.resident import HORIZON, Resident, cycle_length, effective_size, mean_load
from simcore._theory.steps import Pace, cut_into_steps, step_ages

SLOWEST = 1e3 / HORIZON  # a slower AB would hardly finish its sweep within the horizon
COMMON = 1e-3  # a share of the resident that is large enough to be among its last lines
DECLINE = 30  # e-folds, after which the lines that are left fall in step with their frequency
EXACT_CYCLES = 2  # while v / n is far from both 0 and rest, where `rewind` is least exact
SLOW_LOADS = 3  # the slowest AB get their own C. Among the others, C / speed hardly changes


@dataclass(frozen=True)
class Goal:
    """The share of AB at which a population has adapted. A share of 1 is fixation."""

    share: float

    def log_odds(self, log_c: Any) -> Any:
        """Give the mean log odds of AB on reaching the goal, for one ln C or an array.

        At fixation that is ln C + gamma. A share has odds of its own, unless it leaves so few
        residents that drift takes them sooner. Adding the inverse odds meets both limits.
        """
        return -np.log((1 - self.share) / self.share + np.exp(-np.euler_gamma - log_c))

    def is_sharp(self, log_c: float) -> bool:
        """Say whether enough resident lines are left at the goal for their luck not to matter."""
        return (1 - self.share) / self.share > math.exp(-np.euler_gamma - log_c)


def log_lines(life: LifeCycle, resident: Resident, s: float, speeds: Floats) -> Floats:
    """Compute ln C for a sweep at each of `speeds`, which fall from the fastest.

    The resident's lines are a branching process that declines among AB. With infinite weights,
    exp(-x @ v) is 1 only if no line is left, so rewinding them gives the mean number alive.
    """
    length = cycle_length(life)
    speeds = np.minimum(speeds, DECLINE)  # a faster sweep ends within one cycle, whatever C is
    solved = np.r_[speeds[0], speeds[1:][-SLOW_LOADS:]]  # the speeds that get their own C
    classes = _common_classes(resident.after.offspring, resident.settled)
    offspring = resident.after.offspring[np.ix_(classes, classes)]
    fitness = np.exp((resident.rate + solved) / length)  # of AB, and so the mean

    alive = np.full((len(classes), len(solved)), np.inf)  # [class, solved speed]
    for _ in range(EXACT_CYCLES):
        alive = cycle_back(life, offspring, alive, fitness)
    cycles = np.ceil(DECLINE / solved)
    ages = []
    for speed, end in zip(solved, cycles, strict=True):
        pace = Pace(speed, sweep=end, U=length * s * mean_load(resident), s=length * s)
        ages.append(step_ages(pace, fastest=1, oldest=end))  # drift can take a line at once
    longest = max(map(len, ages))
    padded = np.array([np.r_[np.zeros(longest - len(each)), each] for each in ages])
    steps = cut_into_steps(cycles, padded, np.zeros(1))
    alive, _ = rewind(life, offspring, alive, steps, fitness[steps.deadline])

    log_frequency = -solved * (cycles + EXACT_CYCLES)
    log_c = np.log(resident.settled.ravel()[classes] @ alive) - log_frequency
    return np.interp(1 / speeds, 1 / solved, log_c - np.log(solved)) + np.log(speeds)


def _common_classes(offspring: Floats, settled: Floats) -> Indices:
    """List the resident's common classes, and those that they descend from."""
    last_strain = np.flatnonzero(settled.sum(axis=1) > COMMON)[-1]
    last_load = np.flatnonzero(settled.sum(axis=0) > COMMON)[-1]
    fittest_strain = offspring.diagonal()[: settled.size].argmax() // settled.shape[1]
    classes = np.arange(settled.size).reshape(settled.shape)
    return classes[min(fittest_strain, last_strain) : last_strain + 1, : last_load + 1].ravel()


def typical_log_odds(
    life: LifeCycle,
    resident: Resident,
    s: float,
    loads: Indices,
    speeds: Floats,
    ends: Floats,
    deadlines: Floats,
) -> Floats:
    """Choose one end for each deadline, though AB with each of `loads` has its own, `ends`.

    A family that is born at the change has finished once its log odds pass its end. The excess
    measures how much later it could have been born. We choose the end that leaves the total
    excess, over the births of all loads, as it is: as many families then finish in time.
    """
    length, size = cycle_length(life), effective_size(life)
    ages = deadlines[:, None]
    # The log odds of a lasting family, [deadline, load]. Its founder's class grows, loaded members
    # add to it, and it began as if from 1 / (fixation probability) individuals.
    log_odds = (resident.rate + speeds) * ages - resident.after.growth_by(ages)
    log_odds -= life.after.U[ADAPTED, loads] / s * np.expm1(-s * length * ages)
    log_odds -= np.log(2 * size * speeds / length)

    beats_drift = size * resident.settled[:, 0].sum() * speeds > length
    births = resident.settled[-1, loads] * beats_drift  # in proportion to the last intermediate
    wanted = np.maximum(log_odds - ends, 0) @ births  # [deadline]

    # The excess is piecewise linear in the end, with a corner at each of the log odds.
    lowest = np.full_like(ages, ends.min())
    corners = np.sort(np.hstack([log_odds, lowest]))[:, ::-1]  # [deadline, corner]
    excess = np.maximum(log_odds[:, None, :] - corners[:, :, None], 0) @ births
    typical = np.full(len(deadlines), ends[0])
    for row in np.flatnonzero(wanted):
        typical[row] = np.interp(wanted[row], excess[row], corners[row])
    return typical
