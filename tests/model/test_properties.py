import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from simcore import CM, NM, SIM, Continuous, Mixed, Params, SIMe, balance, predict, simulate
from simcore._engine import reference
from simcore._lifecycle import stages
from tests.checks import evolve, quietly

quick = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


params = st.builds(
    Params,
    N=decades(0, 18).map(int),
    U=decades(-6, -2) | st.just(0),
    s=decades(-1.7, -0.01),
    H=st.floats(0, 50),
    beta=decades(-8, 0) | st.just(0),
)
tau = decades(0, 2)
strategies = st.one_of(
    st.just(NM()),
    *(st.builds(kind, tau) for kind in (CM, SIM, SIMe)),
    st.builds(Mixed, decades(0, 1), decades(0, 1)),
    st.builds(Continuous, tau, decades(-2, 3)),
)


@quick
@given(params, strategies, st.integers(0, 2**32))
def test_counts_sum_to_n(params, strategy, seed):
    (counts,) = evolve(params, strategy, 150, 1, seed)
    assert counts.sum() == params.N and counts.min() >= 0
    sizes, rng = iter([(0, params.N)]), np.random.default_rng(seed)
    generation = reference.make_generation(stages(params, strategy)[1], sizes, rng)
    counts = generation(counts)
    assert counts.sum() == params.N and counts.min() >= 0


@quick
@given(params, strategies)
def test_probabilities_stay_between_0_and_1(params, strategy):
    for stage in stages(params, strategy):
        matrix = stage.mutation_matrix()
        assert matrix.min() >= 0 and np.allclose(matrix.sum(axis=1), 1, rtol=0, atol=1e-13)
    result = balance(params, strategy)
    assert result.frequencies.min() >= 0 and np.isclose(result.frequencies.sum(), 1)
    assert 0 < result.mean_fitness <= 1
    for method in ("branching", "full", "first_order"):
        with quietly():
            prediction = predict(params, strategy, method)
        assert 0 <= prediction.fixation_probability <= 1
        assert prediction.appearance_time > 0 and 0 <= prediction.adaptation_rate <= params.N


@quick
@given(params, st.sampled_from([CM(1), SIM(1), SIMe(1), Mixed(1, 1), Continuous(1, 3)]))
def test_every_strategy_at_tau_1_is_nm(params, strategy):
    options = {"seed": 1, "method": "direct", "max_generations": 200}
    with quietly():
        for method in ("branching", "full"):
            assert predict(params, strategy, method) == predict(params, NM(), method)
        assert balance(params, strategy).mean_fitness == balance(params, NM()).mean_fitness
        assert simulate(params, strategy, 1, **options).equals(simulate(params, NM(), 1, **options))
