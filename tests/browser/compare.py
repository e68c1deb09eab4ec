"""Compare an explorer in the browser with its SymPy expressions, evaluated here by NumPy."""

import json
import random
import re
from functools import cache

import numpy as np
import pytest
import sympy as sp

MOVE = """(root, positions) => {
    root.querySelectorAll("input").forEach((input, i) => {
        input.value = positions[i];
        input.dispatchEvent(new Event("input", {bubbles: true}));
    });
    const texts = [...root.querySelectorAll(".readouts b, .value")].map((e) => e.textContent);
    // As one string, which crosses to Python far faster. NaN and infinities become null.
    return [JSON.stringify(root.numbers), root.querySelector(".plot").innerHTML, texts];
}"""
PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
lambdify = cache(sp.lambdify)


def evaluate(expression, values):
    """NaN where the result is not finite."""
    function = lambdify(tuple(values), expression, ("scipy", "numpy"), dummify=True)
    with np.errstate(all="ignore"):
        result = np.asarray(function(*map(np.float64, values.values())), float)
    return np.where(np.isfinite(result), result, np.nan)


def points_of(curve, axis, values):
    """The curve's x and y, as the manual defines them."""
    if curve.x is not None and curve.over is None:
        return np.array([[evaluate(curve.x, values)], [evaluate(curve.y, values)]])
    symbol, *ends = curve.over or (axis.symbol, axis.low, axis.high)
    low, high = (evaluate(end, values) for end in ends)
    if high < low:
        return np.zeros((2, 0))
    if axis.log and not curve.over:
        steps = np.geomspace(low, high, 401)
    else:  # not linspace, whose last bit differs: that decides whether a pole is hit
        steps = low + (high - low) * (np.arange(401) / 400)
    if symbol.is_integer:
        steps = np.unique(np.floor(steps + 0.5))
        steps = steps[(low <= steps) & (steps <= high)]
    pair = (symbol if curve.x is None else curve.x, curve.y)
    return np.array([evaluate(e, values | {symbol: steps}) + 0 * steps for e in pair])


def read(text):
    """The number that a reader takes from a text such as −4.39×10⁻⁸."""
    text = re.sub("10(?=[⁻⁰¹²³⁴-⁹])", "1e", text).replace("×1e", "e")
    return float(text.translate(PLAIN).replace("undefined", "nan"))


def paths(drawing, kind="curve"):
    return re.findall(rf'class="{kind}[^>]* d="([^"]*)"', drawing)


def places(path):
    """The percentages from the left and from the top."""
    return np.array(re.findall(r"-?[\d.]+", path), float).reshape(-1, 2).T


def ticks(drawing, axis):
    found = re.findall(rf'<text class="{axis}"[^>]*? {axis}="(.*?)%".*?>(.*?)<', drawing)
    return {text: float(at) for at, text in found}


def assert_drawn_where_the_ticks_say(drawing, curves, x, y):
    axes = {"x": x, "y": y}
    for points, path in zip(curves, paths(drawing), strict=True):
        with np.errstate(all="ignore"):
            warped = np.where([[x.log], [y.log]], np.log10(points), points)
        warped = warped[:, np.isfinite(warped).all(axis=0)]
        for (name, axis), values, drawn in zip(axes.items(), warped, places(path), strict=True):
            assert len(drawn) == len(values)
            marks = ticks(drawing, name)
            if len(marks) > 1:
                labels, at = np.array([read(text) for text in marks]), list(marks.values())
                labels = np.log10(labels) if axis.log else labels
                shown = (drawn >= 0) & (drawn <= 100)
                share = (values[shown] - labels[0]) / (labels[-1] - labels[0])
                assert drawn[shown] == pytest.approx(at[0] + share * (at[-1] - at[0]), abs=0.02)


def assert_follows_its_expressions(root, curves, sliders, x, y, shade=None, readouts=None):
    """With all sliders low, all high, and at random positions."""
    lasts = [int(slider.get_attribute("max")) for slider in root.locator("input").all()]
    for pick in [min, max, *[random.Random(1).choice] * 8]:
        numbers, drawing, texts = root.evaluate(MOVE, [pick(range(last + 1)) for last in lasts])
        numbers = json.loads(numbers)
        settings = [read(text) for text in texts[-len(sliders) :]]
        values = {slider.symbol: value for slider, value in zip(sliders, settings, strict=True)}
        assert not re.search("NaN|Infinity|undefined", drawing), values

        expected = [float(evaluate(e, values)) for e in (readouts or {}).values()]
        found = np.array(numbers["readouts"], float)
        assert found == pytest.approx(expected, rel=1e-9, abs=0, nan_ok=True), values
        printed = [read(text) for text in texts[: -len(sliders)]]
        assert printed == pytest.approx(expected, rel=0.005, abs=0, nan_ok=True), values

        expected = [points_of(curve, x, values) for curve in curves]
        for ours, theirs in zip(expected, numbers["points"], strict=True):
            theirs = np.array(theirs, float).reshape(-1, 2).T
            # Where terms cancel to nothing, only rounding error is left to compare.
            noise = 1e-14 * np.abs(np.nan_to_num(ours)).max(-1, initial=0, keepdims=True)
            close = np.isclose(theirs, ours, rtol=1e-9, atol=noise, equal_nan=True)
            assert close.all(), (values, ours[~close], theirs[~close])
        assert_drawn_where_the_ticks_say(drawing, expected, x, y)
