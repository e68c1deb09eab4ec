"""The part of the picture that moves. explorer.js draws the same, and a test compares them.

Positions are percentages, so the picture stretches to any width while its text keeps its size.
"""

from collections.abc import Sequence

import numpy as np

from simcore._strategies import Floats
from simcore.explore._model import SAMPLES, Spec, limits, sample
from simcore.explore._scales import Scale

MOST_MARKERS = 50
# A little larger than the axes, so that a curve along their edge keeps its full width.
AREA = (
    'class="area" x="-0.5%" y="-0.5%" width="101%" height="101%" '
    'viewBox="-0.5 -0.5 101 101" preserveAspectRatio="none"'
)


def draw(spec: Spec, values: Sequence[float]) -> str:
    points = [sample(curve, values) for curve in spec["curves"]]
    x, y = scales = [
        Scale(*limits(axis, values), np.concatenate(data), axis["log"], axis["whole"])
        for axis, data in zip(spec["axes"], zip(*points, strict=True), strict=True)
    ]
    frame = lines = markers = ""
    for index, region in enumerate(spec["shade"]):
        middles = scales[region["axis"]].value((np.arange(SAMPLES) + 0.5) * 100 / SAMPLES)
        inside = np.concatenate([[0], region["inside"](middles, values), [0]])
        for start, end in np.flatnonzero(np.diff(inside)).reshape(-1, 2) * 100 / SAMPLES:
            box = f"M{start:.2f} 0V100H{end:.2f}V0Z"
            if region["axis"]:
                box = f"M0 {100 - start:.2f}H100V{100 - end:.2f}H0Z"
            lines += f'<path class="shade shade{index % 3}" d="{box}"></path>'
    for at, text in x.ticks(5):
        frame += f'<line x1="{at:.2f}%" x2="{at:.2f}%" y2="100%"></line>'
        frame += f'<text class="x" x="{at:.2f}%" y="100%" dy="1.4em">{text}</text>'
    for at, text in y.ticks(7):
        frame += f'<line y1="{100 - at:.2f}%" y2="{100 - at:.2f}%" x2="100%"></line>'
        frame += f'<text class="y" x="-7" y="{100 - at:.2f}%" dy="0.35em">{text}</text>'
    for curve, (xs, ys) in zip(spec["curves"], points, strict=True):
        across, down = x.percent(xs), 100 - y.percent(ys)
        lines += f'<path {curve["line"]} d="{_path(across, down)}"></path>'
        if len(xs) <= MOST_MARKERS:
            for a, b in zip(across, down, strict=True):
                if abs(a - 50) < 50.01 and abs(b - 50) < 50.01:
                    markers += f'<svg x="{a:.2f}%" y="{b:.2f}%">{curve["marker"]}</svg>'
    return f"{frame}<svg {AREA}>{lines}</svg>{markers}"


def _path(across: Floats, down: Floats) -> str:
    path, pen = "", "M"
    for a, b in zip(across, down, strict=True):
        if np.isfinite(a + b):
            path, pen = path + f"{pen}{a:.2f} {b:.2f}", "L"
        else:
            pen = "M"
    return path
