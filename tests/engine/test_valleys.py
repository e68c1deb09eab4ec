"""Measured valleys, on every engine and in every call that simulates."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from simcore import CM, NM, SIM, Continuous, Params, SIMe, Valley, compete, simulate, trace
from simcore._lifecycle import stages
from tests import dense, pvalues, valleys
from tests.pvalues import assert_plausible, same_distribution
from tests.valleys import SMALL, random_valley

pytestmark = pytest.mark.filterwarnings("ignore::simcore.ModelWarning")
# Two exits that race, a lethal step, and an exit that lies beyond the others.
FORKED = Valley(
    {"010": 1, "011": 0.9, "000": 0.7, "110": 0, "001": 1.3, "111": 1.4, "100": 0.8, "101": 2},
    "010",
)


@pytest.mark.parametrize("loci", [2, 3, 4])
def test_the_life_cycle_is_that_of_a_plain_table(loci):
    valley = random_valley(np.random.default_rng(loci), loci)
    params, strategy = replace(SMALL, valley=valley, classes=3), Continuous(8, 2)
    for changed, stage in enumerate(stages(params, strategy)):
        order = [dense.names(valley).index(name) for name in stage.strains.names]
        expected = dense.one_generation(params, strategy, changed)[order][:, :, order]
        matrix = stage.mutation_matrix()
        found = (stage.fitness.reshape(-1, 1) * matrix).reshape(expected.shape)
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-15)
        np.testing.assert_allclose(stage.sparse_mutation_matrix().toarray(), matrix, rtol=1e-14)
        assert not np.tril(matrix, -1).any()


@pytest.mark.parametrize(
    ("loci", "dilution", "until"), [(3, 1, "fixation"), (4, 10, 0.5), (4, 1, 0.02)]
)
def test_time_and_winner_agree_with_a_plain_simulator(loci, dilution, until):
    rng = np.random.default_rng([loci, dilution])
    params = replace(SMALL, valley=random_valley(rng, loci), dilution=dilution)
    assert_plausible(valleys.against_dense(params, SIM(3), until, (500, 3000), rng))


@pytest.mark.slow
@pytest.mark.parametrize("until", ["fate", "fixation"])
def test_direct_agrees_with_reference(until):
    params = replace(SMALL, valley=FORKED)
    plain = simulate(params, SIM(3), 200, seed=1, until=until, method="reference")
    assert_plausible(valleys.same_runs(plain, simulate(params, SIM(3), 3000, seed=2, until=until)))


@pytest.mark.slow
@pytest.mark.parametrize("until", ["fate", 0.9])
def test_fast_agrees_with_direct(until):
    params = Params(N=1e5, U=0.004, s=0.1, beta=0.001, burn_in=50, valley=FORKED)
    fast = simulate(params, SIMe(4), 3000, seed=3, until=until)
    assert fast.attrs["engine"] == "fast"
    direct = simulate(params, SIMe(4), 500, seed=4, until=until, method="direct")
    assert_plausible(valleys.same_runs(fast, direct))


def test_a_contest_agrees_with_a_plain_simulator():
    params, sides = replace(SMALL, valley=FORKED), [SIM(3), CM(2)]
    times, shares, _ = dense.until_fixation(params, sides, 0.3, 400, np.random.default_rng(5))
    ours = compete(params, *sides, 2000, seed=6, until="fixation", frequency=0.3)
    assert_plausible({"time": same_distribution(times, ours.generations)})
    assert_plausible({"share": same_distribution(shares, ours.invader_frequency)})


@pytest.mark.parametrize("until", ["fate", "fixation"])
def test_the_papers_valley_as_a_table_is_the_papers_model(until):
    params = Params(N=1e8, H=5)
    table = simulate(valleys.papers_valley(params), SIM(20), 2000, seed=7, until=until)
    papers = simulate(params, SIM(20), 2000, seed=8, until=until)
    assert table.winner.tolist() == ["11" if fixed else None for fixed in table.fixed]
    assert "winner" not in papers
    assert_plausible(pvalues.same_runs(table.drop(columns="winner"), papers))


def test_a_trace_counts_every_exit_as_adapted():
    paths = trace(replace(SMALL, valley=FORKED, beta=0.02), SIM(3), 30, seed=9)
    ends = paths.groupby("replicate").last()
    assert (paths[["ab", "single", "AB"]].sum(axis=1) == SMALL.N).all()
    assert set(ends.AB) == {0, SMALL.N}
    assert ends.mean_fitness[ends.AB > 0].between(1.1, 1.4).any()


def test_a_censored_run_has_no_winner_and_the_attrs_remake_the_valley():
    runs = simulate(replace(SMALL, valley=FORKED), NM(), 5, until="fixation", max_generations=2)
    assert runs.censored.all() and runs.winner.isna().all()
    assert Params(valley=runs.attrs["valley"]).valley == FORKED


@pytest.mark.parametrize("method", ["direct", "reference"])
def test_a_lethal_step_can_only_be_jumped(method):
    valley = Valley({"00": 1, "01": 0, "10": 0, "11": 2}, "00")
    params = Params(N=100, U=0.01, beta=1, classes=1, burn_in=0, valley=valley)
    runs = simulate(params, NM(), 150, seed=10, method=method)
    chance = 1 - (1 - params.mu**2) ** params.N
    assert_plausible({"wait": pvalues.mean_is(runs.appearance_time, 1 / chance)})


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "reference"])
def test_eight_loci_need_no_dense_matrix(method):
    valley = random_valley(np.random.default_rng(11), 8, exits=0.2)
    params = Params(N=1e9, beta=0.02, burn_in=0, valley=valley)
    tracemalloc.start()
    runs = simulate(params, SIM(10), 2, seed=12, until=0.9, method=method, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert all(valley.fitness[winner] > 1 for winner in runs.winner)
    assert peak < 8 * (256 * 25) ** 2


def test_tables_too_large_for_memory_are_refused():
    valley = random_valley(np.random.default_rng(13), 8, exits=0)
    with pytest.raises(ValueError, match="8 loci, with 500 load classes .* past the limit"):
        simulate(Params(classes=500, valley=valley), NM())


def test_a_valley_that_would_only_be_censored_is_refused_at_once():
    with pytest.raises(ValueError, match="with this valley and N=1000 the wait is about"):
        simulate(Params(N=1000, beta=1e-6, valley=FORKED), NM())
