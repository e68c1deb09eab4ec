"""What an Explorer computes, as Python for Jupyter and as JavaScript for the book."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from simcore._strategies import Floats
from simcore.explore._formulas import Formula
from simcore.explore._parts import Axis, Curve, Slider, check_expression
from simcore.explore._scales import stops

SAMPLES = 400
Spec = dict[str, Any]  # plain data and Formulas, so that it can be written as JavaScript


def specify(
    curves: Sequence[Curve],
    sliders: Sequence[Slider],
    axes: tuple[Axis, Axis],
    shade: Mapping[str, Any],
    readouts: Mapping[str, Any],
) -> Spec:
    symbols, used = [slider.symbol for slider in sliders], set()
    named = symbols + [axis.symbol for axis in axes if axis.symbol is not None]
    if twice := sorted({str(symbol) for symbol in named if named.count(symbol) > 1}):
        raise ValueError(f"{', '.join(twice)} must belong to one slider or axis, not to several")

    def formula(name: str, expression: Any, variable: Any = None) -> Formula | None:
        if expression is None:
            return None
        used.update(expression.free_symbols - {variable})
        return Formula(name, expression, symbols, variable)

    def span(name: str, symbol: Any, low: Any, high: Any, log: bool = False) -> Spec:
        whole = bool(symbol is not None and symbol.is_integer)
        return {"low": formula(name, low), "high": formula(name, high), "log": log, "whole": whole}

    def curve(item: Curve) -> Spec:
        name, x = f"curve {item.label!r}", axes[0]
        variable, over = None, None
        if item.over is not None:
            variable, over = item.over[0], span(name, *item.over)
        elif item.x is None:
            if x.symbol is None or x.low is None or x.high is None:
                raise ValueError(f"{name} has no x, so the x axis needs a symbol, low and high")
            variable, over = x.symbol, spans[0]
        across = formula(name, variable if item.x is None else item.x, variable)
        return {"x": across, "y": formula(name, item.y, variable), "over": over}

    def region(label: str, condition: Any) -> Spec:
        name = f"shade {label!r}"
        if not isinstance(condition, sp.logic.boolalg.Boolean) or condition.is_Symbol:
            raise TypeError(f"{name} must be a SymPy condition such as x < 1, got {condition!r}")
        along = [axis.symbol in condition.free_symbols for axis in axes]
        if all(along):
            raise ValueError(f"{name} must hold the symbol of one axis, not of both")
        inside = sp.Piecewise((1, condition), (0, True))
        return {"axis": int(along[1]), "inside": formula(name, inside, axes[along[1]].symbol)}

    spans = [span(f"axis {a.label!r}", a.symbol, a.low, a.high, a.log) for a in axes]
    names = {f"readout {label!r}": value for label, value in readouts.items()}
    spec = {
        "stops": [stops(slider) for slider in sliders],
        "axes": spans,
        "curves": [curve(item) for item in curves],
        "shade": [region(*item) for item in shade.items()],
        "readouts": [formula(name, check_expression(name, e)) for name, e in names.items()],
    }
    if idle := [str(symbol) for symbol in symbols if symbol not in used]:
        raise ValueError(f"slider {', '.join(idle)} would move nothing: no expression holds it")
    return spec


def javascript(spec: Any) -> str:
    if isinstance(spec, Formula):
        return spec.javascript
    if isinstance(spec, dict):
        return "{" + ", ".join(f"{key}: {javascript(value)}" for key, value in spec.items()) + "}"
    if isinstance(spec, list):
        return "[" + ",".join(map(javascript, spec)) + "]"
    return json.dumps(spec).removesuffix(".0")


def limits(span: Spec, values: Sequence[float]) -> tuple[float, float]:
    low, high = (float(span[end](0, values)) if span[end] else math.nan for end in ("low", "high"))
    return low, high


def sample(curve: Spec, values: Sequence[float]) -> tuple[Floats, Floats]:
    over, steps = curve["over"], np.zeros(1)
    if over is not None:
        low, high = limits(over, values)
        share = np.arange(SAMPLES + 1) / SAMPLES
        if not 0 <= high - low < math.inf or (over["log"] and low <= 0):
            steps = np.zeros(0)
        else:
            steps = low * (high / low) ** share if over["log"] else low + (high - low) * share
        if over["whole"]:
            steps = np.unique(np.floor(steps + 0.5))
            steps = steps[(low <= steps) & (steps <= high)]
    return curve["x"](steps, values), curve["y"](steps, values)
