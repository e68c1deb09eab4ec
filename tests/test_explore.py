"""The Explorer's checks, numbers and widgets. tests/browser holds what needs a browser."""

import os
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
import sympy as sp
from scipy.stats import poisson

from simcore.explore import Axis, Curve, Explorer, Slider
from simcore.explore._drawing import draw
from simcore.explore._model import sample
from simcore.explore._scales import shown, stops

x, y, a, b = sp.symbols("x y a b")
n = sp.Symbol("n", integer=True)


def explorer(expression=a * x, **changes):
    parts = {
        "curves": [Curve("curve", expression)],
        "sliders": [Slider(a, "slope", 0, 2, 1)],
        "x": Axis("across", x, 0, 1),
        "y": Axis("up", y, 0, 2),
    }
    return Explorer(**parts | changes)


def paths(figure, value, kind="curve"):
    return re.findall(rf'class="{kind}[^>]* d="([^"]*)"', draw(figure._spec, [value]))


def test_a_line_lands_where_its_axes_say():
    (path,) = paths(explorer(), 1.5)
    assert path.startswith("M0.00 100.00L") and path.endswith("L100.00 25.00")


def test_a_power_law_is_straight_on_log_axes_fitted_to_it():
    figure = explorer(a * x**2, x=Axis("x", x, 1, 100, log=True), y=Axis("y", log=True))
    across, down = np.array(re.findall(r"[\d.]+", paths(figure, 1)[0]), float).reshape(-1, 2).T
    assert across == pytest.approx(np.linspace(0, 100, len(across)), abs=0.01)
    assert down == pytest.approx(100 - across, abs=0.01)


def test_an_integer_symbol_is_sampled_at_whole_numbers():
    figure = explorer(sp.exp(-a) * a**n / sp.factorial(n), x=Axis("load", n, 0, 5 * a))
    loads, frequencies = sample(figure._spec["curves"][0], [1.5])
    assert loads.tolist() == list(range(8))
    assert frequencies == pytest.approx(poisson.pmf(range(8), 1.5))
    assert draw(figure._spec, [1.5]).count('class="marker"') == 8


def test_a_path_hides_the_slider_of_its_parameter():
    curves = [Curve("path", a**2, x=a, over=(a, 0, 3)), Curve("point", a**2, x=a)]
    path, point = (sample(curve, [2]) for curve in explorer(curves=curves)._spec["curves"])
    assert (path[0][-1], path[1][-1]) == (3, 9)
    assert np.ravel(point).tolist() == [2, 4]


def test_shade_follows_either_axis():
    figure = explorer(shade={"ends": (x < a / 4) | (x > 0.9), "low": y < a})
    assert paths(figure, 1, "shade") == [
        "M0.00 0V100H25.00V0Z",
        "M90.00 0V100H100.00V0Z",
        "M0 100.00H100V50.00H0Z",
    ]


def test_a_curve_has_a_gap_where_it_is_undefined():
    (path,) = paths(explorer(sp.sqrt(abs(x - 0.5) - a / 4)), 1)
    assert path.count("M") == 2 and "nan" not in path
    assert paths(explorer(sp.sqrt(-a - x)), 1) == [""]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (4.6114, "4.61"),
        (4e-4, "0.0004"),
        (0.99960008, "0.9996"),
        (1e6, "10⁶"),
        (-4.386e-8, "−4.39×10⁻⁸"),
        (99_999, "10⁵"),
        (np.nan, "undefined"),
    ],
)
def test_numbers_are_shown_to_meaningful_digits(value, text):
    assert shown(value) == text


def test_sliders_stop_at_their_ends_their_start_and_round_numbers():
    values = stops(Slider(a, "rate", 1.3e-5, 0.013, 1.234e-3, log=True))
    assert (values[0], values[-1]) == (1.3e-5, 0.013) and {1.234e-3, 4e-4, 0.005} < set(values)
    assert np.diff(np.log(values)).max() < 0.2
    assert stops(Slider(n, "count", 1, 5, 2)) == [1, 2, 3, 4, 5]


