"""Where the predictions stop holding. The book's map of validity checks these limits."""

import math
from dataclasses import replace

import numpy as np

from simcore._lifecycle import ADAPTED, SINGLE, WILD, LifeCycle, Stage
from simcore._params import Params
from simcore._strategies import Floats
from simcore._theory.branching import Branching, solve
from simcore._theory.resident import Resident, cycle_length, effective_size
from simcore._warnings import (
    ApproximationWarning,
    RatchetWarning,
    StandingVariationWarning,
    TruncationWarning,
    warn,
)

TOLERANCE = 0.25  # relative error in the adaptation rate that deserves a warning
RATCHET_MARGIN = 20  # s times the number of mutation-free individuals
HEAD_START = 0.25  # AB born in the time that the population takes to notice the change
BIRTHS_PER_FAMILY = 0.25
DRIFT_MARGIN = 5  # N times the fixation probability
SWEEP_MARGIN = 10  # AB's advantage times the fewest mutation-free individuals
FEWEST_CYCLES = 5  # of growth and transfer, in the time to adapt
FEWEST_E_FOLDS = 2  # of AB's growth, in the time to adapt
FIXATIONS = 0.07  # by drift, for each one by selection


def warn_outside_branching_range(
    params: Params, before: Stage, after: Stage, theory: Branching
) -> None:
    births = params.N * theory.births.sum()
    if births == 0:
        return
    _warn_if_order_decides(after, theory)
    clean = params.N * theory.resident[:, 0].sum()
    if _warn_if_ratchet_turns(params, clean):
        return
    # Before the change an AB costs about 2s, so 1/(2s) generations' births are standing. Under
    # SIMe the single mutants take twice as long as that to build up to their new level.
    slowest = ADAPTED if np.array_equal(before.mu[WILD], after.mu[WILD]) else SINGLE
    lag = 1 / max(1 - before.fitness[slowest, 0], 1e-16)
    if births * lag > HEAD_START:
        warn(
            StandingVariationWarning,
            f"{births:.2g} AB are born each generation, so AB is often there at the change or "
            "soon after it: 1/rate is not the time to adapt, which time_to_adapt gives",
        )
    elif (clustering := _births_per_family(after)) > BIRTHS_PER_FAMILY:
        warn(
            ApproximationWarning,
            "the valley is shallow: a family of intermediates that makes one "
            f"AB makes about {clustering:.2g} more, so the first takes longer than predicted; "
            "time_to_adapt allows for that",
        )
    if params.N * theory.survival[0] < DRIFT_MARGIN:
        _warn_of_drift(params)
    elif rate := params.N * float(theory.births @ theory.survival):
        _warn_if_intermediates_fix(params, after, clean, 1 / rate)


def warn_if_load_is_lost(params: Params, life: LifeCycle, settled: Floats) -> bool:
    """Whether the ratchet turns, for the time to adapt."""
    if _warn_if_ratchet_turns(params, effective_size(life) * settled[:, 0].sum()):
        return True
    if (last := settled[:, -1].sum()) > 1e-3:
        warn(
            TruncationWarning,
            f"a share of {last:.2g} of the population is in the last of {settled.shape[1]} classes",
        )
    return False


