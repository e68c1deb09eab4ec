"""What Python hands to the page."""

import json
import re
from collections import Counter

import pytest

from simbook.explore import Live
from simbook.explore._assets import _read
from simbook.explore._live import VIEWS, modules
from simcore import CM, NM, SIM, Continuous, Params


def spec_of(live):
    return json.loads(re.search(r"\}\)\((\{.*\})\)</script>$", live._repr_html_())[1])


def test_the_page_starts_where_it_is_told_with_every_digit():
    live = Live(
        "lab", Params(N=1e8, cost=0), [NM(), "sim(5)", Continuous(1.23456789, 2)], seed=2**99
    )
    assert spec_of(live)["start"] == [
        ["N", "100000000"],
        ["cost", "0"],
        ["strategy", "NM"],
        ["strategy", "SIM(5)"],
        ["strategy", "Continuous(1.23456789, 2)"],
        ["replicates", "200"],
        ["seed", str(2**99)],
    ]


@pytest.mark.parametrize("view", VIEWS)
def test_an_output_is_small_and_needs_nothing_else(view):
    html = Live(view)._repr_html_()
    assert len(html) < 70_000
    assert set(re.findall(r"https?://[^\"]*", html)) == {"http://www.w3.org/2000/svg"}
    assert not re.search(r"innerHTML|insertAdjacentHTML|\beval\b|\bimport\(", html)


@pytest.mark.parametrize("view", VIEWS)
def test_no_two_modules_of_a_view_declare_one_name(view):
    code = "".join(map(_read, modules(view)))
    names = Counter(re.findall(r"^(?:export )?(?:function|class|const) (\w+)", code, re.M))
    assert names["launch"] == 1 == max(names.values())


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Live("film"), ValueError, "view must be one of 'race'"),
        (lambda: Live("race", {"N": 10}), TypeError, "params must be a Params"),
        (lambda: Live("race", Params(N=1e13)), ValueError, "N in the page must be"),
        (lambda: Live("race", strategies=SIM(10)), TypeError, "must be a list"),
        (lambda: Live("race", strategies=[]), ValueError, "number of strategies"),
        (lambda: Live("race", strategies=[abs]), TypeError, "knows only the strategies NM"),
        (lambda: Live("race", strategies=[CM(1e6)]), ValueError, "after the fold increase"),
        (lambda: Live("contest", strategies=[NM()]), ValueError, "in 'contest' .* from 2 to 2"),
        (lambda: Live("lab", replicates=0), ValueError, "replicates must be"),
        (lambda: Live("lab", seed="<b>"), TypeError, "seed must be"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
