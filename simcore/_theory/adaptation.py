"""The distribution of the time from the change until AB is fixed, or reaches a share.

Once AB has taken over, the resident's last lines die out one by one. Their number is Poisson, with
a mean of C over the odds of AB, so AB is fixed with a chance of E[exp(-C / odds)]. The odds are
random, since they depend on when AB families are born and on their early luck.

1. `resident` runs the population without AB forwards: who gives birth, and at what mean fitness.
2. `ending` gives C. We set theta = exp(-2 gamma) / C, with Euler's gamma: then the two curves
   exp(-C / odds) and 1 - exp(-theta * odds) rise from 0 to 1 at the same mean log odds. For a
   share, the first curve is a step at that share's odds.
3. `lineages` runs the mutants backwards from each of about 40 deadlines. Summed over the births of
   mutants, that gives the hazard: -ln E[exp(-theta * odds)] at the deadline.
4. `distribution` interpolates the hazard, and corrects for the two curves' different shapes.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simcore._checks import ending
from simcore._lifecycle import ADAPTED, WILD, Indices, LifeCycle, life_cycle, load_classes
from simcore._params import Params, check_papers_model
from simcore._strategies import Floats, Strategy, check_strategy
from simcore._theory.distribution import NEVER, AdaptationTime, distribution
from simcore._theory.ending import SLOWEST, Goal, log_lines, typical_log_odds
from simcore._theory.lineages import rewind
from simcore._theory.resident import (
    HORIZON,
    History,
    Resident,
    cycle_length,
    follow_resident,
    mean_load,
)
from simcore._theory.steps import Pace, cut_into_steps, step_ages, times_of_change
from simcore._theory.validity import (
    warn_if_drift_decides,
    warn_if_load_is_lost,
    warn_if_order_may_decide,
)

ASEXUAL = ("cost", "steps", "dilution", "burn_in")  # recombination makes lineages meet
MOST_CLASSES = 100  # a population with a heavier load is turning the ratchet
FEW_CLASSES = 12  # for a quick answer where the ratchet turns, since none is right there
RARE_LOAD = 1e-5  # a share of a strain that is too small to matter as a source of AB

# Deadlines, in units of the first sweeps' length. They are 5% apart near 1, where the share that
# has adapted rises most sharply, and spread out to 0.05 and 1e12, where the hazard is nearly
# straight on logarithmic axes.
DEADLINES = np.exp(np.sinh(np.linspace(-3.2, 5.4, 44)) / 4)


def time_to_adapt(
    params: Params, strategy: Strategy, *, until: str | float = "fixation"
) -> AdaptationTime:
    """Compute the distribution of the generations from the change until AB has taken over.

    It is the theory of the `adaptation_time` that `simulate` measures with the same `until`. It
    covers AB that is there at the change, overlapping sweeps and the bursts of a shallow valley.
    Outside its range the result comes with an `ApproximationWarning`.

    Parameters
    ----------
    params : Params
        The population and its fitness landscape, without recombination.
    strategy : callable
        A strategy such as `SIM(10)`, or any function from fitness to a fold increase.
    until : "fixation" or float
        A population has adapted when AB is fixed, or is at least this share of it, from 0.01 to
        below 1.

    Returns
    -------
    AdaptationTime
        Its `mean` is in generations, and is infinite if AB never spreads. `quantile(p)` is the
        generation by which a share p of populations has adapted, and `share_by(generations)` is
        the reverse.

    Examples
    --------
    >>> from simcore import SIM, Params, time_to_adapt
    >>> time = time_to_adapt(Params(N=1e9), SIM(10))
    >>> round(time.mean, -2)
    2800.0
    >>> round(time.share_by(2000), 1)
    0.5
    >>> round(time_to_adapt(Params(N=1e9), SIM(10), until=0.5).mean, -2)
    2600.0
    """
    check_papers_model(params, "time_to_adapt", *ASEXUAL)
    until = ending("until", until, options=("fixation",))
    goal = Goal(1.0 if isinstance(until, str) else until)
    classes = min(load_classes(params, check_strategy(strategy)), MOST_CLASSES)
    life = life_cycle(params, strategy, classes=classes)
    if life.after.mu[WILD, 0] == 1:
        raise ValueError("time_to_adapt needs mu = beta*U below 1 after the fold increase, got 1")
    warn_if_order_may_decide(life.after)
    if not life.can_adapt:
        return NEVER
    resident = follow_resident(life)
    if warn_if_load_is_lost(params, life, resident.settled):
        life = life_cycle(params, strategy, classes=min(classes, FEW_CLASSES))
        return _solve(life, follow_resident(life), params.s, goal)
    result = _solve(life, resident, params.s, goal)
    warn_if_drift_decides(params, life, resident, goal.share, result.mean)
    return result


def _solve(life: LifeCycle, resident: Resident, s: float, goal: Goal) -> AdaptationTime:
    """Carry out steps 2 to 4."""
    length = cycle_length(life)
    offspring = resident.after.offspring
    # [load], in e-folds a cycle: how fast AB copies itself, and what it gains on the resident.
    copying = length * np.log(offspring.diagonal()[life.adapted])
    speeds = copying - resident.rate
    loads = np.argsort(-speeds)[: np.count_nonzero(speeds > SLOWEST)]  # those that sweep
    if not loads.size:
        return NEVER
    log_c = log_lines(life, resident, s, speeds[loads])

    # In a sweep the log odds climb from about -ln C to the goal's.
    climb = max(log_c[0] + goal.log_odds(log_c[0]), 1)
    climbed = copying.max() * resident.after.times - resident.after.growth
    sweep = float(np.interp(climb, np.maximum.accumulate(climbed), resident.after.times))
    deadlines = np.unique(np.r_[1, np.round(sweep * DEADLINES).clip(1, HORIZON)])
    ends = goal.log_odds(log_c)
    typical = typical_log_odds(life, resident, s, loads, speeds[loads], ends, deadlines)
    theta = np.exp(-np.euler_gamma - typical)  # [deadline]

    ever_rises = copying > resident.after.rates.min()
    wild, mutants = _classes_to_follow(life, resident.settled, s, ever_rises)
    weights = theta * life.adapted[mutants, None]  # [mutant class, deadline]
    sweep = max(sweep, climb / speeds.max())  # a late one meets the settled resident
    load = max(mean_load(resident), min(life.after.U[ADAPTED, 0] / s, life.after.classes))
    speed = copying.max() - resident.after.rates.min()
    pace = Pace(speed, sweep, U=length * s * load, s=length * s)
    hazard, weights = _hazard(life, resident.after, wild, mutants, weights, deadlines, pace)
    if life.burn_in:
        change = np.full(len(deadlines), resident.before.times[-1])
        pace = replace(pace, sweep=0)
        standing, _ = _hazard(life, resident.before, wild, mutants, weights, change, pace)
        hazard += standing
    if goal.is_sharp(log_c[0]):  # and so is reached in any generation of a cycle
        return distribution(deadlines * length, hazard, speeds.max() / length, 1, sharp=True)
    return distribution(deadlines, hazard, speeds.max(), length, sharp=False)


def _classes_to_follow(
    life: LifeCycle, settled: Floats, s: float, ever_rises: NDArray[np.bool_]
) -> tuple[int, Indices]:
    """Count the loads of ab that can lead to a rising AB, and list the mutant classes that can.

    AB is followed to higher loads than the others, since its loaded members swell its family.
    """
    common = (settled > RARE_LOAD * settled.sum(axis=1, keepdims=True)).any(axis=0)
    loads = int(min(np.flatnonzero(ever_rises)[-1], np.flatnonzero(common)[-1])) + 1
    # The load that a family gains is Poisson. Keep its mean and two standard deviations.
    gained = life.after.U[ADAPTED, :loads].max() / s
    kept = np.full(len(life.after.U), loads)  # [strain]
    kept[WILD] = 0
    kept[ADAPTED] += math.ceil(min(gained + 2 * math.sqrt(gained), life.after.classes))
    return loads, np.flatnonzero(np.arange(life.after.classes) < kept[:, None])


def _hazard(
    life: LifeCycle,
    resident: History,
    wild: int,
    mutants: Indices,
    weights: Floats,
    deadlines: Floats,
    pace: Pace,
) -> tuple[Floats, Floats]:
    """Sum the weights of the mutants that ab gives birth to in an era, up to each deadline.

    ab is too common to drift, so these births are Poisson, and their weights add up to the hazard.
    `weights` is [mutant class, deadline], and `wild` is the number of ab's loads. Return the
    hazard, [deadline], and the weights at the start of the era.
    """
    length, offspring = cycle_length(life), resident.offspring
    among_mutants = offspring[np.ix_(mutants, mutants)]
    slowest_copying = length * math.log(max(among_mutants.diagonal().min(), 1e-300))
    fastest = max(pace.speed, resident.rates.max() - slowest_copying)
    ages = step_ages(pace, fastest, deadlines[-1])
    steps = cut_into_steps(deadlines, ages, times_of_change(resident))

    growth = resident.growth_by(steps.end) - resident.growth_by(steps.start)
    fitness = np.exp(growth / (steps.cycles * length))  # [step], the resident's mean
    weights, drawn = rewind(life, among_mutants, weights, steps, fitness)

    # [load of ab, step]: the weight of the mutants that its family makes within one cycle.
    made = np.zeros((wild, len(fitness)))
    for generation in drawn:
        made = (offspring[:wild, :wild] @ made + offspring[:wild, mutants] @ generation) / fitness
    parents = resident.summed_shares(wild, steps.start, steps.end)
    return np.add.reduceat((parents * made).sum(axis=0), steps.first), weights
