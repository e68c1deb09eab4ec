"""Two-sided p-values, for the quick tests and the long validation alike."""

import numpy as np
from scipy import stats

# The quick tests make about 400 comparisons. At this level each, a correct simulator would fail
# them under fewer than one seed in 200.
LEVEL = 1e-5
Z = stats.norm.isf(LEVEL / 2)


def standard_error(values):
    return np.std(np.asarray(values, float), ddof=1) / np.sqrt(len(values))


def mean_is(values, expected):
    return 2 * stats.norm.sf(abs(np.mean(values) - expected) / standard_error(values))


def counts_follow(counts, probabilities):
    """Chi-square, with neighbouring cells merged until each expects about 20."""
    expected = np.asarray(probabilities) * np.sum(counts)
    cells, filled = [], 0.0
    for index, value in enumerate(expected):
        if filled >= 20 and expected[index:].sum() >= 20 or not cells:
            cells.append(index)
            filled = 0.0
        filled += value
    observed, expected = np.add.reduceat(counts, cells), np.add.reduceat(expected, cells)
    return stats.chi2.sf(np.sum((observed - expected) ** 2 / expected), len(cells) - 1)


def same_distribution(first, second):
    """Kolmogorov-Smirnov. One random jitter breaks ties, so that the test is exact for counts."""
    values = np.concatenate([np.asarray(first, float), np.asarray(second, float)]).round(12)
    ranks = np.empty(len(values))
    ranks[np.lexsort((np.random.default_rng(0).random(len(values)), values))] = range(len(values))
    return stats.ks_2samp(ranks[: len(first)], ranks[len(first) :], method="asymp").pvalue


def same_runs(first, second):
    """A p-value for each column of two tables, and for the sweeps that fixed."""
    table = [[runs.fixed.sum(), (~runs.fixed).sum()] for runs in (first, second)]
    result = {"fixed": stats.fisher_exact(table).pvalue}
    for name in first.columns.difference(["fixed", "censored"]):
        result[name] = same_distribution(first[name], second[name])
    if min(table[0][0], table[1][0]) >= 20 and not first.fixed.all():
        for name in ("sweep_time", "mean_fitness"):
            result[f"{name} if fixed"] = same_distribution(
                first[name][first.fixed], second[name][second.fixed]
            )
    return result


def assert_plausible(pvalues):
    unlikely = {name: p for name, p in pvalues.items() if not p > LEVEL}
    assert not unlikely, f"too unlikely for a correct simulator: {unlikely}"
