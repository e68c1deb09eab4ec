"""Where the predictions stop holding. The book's map of validity checks these limits."""

import warnings

import numpy as np

from simcore._branching import Branching
from simcore._lifecycle import SINGLE, WILD, Stage
from simcore._params import Params
from simcore._warnings import ApproximationWarning, RatchetWarning, StandingVariationWarning

TOLERANCE = 0.25  # relative error in the adaptation rate that deserves a warning
RATCHET_MARGIN = 10  # s times the number of mutation-free individuals
PRESENT_AT_CHANGE = 0.15
BIRTHS_PER_FAMILY = 0.25
DRIFT_MARGIN = 5  # N times the fixation probability


def warn_outside_branching_range(
    params: Params, before: Stage, after: Stage, theory: Branching
) -> None:
    births = params.N * theory.births.sum()
    if births == 0:
        return
    clean = params.N * theory.resident[WILD, 0]
    if clean * params.s < RATCHET_MARGIN:
        _warn(
            RatchetWarning,
            f"only about {clean:.2g} of N={params.N:g} individuals are mutation-free, too few at "
            f"s={params.s:g}: Muller's ratchet turns, and the predicted balance does not hold",
        )
        return
    # Under SIMe, AB is made more slowly before the change than after it.
    slower = (before.mu[:2, 0].prod() / after.mu[:2, 0].prod()) if after.mu[SINGLE, 0] else 1
    present = -np.expm1(-births * slower * _family_lifetime(2 * params.s))
    if present > PRESENT_AT_CHANGE or births > PRESENT_AT_CHANGE:
        _warn(
            StandingVariationWarning,
            f"{births:.2g} AB are born each generation, so AB is often there at the change or "
            "straight after it: 1/rate is not the time to adapt",
        )
    elif (clustering := _births_per_family(after)) > BIRTHS_PER_FAMILY:
        _warn(
            ApproximationWarning,
            f"the valley is shallow at s={params.s:g}: a family of single mutants that makes one "
            f"AB makes about {clustering:.2g} more, so the first takes longer than predicted",
        )
    if 0 < params.N * theory.survival[0] < DRIFT_MARGIN:
        _warn(
            ApproximationWarning,
            f"AB is nearly neutral at N={params.N:g} and s*H={params.s * params.H:g}: "
            "drift fixes it more often than predicted",
        )


def warn_if_far_from_branching(method: str, rate: float, branching_rate: float) -> None:
    if abs(rate - branching_rate) > TOLERANCE * branching_rate:
        _warn(
            ApproximationWarning,
            f"method {method!r} is outside its range: it gives an adaptation rate of {rate:.3g} "
            f"where method 'branching' gives {branching_rate:.3g}",
        )


def _family_lifetime(cost: float) -> float:
    """Roughly the mean number of generations that one deleterious mutant's family lasts."""
    return float(1 + 2 * np.log1p(1 / (2 * cost)))


def _births_per_family(stage: Stage) -> float:
    """mu times the squared lifetime of a single mutant's line, which hypermutation shortens."""
    cost = 1 - stage.fitness[SINGLE, 0]
    extra_load = max(stage.U[SINGLE, 0] - stage.U[WILD, 0], 0)
    return float(stage.mu[SINGLE, 0] / (cost**2 + cost * extra_load))


def _warn(category: type[Warning], message: str) -> None:
    warnings.warn(message, category, stacklevel=4)
