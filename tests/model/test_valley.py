"""A valley's fitnesses, its text, its checks, and the calls that refuse one."""

import pickle

import pandas as pd
import pytest

from simbook.explore import Lab, Live
from simcore import NM, Params, Valley, local_peaks, predict
from simcore._lifecycle import stages
from simcore.equations import evaluate, q

TABLE = {"00": 2, "01": 1, "10": 0, "11": 3}
VALLEY = Valley(TABLE, "00")


def test_growth_rates_are_doublings_relative_to_the_start():
    fitness = Valley(pd.Series(TABLE), "00", "Growth Rate").fitness
    assert fitness == pytest.approx({"00": 1, "01": 2**-0.5, "10": 0.5, "11": 2**0.5})


def test_only_an_exit_changes_with_the_environment():
    table = {"110": 1, "111": 0.9, "100": 0.8, "010": 0.7, "101": 1, "011": 1.2, "000": 0.5}
    params = Params(s=0.1, valley=Valley(table | {"001": 1.1}, "110"))
    before, after = (
        dict(zip(stage.strains.names, stage.fitness[:, 1] / 0.9, strict=True))
        for stage in stages(params, NM())
    )
    assert after == pytest.approx(params.valley.fitness)
    assert before == pytest.approx(after | {"011": 0.9**2, "001": 0.9**3})


def test_peaks_allow_ties_but_not_death():
    assert local_peaks({"00": 1, "01": 1, "10": 0.5, "11": 0.7}) == ["00", "01"]
    assert local_peaks({"00": 0, "01": 0, "10": 0, "11": 1}) == ["11"]


def test_the_text_and_a_pickle_keep_every_digit():
    valley = Valley({"11": 0.1 + 0.2, "10": 1e-30, "01": 0, "00": 1 / 3}, "11", "growth rate")
    params = Params(valley=valley)
    assert Params(valley=str(valley)) == params == pickle.loads(pickle.dumps(params))
    assert eval(repr(valley)) == valley != Valley(valley.fitness, "11")
    assert Params(valley=" valley( 11=3,10=0, 01 = 1, 00=2, Start='00') ").valley == VALLEY


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Valley(TABLE, "01"), "start 01 is not a peak.* from the highest: 11, 00$"),
        (lambda: Valley(TABLE, "11"), "no genotype is fitter than start 11.* lower peaks are 00"),
        (lambda: Valley(TABLE, "000"), "start 000 has 3 loci, and the landscape has 2"),
        (lambda: Valley(TABLE, 0), "start must be a string of 2 to 8 binary digits"),
        (lambda: Valley(TABLE | {"00": 0, "01": 0}, "00"), "its value is 0"),
        (lambda: Valley(TABLE | {"10": -1}, "00"), "genotype 10 must be .* at least 0, got -1"),
        (lambda: Valley(TABLE | {"10": float("nan")}, "00"), "genotype 10 must be a finite"),
        (lambda: Valley(TABLE | {"11": 100}, "00", "growth rate"), "11 is over 1e.09 times"),
        (lambda: Valley(TABLE | {"100": 1}, "00"), "00 and 100 differ in their number of loci"),
        (lambda: Valley({"00": 1, "11": 2}, "00"), "there is none for 01, 10"),
        (lambda: Valley({"0" * 9: 1}, "00"), "at most 8 loci, and '000000000' has 9"),
        (lambda: Valley({0: 1}, "00"), "a genotype must be a string"),
        (lambda: Valley(pd.Series([1, 2], ["00", "00"]), "00"), "genotype 00 is given twice"),
        (lambda: Valley(pd.DataFrame({"w": TABLE}), "00"), "a dict or a Series .* got DataFrame"),
        (lambda: Valley(TABLE, "00", "MIC"), "scale must be one of 'fitness', 'growth rate'"),
        (lambda: Params(valley=TABLE), r"valley must be a Valley\(landscape, start\)"),
        (lambda: Params(valley="rates.csv"), r"valley must be written as in Valley\(00=1"),
        (lambda: Params(valley="Valley(00=0,9, start=00)"), "got the part '9'"),
        (lambda: Params(valley="Valley(00=2, 00=1)"), "valley gives 00 twice"),
        (lambda: Params(valley="Valley(00=2, 01=1, 10=0, 11=3)"), "needs a start.*: 11, 00"),
        (lambda: Params(valley=VALLEY, H=3), "with a valley, H must be left at its default"),
        (lambda: Params(valley=VALLEY, cost=0), "with a valley, cost must be left"),
        (lambda: Params(valley=VALLEY, steps=3), "with a valley, steps must be left"),
        (lambda: Params(valley=VALLEY, recombination=0.1), "with a valley, recombination must"),
        (lambda: predict(Params(valley=VALLEY), NM(), "full"), "'full' does not take a valley"),
        (lambda: evaluate(q, Params(valley=VALLEY)), "evaluate does not take a valley"),
        (lambda: Live("race", Params(valley=VALLEY)), "in the page does not take a valley"),
        (lambda: Lab(Params(valley=VALLEY)), "the Lab does not take a valley"),
    ],
)
def test_a_fault_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
