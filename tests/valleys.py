"""Landscapes for tests, and checks of the simulator on them, run small or large."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import simcore
from simcore import Params, Valley, local_peaks, simulate
from tests import dense, pvalues
from tests.checks import quietly

MEASURED_RUNS = list(
    pd.read_csv(
        Path(__file__).parent / "data" / "measured_valley_runs.csv",
        dtype={"start": str, "winner": str},
    ).itertuples()
)
# Quick to cross, with a load that matters.
SMALL = Params(N=3000, U=0.01, s=0.2, beta=0.5, classes=6, burn_in=20)


def random_valley(rng, loci, lethal=0.15, exits=0.3):
    """A start of fitness 1 anywhere, with exits of up to 1.6 that are not its neighbours."""
    names = [f"{bits:0{loci}b}" for bits in range(2**loci)]
    start = int(rng.integers(len(names)))
    distance = np.array([(start ^ bits).bit_count() for bits in range(len(names))])
    fitness = rng.uniform(0.6, 1, len(names)) * (rng.random(len(names)) > lethal)
    is_exit = (distance > 1) & (rng.random(len(names)) < exits)
    is_exit[rng.choice(np.flatnonzero(distance == 2))] = True
    fitness[is_exit], fitness[start] = rng.uniform(1.15, 1.6, is_exit.sum()), 1
    return Valley(dict(zip(names, fitness.round(3).tolist(), strict=True)), names[start])


def papers_valley(params):
    """The same population, with its valley as a table."""
    single, peak = 1 - params.s, 1 + params.s * params.H
    table = {"00": 1, "01": single, "10": single, "11": peak}
    return replace(params, H=Params.H, valley=Valley(table, "00"))


def valleys_in(landscape, scale="fitness"):
    """A valley for each peak that is not the highest."""
    peaks = local_peaks(landscape)
    lower = [peak for peak in peaks if landscape[peak] < landscape[peaks[0]]]
    return [Valley(landscape, peak, scale) for peak in lower]


def same_winners(first, second):
    """Chi-square, with the rare winners taken together."""
    table = pd.crosstab(np.r_[first, second], np.repeat([0, 1], [len(first), len(second)]))
    is_rare = table.sum(axis=1) * min(len(first), len(second)) < 10 * table.to_numpy().sum()
    counts = table[~is_rare].to_numpy(copy=True)
    if len(counts) < 2:  # one usual winner: do the others win equally often?
        usual = table.sum(axis=1).idxmax()
        return stats.fisher_exact([table.loc[usual], table.drop(usual).sum()]).pvalue
    counts[counts.sum(axis=1).argmin()] += table[is_rare].sum().to_numpy()
    return stats.chi2_contingency(counts, correction=False).pvalue


def same_runs(first, second):
    result = pvalues.same_runs(first.drop(columns="winner"), second.drop(columns="winner"))
    return result | {"winner": same_winners(first.winner.dropna(), second.winner.dropna())}


def against_dense(params, strategy, until, sizes, rng):
    share = 1 if until == "fixation" else until
    times, _, winners = dense.until_fixation(params, [strategy], None, sizes[0], rng, share)
    with quietly():
        ours = simulate(params, strategy, sizes[1], seed=rng, until=until)
    return {
        "time": pvalues.same_distribution(times, ours.adaptation_time),
        "winner": same_winners(np.array(dense.names(params.valley))[winners], ours.winner),
    }


def against_measured_run(row, landscape, replicates, seed):
    names = ("N", "U", "s", "beta", "dilution", "burn_in")
    valley = Valley(landscape, row.start, "growth rate")
    params = Params(valley=valley, **{name: getattr(row, name) for name in names})
    strategy = simcore.NM() if row.strategy == "NM" else getattr(simcore, row.strategy)(row.tau)
    with quietly():
        runs = simulate(params, strategy, replicates, seed=seed, until="fixation")
    error = np.hypot(pvalues.standard_error(runs.adaptation_time), row.se)
    ours, theirs = (runs.winner == row.winner).sum(), round(row.winner_share * row.replicates)
    wins = [[ours, replicates - ours], [theirs, row.replicates - theirs]]
    label = f"{row.landscape}: {runs.adaptation_time.mean():.0f}, {ours / replicates:.3f}"
    return label, {
        "time": 2 * stats.norm.sf(abs(runs.adaptation_time.mean() - row.mean) / error),
        "winner": stats.fisher_exact(wins).pvalue,
    }
