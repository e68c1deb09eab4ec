"""Round numbers for sliders, axes and read-outs. explorer.js mirrors `Scale` and `shown`."""

import math

import numpy as np

from simcore._strategies import Floats
from simcore.explore._parts import Slider

SLACK = 1e-9  # so that the last bit of a logarithm cannot move a tick
DECADES = 6  # the most that a fitted log axis shows
LADDER = (10, 11, 12, 14, 15, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90)
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def stops(slider: Slider) -> list[float]:
    """The values that a slider can take: round ones, its ends and its start."""
    low, high = slider.low, slider.high
    if slider.log and high >= 3 * low:
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
        inner = [float(f"{rung}e{power}") for power in powers for rung in LADDER]
        inner = inner[:: 1 + len(inner) // 400]
    else:
        step = round_step((high - low) / 100)
        inner = [float(f"{n * step:.12g}") for n in multiples(low, high, step)]
    inner = [v for v in inner if low < v < high and (v % 1 == 0 or not slider.symbol.is_integer)]
    return sorted({low, high, slider.value, *inner})


def round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= least * (1 - SLACK))


def multiples(low: float, high: float, step: float) -> range:
    return range(math.ceil(low / step - SLACK), math.floor(high / step + SLACK) + 1)


def shown(value: float, digits: int = 3, powers: bool = False) -> str:
    if not math.isfinite(value):
        return "undefined"
    if 0 < abs(1 - value) < 0.1:  # a fitness of 0.9996 must not read as 1
        digits = max(digits, min(9, 2 + math.floor(-math.log10(abs(1 - value)) + SLACK)))
    # The nudge rounds a tie upward, as JavaScript does.
    mantissa, power = f"{value * (1 + 1e-14) + 0.0:.{digits - 1}e}".split("e")
    if -4 <= int(power) < 5 and not powers:
        text = f"{float(f'{mantissa}e{power}'):.12g}"
    else:
        factor = f"{float(mantissa):.12g}×".removeprefix("1×")
        text = f"{factor}10{str(int(power)).translate(RAISED)}"
    return text.replace("-", "−")


class Scale:
    """Maps values to percentages along an axis. A limit that is NaN is fitted to the data."""

    def __init__(self, low: float, high: float, data: Floats, log: bool, whole: bool) -> None:
        self.log, self.whole = log, whole
        huge = 300 if log else 1e300  # leaves room to round a limit outward
        (low, high), data = self._warp(np.array([low, high]), huge), self._warp(data, huge)
        data = data[np.isfinite(data)]
        fit_low, fit_high = not math.isfinite(low), not math.isfinite(high)
        if fit_high:
            high = data.max() if data.size else 1
        if fit_low:
            low = max(data.min() if data.size else 0, high - DECADES if log else -math.inf)
        if not high - low > SLACK * abs(high) + 1e-300:  # flat, or the limits have crossed
            room = 1 if log else abs(low if fit_high else high) / 10 or 1
            low, high = (high - room, high) if fit_low and not fit_high else (low, low + room)
        step = 1 if log else round_step((high - low) / 10)
        self.low = math.floor(low / step + SLACK) * step if fit_low else float(low)
        self.high = math.ceil(high / step - SLACK) * step if fit_high else float(high)
        if self.high <= self.low:
            self.high = self.low + step

    def _warp(self, values: Floats, bound: float = math.inf) -> Floats:
        with np.errstate(all="ignore"):
            warped = np.log10(values) if self.log else values
            return np.where(np.abs(warped) < bound, warped, np.nan)

    def percent(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            share = (self._warp(values) - self.low) / (self.high - self.low)
            return np.clip(100 * share, -1e4, 1e4)

    def value(self, percent: Floats) -> Floats:
        warped = self.low + (self.high - self.low) * percent / 100
        return 10**warped if self.log else warped

    def ticks(self, most: int) -> list[tuple[float, str]]:
        low, high = self.low, self.high
        decades = self.log and high - low >= 1
        if self.log and not decades:
            low, high = 10**low, 10**high
        step = max(round_step((high - low) / most), 1 if decades or self.whole else 0)
        values = [10.0 ** (n * step) if decades else n * step for n in multiples(low, high, step)]
        powers = decades and (low < -4 or high >= 5)
        places = self.percent(np.array(values))
        return [(at, shown(value, 10, powers)) for at, value in zip(places, values, strict=True)]
