"""A figure with sliders, and its two views."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from itertools import cycle
from typing import Any

from sympy.printing.pretty.pretty_symbology import greek_unicode

from simcore._style import COLOURS, MARKERS
from simcore.explore._drawing import draw
from simcore.explore._model import javascript, specify
from simcore.explore._parts import DASHES, Axis, Curve, Slider, check_text
from simcore.explore._scales import shown

WIDGET = "application/vnd.jupyter.widget-view+json"
SHAPES = {  # Matplotlib's markers, as SVG paths
    "o": "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
    "s": "M-4-4h8v8h-8z",
    "^": "M0-6l5.5 10h-11z",
    "v": "M0 6l5.5-10h-11z",
    "D": "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z",
    "P": "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
}
GREYS = [("currentColor", "o"), ("#8c8c8c", "s"), ("#606060", "^")]


class Explorer:
    """Curves that follow sliders: ipywidgets in Jupyter, and plain HTML in the built book.

    shade: label -> a condition on the symbol of one axis, such as `tau * U < s`.
    readouts: label -> an expression in the sliders, shown as a number.
    """

    def __init__(
        self,
        curves: Iterable[Curve],
        sliders: Iterable[Slider],
        *,
        x: Axis,
        y: Axis,
        shade: Mapping[str, Any] | None = None,
        readouts: Mapping[str, Any] | None = None,
    ) -> None:
        curves, self._sliders = _all("curves", curves, Curve), _all("sliders", sliders, Slider)
        for name, axis in (("x", x), ("y", y)):
            if not isinstance(axis, Axis):
                raise TypeError(f"{name} must be an Axis, got {axis!r}")
        shade, readouts = _labelled("shade", shade), _labelled("readouts", readouts)
        self._spec = specify(curves, self._sliders, (x, y), shade, readouts)
        self._x, self._y, self._readouts = x.label, y.label, list(readouts)

        key, greys = [], cycle(GREYS)
        for curve, item in zip(curves, self._spec["curves"], strict=True):
            own = curve.strategy
            colour, shape = (COLOURS[own], MARKERS[own]) if own else next(greys)
            ink, over = f'style="--colour:{colour}"', item["over"]
            size = "" if over else ' transform="scale(1.4)"'
            item["line"] = f'class="curve" {ink} stroke-dasharray="{DASHES[curve.style]}"'
            item["marker"] = f'<path class="marker" {ink}{size} d="{SHAPES[shape]}"></path>'
            swatch = f'<path {item["line"]} d="M1 7h28"></path>' if over else ""
            if not over or over["whole"]:
                swatch += f'<svg x="15" y="7">{item["marker"]}</svg>'
            key.append((swatch, curve.label))
        for index, label in enumerate(shade):
            key.append((f'<path class="shade shade{index % 3}" d="M0 0h30v14H0z"></path>', label))
        self._key = "".join(
            f'<span><svg aria-hidden="true">{swatch}</svg>{escape(label)}</span>'
            for swatch, label in key
        )

    def __repr__(self) -> str:
        return f"<Explorer of {self._y} against {self._x}>"

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        bundle: dict[str, Any] = {"text/plain": repr(self), "text/html": self._html()}
        if find_spec("ipywidgets"):
            bundle[WIDGET] = self._widget()._repr_mimebundle_()[WIDGET]
        return bundle

    def _picture(self, drawing: str, numbers: Sequence[str]) -> str:
        x, y = escape(self._x), escape(self._y)
        readouts = "".join(
            f"<span>{escape(label)}: <b>{number}</b></span>"
            for label, number in zip(self._readouts, numbers, strict=True)
        )
        return (
            f'<div class="chart"><div>{y}</div>'
            f'<svg class="plot" role="img" aria-label="{y} against {x}">{drawing}</svg>'
            f'<div>{x}</div></div><div class="key">{self._key}</div>'
            f'<div class="readouts" aria-live="polite">{readouts}</div>'
        )

    def _html(self) -> str:
        """Holds no computed number, so the stored output is the same on every machine."""
        sliders = "".join(
            f'<label><span>{_caption(slider)}</span><span class="value" aria-hidden="true"></span>'
            f'<input type="range" min="0" max="{len(stops) - 1}" '
            f'value="{stops.index(slider.value)}" autocomplete="off"></label>'
            for slider, stops in zip(self._sliders, self._spec["stops"], strict=True)
        )
        return (
            '<div class="simcore-explorer mathjax_ignore tex2jax_ignore">'
            '<p class="asleep">To use this explorer, run its cell or allow JavaScript.</p>'
            f'<div class="picture">{self._picture("", [""] * len(self._readouts))}</div>'
            f'<div class="sliders">{sliders}</div><style>{_asset("explorer.css")}</style>'
            f"<script>(() => {{ {_asset('explorer.js')} "
            f"start(document.currentScript.parentElement, {javascript(self._spec)}); }})()"
            "</script></div>"
        )

    def _widget(self) -> Any:
        import ipywidgets as widgets

        picture = widgets.HTML().add_class("picture")
        style = widgets.HTML(f"<style>{_asset('explorer.css')}</style>", layout={"display": "none"})
        sliders = [
            widgets.SelectionSlider(
                options=[(shown(stop, 6), stop) for stop in stops],
                value=slider.value,
                description=_caption(slider),
                description_allow_html=True,
            )
            for slider, stops in zip(self._sliders, self._spec["stops"], strict=True)
        ]

        def update(change: object = None) -> None:
            values = [slider.value for slider in sliders]
            numbers = [shown(float(readout(0, values))) for readout in self._spec["readouts"]]
            picture.value = self._picture(draw(self._spec, values), numbers)

        for slider in sliders:
            slider.observe(update, "value")
        update()
        panel = widgets.VBox(sliders).add_class("sliders")
        box = widgets.Box([picture, panel, style], layout={"flex_flow": "row wrap"})
        return box.add_class("simcore-explorer")


def _caption(slider: Slider) -> str:
    base, _, index = slider.symbol.name.lstrip("\\").partition("_")
    sub = f'<span class="sub">{escape(index.strip("{}"))}</span>' if index else ""
    return f"<i>{escape(greek_unicode.get(base, base))}</i>{sub}, {escape(slider.meaning)}"


def _asset(name: str) -> str:
    """On one line and without its comments, since every stored output holds a copy."""
    lines = (files(__package__) / name).read_text(encoding="utf-8").splitlines()
    code = (line.partition("// ")[0].strip() for line in lines)
    return " ".join(line for line in code if line and not line.startswith("/*"))


def _all(name: str, items: Any, kind: type) -> list[Any]:
    found = list(items) if isinstance(items, Iterable) else None
    if found is None or not all(isinstance(item, kind) for item in found):
        raise TypeError(f"{name} must be a list of {kind.__name__}, got {items!r}")
    if not found:
        raise ValueError(f"{name} must hold at least one {kind.__name__}")
    return found


def _labelled(name: str, items: object) -> dict[str, Any]:
    if not isinstance(items, Mapping | None):
        raise TypeError(f"{name} must be a dict whose keys are labels, got {items!r}")
    return {check_text(f"a label in {name}", key): value for key, value in (items or {}).items()}
