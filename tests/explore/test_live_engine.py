"""The page's draws and life cycle against SciPy's and Python's, under Deno and with no browser."""

import json
import os
import subprocess
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from deno import find_deno_bin
from scipy import stats

import simbook.explore
from simbook.explore._live import declarations
from simcore import (
    CM,
    NM,
    SIM,
    Continuous,
    Mixed,
    Params,
    SIMe,
    balance,
    compete,
    predict,
    simulate,
)
from simcore._lifecycle import life_cycle
from simcore._strategies import NAMED
from tests.pvalues import assert_plausible, counts_follow, mean_is, same_distribution

pytestmark = pytest.mark.filterwarnings("ignore::simcore.ModelWarning")
LIVE = Path(simbook.explore.__file__).with_name("live")
MODULES = ["engine/draws", "engine/model", "engine/worker", "page/settings", "views/theory"]
PARAMETERS = declarations()["params"]  # all but a valley
BASE = Params(N=1000, U=0.02, s=0.1, H=3, beta=0.1)
STRATEGIES = [NM(), CM(3), SIM(4), SIMe(5), Mixed(2, 3), Continuous(6, 2)]
CHANGES = [
    {"N": 10**10, "dilution": 100, "burn_in": 10},
    {"N": 5, "dilution": 2},  # a transfer of 2.5
    {"dilution": 1.2},
    {"U": 0.5, "beta": 0.3},
    {"s": 0.5, "H": 2},  # AB with one passenger is just not stressed
    {"classes": 3},
    {"classes": 1},
    {"cost": 0},
    {"cost": 0.3, "steps": 6},
    {"recombination": 0.3},
]


def in_deno(body, **given):
    """What the body of a function returns. It sees the modules' exports and these values."""
    imports = [f"await import({json.dumps((LIVE / f'{m}.js').as_uri())})" for m in MODULES]
    script = f"""
        Object.assign(globalThis, {json.dumps(given)}, {", ".join(imports)});
        const repeat = (length, make) => Array.from({{ length }}, (_, i) => make(i));
        console.log(JSON.stringify((() => {{ {body} }})()));"""
    command = [find_deno_bin(), "run", "--no-config", "--ext=js", f"--allow-read={LIVE}", "-"]
    environment = os.environ | {"DENO_NO_UPDATE_CHECK": "1"}
    return json.loads(subprocess.check_output(command, input=script, text=True, env=environment))


def in_the_page(params):
    return {name: getattr(params, name) for name in PARAMETERS}


def side(strategy):
    return {"name": type(strategy).__name__, "values": asdict(strategy), "label": str(strategy)}


def last_frames(experiment, params, strategies, replicates):
    job = {
        "experiment": experiment,
        "params": in_the_page(params),
        "sides": list(map(side, strategies)),
    }
    body = """const service = new Service();
        return repeat(replicates, (replicate) => {
            const run = service.found({ ...job, seed: "1", replicate });
            while (run.end === null) run.step();
            return run.frame();
        });"""
    return in_deno(body, job=job, replicates=replicates)


def follows(values, distribution):
    """Chi-square over cells that reach far into both tails."""
    edges = np.unique(distribution.ppf(stats.norm.cdf(np.linspace(-4, 4, 41))))
    counts = np.bincount(np.searchsorted(edges, values), minlength=len(edges) + 1)
    return counts_follow(counts, np.diff([0, *distribution.cdf(edges), 1]))


def test_poisson_draws():
    means = [0.003, 0.7, 5, 24, 24.01, 63.5, 1000, 1e6, 1e10]
    body = "const r = new Random('1'); return means.map((m) => repeat(1e5, () => r.poisson(m)));"
    drawn = zip(means, in_deno(body, means=means), strict=True)
    assert_plausible({mean: follows(values, stats.poisson(mean)) for mean, values in drawn})


@pytest.mark.parametrize(
    ("n", "shares"),
    [(1, [0.3, 0.7]), (7, [0.2, 0.5, 0.3]), (1e3, [0.4, 0.35, 0.25]), (1e10, [1e-11, 0.4, 0.6])],
)
def test_multinomial_draws(n, shares):
    body = """const random = new Random("2"), means = shares.map((share) => share * n);
        return repeat(5e4, () => {
            const counts = [];
            random.multinomial(n, means, means.length, counts);
            return counts;
        });"""
    drawn = np.array(in_deno(body, n=n, shares=shares))
    assert (drawn.sum(axis=1) == n).all()
    assert_plausible(
        {p: follows(drawn[:, i], stats.binom(int(n), p)) for i, p in enumerate(shares)}
    )


def test_log_probabilities_do_not_cancel_at_large_means():
    """Neighbouring probabilities are in the ratio mean/k, and sum to 1."""
    body = """return [50, 1e10].map((mean) => {
        const reach = Math.floor(Math.min(mean, 9 * Math.sqrt(mean)));
        let sum = 0, worst = 0;
        for (let k = mean - reach + 1; k < mean + 2 * reach; k++) {
            const here = logPoisson(k, mean);
            sum += Math.exp(here);
            worst = Math.max(worst, Math.abs(here - logPoisson(k - 1, mean) - Math.log(mean / k)));
        }
        return [sum - 1, worst];
    });"""
    assert np.abs(in_deno(body)).max() < 1e-9


def test_the_comparison_covers_every_parameter_and_strategy():
    assert {name for changes in CHANGES for name in changes} == set(PARAMETERS)
    assert set(asdict(BASE)) - set(PARAMETERS) == {"valley"}
    assert [type(strategy).__name__ for strategy in STRATEGIES] == list(NAMED)