def test_the_widget_follows_its_slider():
    picture, panel, _ = explorer(readouts={"cube": a**3})._widget().children
    assert "cube: <b>1</b>" in picture.value
    panel.children[0].value = 2
    assert "cube: <b>8</b>" in picture.value and "L100.00 0.00" in picture.value


def test_labels_stay_text_in_both_views():
    label, tags = '"></script><marquee onstart="x">', []
    symbol = sp.Symbol(f"{label}_{label}")
    figure = Explorer(
        [Curve(label, symbol * x)],
        [Slider(symbol, label, 0, 1, 1)],
        x=Axis(label, x, 0, 1),
        y=Axis(label),
        shade={label: x < symbol},
        readouts={label: symbol},
    )
    picture, panel, _ = figure._widget().children
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.feed(figure._html() + picture.value + panel.children[0].description)
    assert "marquee" not in tags and tags.count("script") == 1


def test_the_stored_output_is_small_and_the_same_in_every_process():
    code = (
        "from sympy import Max; from sympy.abc import a, x; from simcore.explore import *;"
        "print(ascii(Explorer([Curve('c', Max(a, x, a * x))], [Slider(a, 'a', 0, 2, 1)],"
        "x=Axis('x', x, 0, 1), y=Axis('y'), shade={'s': (x < a) & (x > a / 2)})._html()))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code],
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second and len(first) < 12_000


def test_importing_simcore_does_not_load_the_explorers():
    code = "import simcore, sys; sys.exit('simcore.explore' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: explorer(a * b), ValueError, "curve 'curve' holds b, with no slider"),
        (lambda: explorer(sp.Symbol("a", positive=True)), ValueError, "other assumptions"),
        (lambda: explorer(x), ValueError, "slider a would move nothing"),
        (lambda: explorer(sp.LambertW(a)), ValueError, "in a browser: LambertW"),
        (lambda: explorer(sp.Function("f")(a)), ValueError, "in a browser"),
        (lambda: explorer(sp.Integral(a**b, (b, 0, 1))), ValueError, "in a browser"),
        (lambda: explorer(sp.Piecewise((a, x < 1))), ValueError, "in a browser"),
        (lambda: explorer("a*x"), TypeError, "must be a SymPy expression"),
        (lambda: explorer(sp.I * a), ValueError, "real and finite"),
        (lambda: explorer(readouts={"r": x}), ValueError, "readout 'r' holds x"),
        (lambda: explorer(readouts=[a]), TypeError, "readouts must be a dict"),
        (lambda: explorer(shade={"s": a}), TypeError, "must be a SymPy condition"),
        (lambda: explorer(shade={"s": x < y}), ValueError, "one axis, not of both"),
        (lambda: explorer(curves=[]), ValueError, "at least one Curve"),
        (lambda: explorer(curves=[a]), TypeError, "a list of Curve"),
        (lambda: explorer(x="across"), TypeError, "x must be an Axis"),
        (lambda: explorer(x=Axis("across")), ValueError, "needs a symbol, low and high"),
        (lambda: explorer(x=Axis("across", a, 0, 1)), ValueError, "a must belong to one"),
        (lambda: Slider("a", "m", 0, 1, 1), TypeError, "must be a SymPy symbol"),
        (lambda: Slider(a, "m", 1, 1, 1), ValueError, "high of slider a"),
        (lambda: Slider(a, "m", 0, 1, 2), ValueError, "value of slider a"),
        (lambda: Slider(a, "m", 0, 1, 1, log=True), ValueError, "low of slider a.*above 0"),
        (lambda: Slider(n, "m", 0, 1, 0.5), ValueError, "whole numbers"),
        (lambda: Axis("y", low=0, log=True), ValueError, "above 0"),
        (lambda: Axis("y", low=2, high=1), ValueError, "high of axis 'y'"),
        (lambda: Curve(a, "label"), TypeError, "label of a curve must be text"),
        (lambda: Curve("c", a, style="wavy"), ValueError, "'solid', 'dashed', 'dotted'"),
        (lambda: Curve("c", a, strategy="sim"), ValueError, "'SIM'"),
        (lambda: Curve("c", a, over=(a, 0, 1)), ValueError, "needs x too"),
        (lambda: Curve("c", a, x=a, over=a), TypeError, r"\(symbol, low, high\)"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