def warn_if_drift_decides(
    params: Params, life: LifeCycle, resident: Resident, share: float, time: float
) -> None:
    """Warn where drift, or mutation alone, may bring AB to `share` before selection does."""
    size = effective_size(life) * resident.settled[:, 0].sum()
    advantage = np.log(life.after.fitness[ADAPTED]) - life.after.U[ADAPTED]  # at each load
    advantage -= resident.rate / cycle_length(life)
    if share * min(size, *life.cycle) * min(advantage.max(), 1) < SWEEP_MARGIN:
        _warn_of_drift(params)
        return
    # In a flat valley, mutation alone can replace the resident before the change.
    kept = np.log(life.before.fitness[ADAPTED, 0]) - life.before.U[ADAPTED, 0]
    if kept * life.burn_in - resident.before.growth[-1] > max(math.log(size / 1000), 1):
        warn(ApproximationWarning, f"AB all but fixes during burn_in={params.burn_in}")
    elif time < max(FEWEST_CYCLES * cycle_length(life), FEWEST_E_FOLDS / advantage.max()):
        warn(ApproximationWarning, f"a time of {time:.2g} generations is too short to be sure of")
    _warn_if_intermediates_fix(params, life.after, size, life.burn_in + time)
    # A loaded AB that ties with the mutation-free class can drift through it, given the time.
    needed = share * size
    parents, scaled = resident.settled[-1], np.clip(2 * needed * np.abs(advantage), 1e-9, 700)
    drifting = parents @ (scaled / np.expm1(scaled)) / needed
    if time > needed and drifting > FIXATIONS * parents @ np.maximum(2 * advantage, 0):
        warn(
            ApproximationWarning,
            f"only about {size:.2g} individuals are mutation-free, and at H={params.H:g} a loaded "
            "AB is as fit as they are: drift fixes it, so adaptation is sooner than predicted",
        )


def warn_if_order_may_decide(after: Stage) -> None:
    if after.jump > 1:
        warn(
            ApproximationWarning,
            f"a mutation at the loci changes U by up to {after.jump:.2g}, so the answer may rest "
            "on the order of the life cycle, in which the new rate applies at once",
        )


def warn_if_far_from_branching(method: str, rate: float, branching_rate: float) -> None:
    if abs(rate - branching_rate) > TOLERANCE * branching_rate:
        warn(
            ApproximationWarning,
            f"method {method!r} is outside its range: it gives an adaptation rate of {rate:.3g} "
            f"where method 'branching' gives {branching_rate:.3g}",
        )


def _warn_if_ratchet_turns(params: Params, clean: float) -> bool:
    if turns := clean * params.s < RATCHET_MARGIN:
        warn(
            RatchetWarning,
            f"only about {clean:.2g} of N={params.N:g} individuals are mutation-free, too few at "
            f"s={params.s:g}: Muller's ratchet turns, and the predicted balance does not hold",
        )
    return turns


def _warn_of_drift(params: Params) -> None:
    warn(
        ApproximationWarning,
        f"AB has little or no advantage at N={params.N:g} and s*H={params.s * params.H:g}: "
        "drift fixes it more often than predicted",
    )


def _warn_if_intermediates_fix(params: Params, stage: Stage, size: float, time: float) -> None:
    copies = np.log(stage.fitness[:ADAPTED, 0]) - stage.U[:ADAPTED, 0]
    cost = float(copies[WILD] - copies[SINGLE:].max())
    if time < min(size / 5, -1 / cost if cost < 0 else math.inf):  # too short for any to fix
        return
    scaled = min(2 * size * cost, 700)
    chance = scaled / math.expm1(scaled) if scaled else 1.0  # Kimura's, over a neutral one's
    if params.steps * float(stage.mu[WILD, 0]) * chance * time > FIXATIONS:
        warn(
            ApproximationWarning,
            f"at N={params.N:g} an intermediate can take over before AB does, which the theory "
            "leaves out: simulate this case",
        )


def _warn_if_order_decides(after: Stage, theory: Branching) -> None:
    if np.ptp(after.U, axis=0).max() < 0.1:  # the two orders then differ by about that much
        return
    other = solve(replace(after, at_parents_rate=True))
    ours, theirs = theory.births @ theory.survival, other.births @ other.survival
    if abs(ours - theirs) > TOLERANCE * max(ours, theirs):
        warn(
            ApproximationWarning,
            "the order of the life cycle decides this answer: if offspring mutated elsewhere at "
            f"their parent's rate and not at their own, a share of {theirs:.2g} of them would be "
            f"lasting AB, not {ours:.2g}",
        )


def _births_per_family(stage: Stage) -> float:
    """mu times the squared lifetime of the last intermediate's line, which load shortens."""
    last = ADAPTED - 1
    cost = max(1 - stage.fitness[last, 0], 1e-16)
    extra_load = max(stage.U[last, 0] - stage.U[WILD, 0], 0)
    return float(stage.mu[last, 0] / (cost**2 + cost * extra_load))
