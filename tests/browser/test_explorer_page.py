"""Explorers that the book has no use for, each alone on a page."""

import pytest
import sympy as sp

from simcore.explore import Axis, Curve, Explorer, Slider
from tests.browser.compare import assert_same, expected

x, a = sp.symbols(r"lambda \alpha_{0}")  # neither name is valid in code
AWKWARD = {
    "pole": 1 / (x - a),
    "root of a negative": sp.sqrt(x - a),
    "never defined": sp.log(-1 - a**2),
    "flat": a,
    "overflow": sp.exp(900 * a * x),
    "gamma": sp.factorial(20 * x + a + sp.Rational(1, 7)),
    "steps": sp.Piecewise((sp.floor(3 * x), x < a), (sp.Max(a, x, 1), True)),
    "elementary": sp.tanh(a * x) + sp.Abs(sp.sin(x)) + sp.ceiling(a) * sp.pi,
}


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_curves_are_drawn_alike_and_without_nan(page, name, log):
    explorer = Explorer(
        [Curve(name, AWKWARD[name])],
        [Slider(a, "shift", -2, 2, 0)],
        x=Axis("x", x, 0.125, 1 + a),  # the limits cross when a is low
        y=Axis("y", log=log),
        shade={"left": x < a},
        readouts={"at 1": AWKWARD[name].subs(x, 1)},
    )
    page.set_content(explorer._repr_mimebundle_()["text/html"])
    cases = expected(explorer)
    assert_same(page.locator(".simcore-explorer"), cases)
    assert not any(word in drawing.lower() for *_, drawing, _ in cases for word in ("nan", "inf"))


def test_markup_in_a_label_is_shown_as_text(page):
    label = "</script><script>document.title = 'ran'</script>"
    explorer = Explorer(
        [Curve(label, a * x)], [Slider(a, label, 0, 1, 1)], x=Axis(label, x, 0, 1), y=Axis(label)
    )
    page.set_content(explorer._repr_mimebundle_()["text/html"])
    assert page.locator(".simcore-explorer").inner_text().count(label) == 4
    assert page.title() == "" and page.locator(".plot .curve").count() == 1