@pytest.mark.parametrize("changes", CHANGES, ids=str)
def test_the_two_life_cycles_have_the_same_tables(changes):
    params = replace(BASE, **changes)
    body = """return sides.map((side) => {
        const { before, after, ...cycle } = lifeCycle(params, [side]);
        const tables = (stage) => ({
            fitness: [...stage.fitness],
            rows: repeat(stage.fitness.length, (parent) => {
                const { targets, chances } = stage.offspring(parent);
                return [[...targets], [...chances]];
            }),
        });
        return { ...cycle, before: tables(before), after: tables(after) };
    });"""
    found = in_deno(body, params=in_the_page(params), sides=list(map(side, STRATEGIES)))
    for strategy, page in zip(STRATEGIES, found, strict=True):
        life = life_cycle(params, strategy)
        assert tuple(filter(None, [page["transfer"], *page["sizes"]])) == life.cycle
        assert page["burnIn"] == life.burn_in
        for name in ("before", "after"):
            stage, tables = getattr(life, name), page[name]
            np.testing.assert_allclose(tables["fitness"], stage.fitness.ravel(), rtol=1e-12)
            matrix = np.zeros((stage.fitness.size,) * 2)
            for row, (targets, chances) in zip(matrix, tables["rows"], strict=True):
                row[targets] = chances
            np.testing.assert_allclose(matrix, stage.mutation_matrix(), rtol=1e-11, atol=1e-38)


def test_the_two_life_cycles_recombine_alike():
    params, donors = replace(BASE, recombination=0.3, classes=1), [0.1, 0.2, 0.3, 0.4]
    body = """return repeat(4, (strain) => {
        const chances = [0, 0, 0, 0];
        lifeCycle(params, sides).after.recombination(strain, donors, chances);
        return chances;
    });"""
    gives, becomes = life_cycle(params, NM()).after.uptake()
    expected = np.eye(4) * (1 - params.recombination)
    np.add.at(expected, (np.arange(4), becomes), (gives @ donors)[:, None])
    found = in_deno(body, params=in_the_page(params), sides=[side(NM())], donors=donors)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_the_pages_theory_is_the_papers():
    params = Params(N=1e7, U=0.002, s=0.03, H=4, beta=0.001)
    body = "return cases.map(([params, side]) => papersRate(spec, params, side));"
    cases = [(in_the_page(params), side(strategy)) for strategy in STRATEGIES]
    wider = (in_the_page(replace(params, dilution=10)), side(NM()))
    *rates, none = in_deno(body, spec=declarations(), cases=[*cases, wider])
    expected = [predict(params, strategy, "full").adaptation_rate for strategy in STRATEGIES]
    assert rates == pytest.approx(expected, rel=1e-12) and none == 0


def test_the_page_accepts_the_values_that_python_accepts():
    values = [-1, 0, 0.5, 1, 2, 2.5, 7, 1001, 2e8, 2e9]
    cases = [{name: value} for name in PARAMETERS for value in values]
    cases += [{"steps": 3, "recombination": 0.1}, {"beta": 1, "U": 2}]
    body = """return cases.map((values) => {
        const texts = Object.entries(values).map(([name, value]) => [name, String(value)]);
        try {
            return readSettings(spec, [...texts, ["strategy", "NM"]]).params;
        } catch (error) {
            if (error instanceof RangeError) return null;
            throw error;
        }
    });"""
    for case, found in zip(cases, in_deno(body, spec=declarations(), cases=cases), strict=True):
        try:
            life_cycle(params := Params(**case), NM())
        except ValueError:
            assert found is None, case
        else:
            assert found == in_the_page(params)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"burn_in": 0}, {"dilution": 5, "recombination": 0.1}])
def test_contests_end_as_in_python(changes):
    params = replace(BASE, **{"burn_in": 40, "beta": 0.03} | changes)
    frames = last_frames("contest", params, [SIM(3), CM(2)], 1000)
    runs = compete(params, SIM(3), CM(2), 4000, seed=1, until="fixation")
    shares = [frame["invaders"] / frame["size"] for frame in frames]
    assert_plausible(
        {
            "time": same_distribution([frame["end"] for frame in frames], runs.generations),
            "share": same_distribution(shares, runs.invader_frequency),
        }
    )


@pytest.mark.slow
def test_one_double_mutant_fares_as_in_python():
    params = Params(N=1e4, U=0.01, s=0.2, H=1, beta=0.004, burn_in=40)
    frames = last_frames("fate", replace(params, beta=0), [NM()], 3000)
    runs = simulate(params, NM(), 10_000, seed=1).query("appearance_load == 0")
    fixed = [frame["adapted"] > 0 for frame in frames]
    assert_plausible(
        {
            "time": same_distribution([frame["end"] for frame in frames], runs.sweep_time),
            "fixed": same_distribution(fixed, runs.fixed),
        }
    )


@pytest.mark.parametrize("strategy", [CM(10), SIM(10)], ids=str)
def test_a_population_settles_at_the_balance(strategy):
    params = Params(N=1e8, U=0.005, beta=0)
    frames = last_frames("balance", replace(params, burn_in=400), [strategy], 100)
    fitness = [frame["meanFitness"] for frame in frames]
    assert_plausible({"fitness": mean_is(fitness, balance(params, strategy).mean_fitness)})
