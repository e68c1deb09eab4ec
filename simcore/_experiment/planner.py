"""How many populations an experiment needs, to tell two strategies apart."""

import math
from dataclasses import dataclass

import numpy as np

from simcore._checks import number, whole
from simcore._params import Params, check_papers_model
from simcore._strategies import Strategy, check_strategy, describe
from simcore._theory.adaptation import ASEXUAL, time_to_adapt

EXACT_UP_TO = 1000  # populations per strategy


@dataclass(frozen=True)
class Experiment:
    control_share: float
    treatment_share: float
    replicates: int
    power: float


def plan_experiment(
    params: Params,
    control: Strategy,
    treatment: Strategy,
    *,
    generations: int,
    power: float = 0.8,
    alpha: float = 0.05,
) -> Experiment:
    """The share of populations that fix AB in time, and how many each strategy needs.

    `replicates` populations per strategy give Fisher's exact test, two-sided at level `alpha`,
    at least the `power` asked for; the result holds the power reached.
    """
    from scipy import stats  # only now: it takes 50 MB

    check_papers_model(params, "plan_experiment", *ASEXUAL)
    arms = check_strategy(control, "control"), check_strategy(treatment, "treatment")
    generations = whole("generations", generations, 1, 10**15)
    alpha = number("alpha", alpha, 0, 1, strict=True)
    power = number("power", power, alpha, 1, strict=True)
    first, second = (time_to_adapt(params, arm).share_by(generations) for arm in arms)
    if abs(first - second) < 1e-12:
        raise ValueError(
            f"no experiment can tell {describe(control)} from {describe(treatment)}: after "
            f"generations={generations} a share of {first:.3g} has adapted under both"
        )

    # The normal approximation with a continuity correction starts the search, and ends it when
    # the groups are too large to enumerate.
    gap, mean = abs(first - second), (first + second) / 2
    margin = stats.norm.isf(alpha / 2) * math.sqrt(2 * mean * (1 - mean))
    margin += stats.norm.ppf(power) * math.sqrt(first * (1 - first) + second * (1 - second))
    n = math.ceil(((margin + math.sqrt(margin**2 + 4 * gap)) / (2 * gap)) ** 2)
    if n * min(mean, 1 - mean) > EXACT_UP_TO:
        return Experiment(first, second, n, power)
    step = 1 + n // 200
    while _fisher_power(n, first, second, alpha) < power:
        n += step
    while n > step and _fisher_power(n - step, first, second, alpha) >= power:
        n -= step
    return Experiment(first, second, n, _fisher_power(n, first, second, alpha))


def _fisher_power(n: int, first: float, second: float, alpha: float) -> float:
    from scipy import stats

    if first + second > 1:  # the test is symmetric, and few successes are quicker to enumerate
        first, second = 1 - first, 1 - second
    a, b = (
        np.arange(max(int(n * p - 6 * math.sqrt(n * p)) - 8, 0), min(_far(n * p), n) + 1)
        for p in (first, second)
    )
    chance = np.outer(stats.binom.pmf(a, n, first), stats.binom.pmf(b, n, second))
    rejected = np.zeros(chance.shape, dtype=bool)
    totals, smaller = np.add.outer(a, b), np.minimum.outer(a, b)
    for total in np.unique(totals):
        # With equal groups the null distribution is symmetric, so each tail gets alpha/2.
        split = np.arange(total)
        ratios = np.log(np.maximum(n - split, 1e-300) / (split + 1) * (total - split))
        ratios -= np.log(np.maximum(n - total + split + 1, 1e-300))
        weights = np.concatenate([[0], np.cumsum(ratios)])
        tail = np.cumsum(np.exp(weights - weights.max()))
        here = totals == total
        rejected[here] = tail[smaller[here]] <= tail[-1] * alpha / 2
    return float(chance[rejected].sum())


def _far(mean: float) -> int:
    return int(mean + 6 * math.sqrt(mean)) + 8
