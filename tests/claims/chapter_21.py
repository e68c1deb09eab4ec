"""Chapter 21: a blurred sensor. "Well below" is a factor of ten."""

import math

import pytest
from scipy.special import expit

from simcore import CM, NM, balance
from tests.claims.chapter_11 import advantage, rate
from tests.claims.search import assume, between, claim, fold, table_1

PAGE = "book/21-sensing-stress.ipynb"


def sensor(tau, blur, cost):
    threshold = cost / 2 + blur * math.log(tau) / 2
    return lambda fitness: 1 + (tau - 1) * expit((1 - fitness - threshold) / blur)


def weak_mutation(rng):
    """Parameters, a fold increase and a blur, with tau*U well below both costs."""
    params, tau = table_1(rng, cost=between(rng, 1e-3, 0.5)), fold(rng)
    assume(tau * params.U < min(params.s, params.cost) / 10)
    return params, tau, params.cost * between(rng, 0.02, 10)


@claim(
    PAGE,
    r"At its best threshold an S-shaped sensor still gains about $\tau$, if $\tau U$ is well below "
    "$c$ and $s$, but pays in mean fitness as a mutator does.",
)
def a_sensor_keeps_its_gain_and_pays_for_its_leak(rng):
    params, tau, blur = weak_mutation(rng)
    strategy = sensor(tau, blur, params.cost)
    assert rate(params, strategy) / rate(params, NM()) == pytest.approx(tau, rel=0.25)
    own, rival = (balance(params, each).mean_fitness for each in (strategy, CM(strategy(1.0))))
    assert own == pytest.approx(rival, abs=params.U / 100)


@claim(
    PAGE,
    "Under the same conditions, selection favours that sensor over NM only if its blur is below "
    "about $b^*$.",
)
def a_sensor_affords_only_so_much_blur(rng):
    """The limit may be out by a factor of two in the rate of NM."""
    params, tau, blur = weak_mutation(rng)
    even_at = params.U / (1 + math.sqrt(tau * math.exp(params.cost / blur)))  # b*, solved for nu
    nu = rate(params, NM())
    assume(not 0.5 < nu / even_at < 2)
    assert (advantage(params, sensor(tau, blur, params.cost), NM()) > 0) == (nu > even_at)
