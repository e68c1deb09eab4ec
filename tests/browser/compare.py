"""Compare an explorer in the browser with the same explorer in Python."""

import json
import random
import re

import numpy as np
import pytest

from simcore.explore._drawing import draw
from simcore.explore._model import sample
from simcore.explore._scales import shown

MOVE = """(root, positions) => {
    root.querySelectorAll("input").forEach((input, i) => {
        input.value = positions[i];
        input.dispatchEvent(new Event("input", {bubbles: true}));
    });
    const texts = [...root.querySelectorAll(".value, .readouts b")].map((e) => e.textContent);
    // As one string, which crosses to Python far faster. NaN and infinities become null.
    return [JSON.stringify(root.numbers), root.querySelector(".plot").innerHTML, texts];
}"""
PLACE = re.compile(r"(-?\d+\.\d\d)(?![\d<×])")  # a position in the drawing, not a tick's label


def expected(explorer):
    """What lambdify gives with all sliders low, all high, and at random positions."""
    spec, rng, cases = explorer._spec, random.Random(1), []
    for pick in [min, max, *[rng.choice] * 8]:
        positions = [pick(range(len(stops))) for stops in spec["stops"]]
        values = [stops[i] for stops, i in zip(spec["stops"], positions, strict=True)]
        readouts = [float(readout(0, values)) for readout in spec["readouts"]]
        points = [np.array(sample(curve, values)).tolist() for curve in spec["curves"]]
        texts = [shown(value) for value in readouts] + [shown(value, 6) for value in values]
        cases.append((positions, [values, readouts, *points], draw(spec, values), texts))
    return cases


def assert_same(root, cases):
    for positions, numbers, drawing, texts in cases:
        found, found_drawing, found_texts = root.evaluate(MOVE, positions)
        found = json.loads(found)
        found = [found["values"], found["readouts"], *found["points"]]
        for ours, theirs in zip(numbers, found, strict=True):
            ours, theirs = np.array(ours), np.array(theirs, float)
            ours = np.where(np.isfinite(ours), ours, np.nan)
            # Where terms cancel to nothing, only rounding error is left to compare.
            noise = 1e-14 * np.abs(np.nan_to_num(ours)).max(-1, initial=0, keepdims=True)
            close = np.isclose(
                theirs, ours, rtol=1e-9, atol=noise * (ours.ndim > 1), equal_nan=True
            )
            assert close.all(), (positions, ours[~close], theirs[~close])
        assert found_texts == texts, (found_texts, texts)
        ours, theirs = PLACE.split(drawing), PLACE.split(found_drawing)
        assert theirs[::2] == ours[::2], positions
        assert np.array(theirs[1::2], float) == pytest.approx(np.array(ours[1::2], float), abs=0.02)
