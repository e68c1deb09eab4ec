"""Translates an explorer's parts into the JavaScript object that explorer.js draws."""

import json
from collections.abc import Mapping, Sequence
from html import escape
from itertools import cycle
from typing import Any

import sympy as sp
from sympy.printing.pretty.pretty_symbology import greek_unicode

from simbook._style import COLOURS, MARKERS
from simbook.explore._parts import Axis, Curve, Slider, check_expression

GREYS = [("currentColor", "o"), ("#8c8c8c", "s"), ("#606060", "^")]
# Those that SymPy's printer does not know. explorer.js defines gamma.
EXTRA_FUNCTIONS = {"gamma": "gamma", "expm1": "Math.expm1", "log1p": "Math.log1p"}
Spec = dict[str, Any]


class Code(str):
    """JavaScript source, to be written without quotes."""


def specify(
    curves: Sequence[Curve],
    sliders: Sequence[Slider],
    axes: tuple[Axis, Axis],
    shade: Mapping[str, Any],
    readouts: Mapping[str, Any],
) -> str:
    # Symbols of one name are one quantity, whatever their assumptions.
    symbols, used, greys = [str(slider.symbol) for slider in sliders], set[str](), cycle(GREYS)
    named = symbols + [str(axis.symbol) for axis in axes if axis.symbol is not None]
    if twice := sorted({symbol for symbol in named if named.count(symbol) > 1}):
        raise ValueError(f"{', '.join(twice)} must belong to one slider or axis, not to several")

    def formula(name: str, expression: Any, variable: Any = None) -> Code | None:
        if expression is None:
            return None
        used.update({*map(str, expression.free_symbols)} - {str(variable)})
        return _function(name, expression, variable, symbols)

    def span(name: str, symbol: Any, low: Any, high: Any, log: bool = False) -> Spec:
        whole = bool(symbol is not None and symbol.is_integer)
        low, high = formula(name, low), formula(name, high)
        return {"low": low, "high": high, "log": bool(log), "whole": whole}

    def curve(item: Curve) -> Spec:
        name, x = f"curve {item.label!r}", axes[0]
        variable, over = None, None
        if item.over is not None:
            variable, over = item.over[0], span(name, *item.over)
        elif item.x is None:
            if x.symbol is None or x.low is None or x.high is None:
                raise ValueError(f"{name} has no x, so the x axis needs a symbol, low and high")
            variable, over = x.symbol, spans[0]
        own = item.strategy
        colour, shape = (COLOURS[own], MARKERS[own]) if own else next(greys)
        return {
            "label": escape(item.label),
            "x": formula(name, variable if item.x is None else item.x, variable),
            "y": formula(name, item.y, variable),
            "over": over,
            "colour": colour,
            "shape": shape,
            "style": item.style,
        }

    def region(label: str, condition: Any) -> Spec:
        name = f"shade {label!r}"
        if not isinstance(condition, sp.logic.boolalg.Boolean) or condition.is_Symbol:
            raise TypeError(f"{name} must be a SymPy condition such as x < 1, got {condition!r}")
        along = [str(axis.symbol) in map(str, condition.free_symbols) for axis in axes]
        if all(along):
            raise ValueError(f"{name} must hold the symbol of one axis, not of both")
        inside = formula(name, sp.Piecewise((1, condition), (0, True)), axes[along[1]].symbol)
        return {"label": escape(label), "axis": int(along[1]), "inside": inside}

    def readout(label: str, expression: Any) -> Spec:
        name = f"readout {label!r}"
        expression = check_expression(name, expression)
        return {"label": escape(label), "formula": formula(name, expression)}

    spans = [span(f"axis {a.label!r}", a.symbol, a.low, a.high, a.log) for a in axes]
    spec = {
        "sliders": [_slider(slider) for slider in sliders],
        "axes": [{"label": escape(axis.label)} | spans[i] for i, axis in enumerate(axes)],
        "curves": [curve(item) for item in curves],
        "regions": [region(*item) for item in shade.items()],
        "readouts": [readout(*item) for item in readouts.items()],
    }
    if idle := [symbol for symbol in symbols if symbol not in used]:
        raise ValueError(f"slider {', '.join(idle)} would move nothing: no expression holds it")
    return _javascript(spec)


def _slider(slider: Slider) -> Spec:
    base, _, index = slider.symbol.name.lstrip("\\").partition("_")
    sub = f'<span class="sub">{escape(index.strip("{}"))}</span>' if index else ""
    return {
        "label": f"<i>{escape(greek_unicode.get(base, base))}</i>{sub}, {escape(slider.meaning)}",
        "low": slider.low,
        "high": slider.high,
        "value": slider.value,
        "log": bool(slider.log),
        "whole": bool(slider.symbol.is_integer),
    }


def _function(name: str, expression: Any, variable: Any, sliders: Sequence[str]) -> Code:
    """Write a JavaScript function of one running variable, and then the sliders' values."""
    # Plain names, because a symbol may be called \tau, or lambda, or Math.
    arguments = sp.symbols(f"t v:{len(sliders)}")
    renamed = dict(zip(sliders, arguments[1:], strict=True))
    if variable is not None:
        renamed[str(variable)] = arguments[0]
    if missing := ", ".join(sorted({*map(str, expression.free_symbols)} - set(renamed))):
        raise ValueError(f"{name} holds {missing}, with no slider: add one, or substitute a value")
    plain = expression.xreplace({x: renamed[str(x)] for x in expression.free_symbols})
    plain = plain.replace(sp.factorial, lambda n: sp.gamma(n + 1))
    # SymPy would declare a constant that JavaScript lacks, and a declaration is no expression.
    plain = plain.xreplace({x: x.evalf() for x in plain.atoms(sp.NumberSymbol) - {sp.pi, sp.E}})
    try:
        code = sp.jscode(plain, user_functions=EXTRA_FUNCTIONS, strict=True)
    except (NotImplementedError, ValueError) as error:
        reason = str(error).splitlines()[0].rpartition(">: ")[2]
        raise ValueError(f"{name} cannot be computed in a browser: {reason}") from None
    return Code(f"({', '.join(map(str, arguments))}) => {' '.join(code.split())}")


def _javascript(spec: Any) -> str:
    if isinstance(spec, dict):
        return "{" + ", ".join(f"{key}: {_javascript(value)}" for key, value in spec.items()) + "}"
    if isinstance(spec, list):
        return "[" + ", ".join(map(_javascript, spec)) + "]"
    return spec if isinstance(spec, Code) else json.dumps(spec)
