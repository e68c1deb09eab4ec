import mpmath
import numba
import numpy as np
import pytest
from scipy import stats

from simcore._engine import draws, quantile
from simcore._engine.threads import generator_for
from tests.pvalues import assert_plausible, counts_follow


@numba.njit
def poisson_sample(stream, mean, size):
    return np.array([draws.poisson(stream, mean) for _ in range(size)])


def test_inline_generator_continues_numpys_stream():
    twin = generator_for(1)
    twin.standard_exponential()
    stream = draws.continue_stream(generator_for(1))
    with np.errstate(over="ignore"):
        drawn = [draws.bits(stream) for _ in range(50)]
    assert drawn == twin.bit_generator.random_raw(50).tolist()


@pytest.mark.parametrize(
    "mean", [0.004, 0.9, 3.999, 4, 77.7, 255.99, 256, 300.5, 7936.3, 524287.9, 3e9]
)
def test_poisson_draws(mean):
    sample = poisson_sample(draws.continue_stream(generator_for(2)), float(mean), 2_000_000)
    edges = np.unique(stats.poisson.ppf(stats.norm.cdf(np.linspace(-4, 4, 200)), mean))
    counts = np.bincount(np.searchsorted(edges, sample), minlength=len(edges) + 1)
    chances = np.diff([0, *stats.poisson.cdf(edges, mean), 1])
    assert_plausible({"chi-square": counts_follow(counts, chances)})


@numba.njit
def normal_sample(stream, size):
    return np.array([draws.normal(stream) for _ in range(size)])


def test_normal_draws():
    sample = normal_sample(draws.continue_stream(generator_for(4)), 10_000_000)
    edges = np.linspace(-4.6, 4.6, 461)
    counts = np.bincount(np.searchsorted(edges, sample), minlength=len(edges) + 1)
    chances = np.diff([0, *stats.norm.cdf(edges), 1])
    assert_plausible({"chi-square": counts_follow(counts, chances)})


@numba.njit
def compiled_quantile(deviate, mean, chance):
    return quantile.quantile(deviate, mean, chance)


def test_the_ziggurats_top_layer_has_the_area_of_the_others():
    widths = draws.continue_stream(generator_for(5)).layers
    areas = widths[1:-1] * np.diff(np.exp(-(widths[1:] ** 2) / 2))
    np.testing.assert_allclose(areas, areas[0], rtol=1e-9)


@pytest.mark.parametrize("chance", [0.0, 0.01, 0.2, 0.5])
@pytest.mark.parametrize("size", [2, 17, 40, 256, 3000, 1e5])
def test_a_deviate_gives_exactly_the_count_at_its_quantile(size, chance):
    """On both sides of every step of the distribution, and between the steps."""
    law = stats.binom(int(size / chance), chance) if chance else stats.poisson(size + 0.3)
    mean, variance = law.stats()
    counts = np.unique(np.maximum(mean + np.linspace(-13, 13, 300) * variance**0.5, 0).astype(int))
    below, above = stats.norm.ppf(law.cdf(counts - 1)), stats.norm.isf(law.sf(counts - 1))
    for count, step in zip(counts, np.where(counts < mean, below, above), strict=True):
        if 4 * step**2 + 16 < variance:
            found, error = quantile.by_series(step, float(variance), chance, float(mean))
            assert abs(found - count) < error
        for shift in (-1e-6, 1e-6, 0.3 / max(variance, 9) ** 0.5) if abs(step) < 5 else ():
            assert compiled_quantile(step + shift, float(mean), chance) == count - (shift < 0)


@pytest.mark.parametrize("power", [52, 56, 58])
def test_a_huge_count_that_rounds_onto_a_step_is_not_summed(power, monkeypatch):
    """The sum would take up to a minute, and be deaf to Ctrl-C."""
    monkeypatch.setattr(quantile, "by_summing", lambda *_: pytest.fail("summed"))
    mean, spread = 2.0**power, 2 ** (power // 2)
    deviate = 1 - 0.5 / spread  # the skew adds the half back
    assert quantile.by_series(deviate, mean, 0.0, 0.0)[0] == spread
    assert quantile.quantile(deviate, mean, 0.0) == 2**power + spread


def test_alias_tables_hold_the_poisson_probabilities():
    tables, start = draws.continue_stream(generator_for(3)).alias_tables, 0
    for digits, step, size in draws.LEVELS:
        for digit in range(digits):
            entries, start = tables[start : start + size], start + size
            keep = (entries >> np.uint64(draws.ALIAS_BITS)) / 2.0 ** (64 - draws.ALIAS_BITS)
            alias = (entries & np.uint64(2**draws.ALIAS_BITS - 1)).astype(int)
            chances = (keep + np.bincount(alias, 1 - keep, size)) / size
            outcomes = np.arange(size)
            exact = stats.poisson.pmf(outcomes, digit * step)
            np.testing.assert_allclose(chances, exact, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize(
    ("count", "mean"), [(0, 0.3), (63, 70), (64, 70), (10**10, 1e10 + 3e5), (10**15, 1e15 - 2e7)]
)
def test_log_probability_keeps_its_digits(count, mean):
    with mpmath.workdps(50):
        exact = count * mpmath.log(mean) - mean - mpmath.loggamma(count + 1)
    assert draws.log_poisson(count, float(mean)) == pytest.approx(float(exact), abs=1e-7)
