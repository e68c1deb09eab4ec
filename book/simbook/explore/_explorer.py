"""A figure with sliders, as one self-contained piece of HTML."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from hashlib import sha256
from html import escape
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from simbook._notebook import is_live
from simbook.explore._assets import DRAWING, assets
from simbook.explore._parts import Axis, Curve, Slider, check_text
from simbook.explore._spec import specify

if TYPE_CHECKING:
    from simbook.explore._widget import ExplorerWidget


class Explorer:
    """Draw SymPy expressions as curves that follow sliders.

    End a cell with it to show it. A running notebook shows its `widget`. The built book shows the
    same figure as plain HTML, which needs no Python.

    Parameters
    ----------
    curves : list of Curve
        What to draw.
    sliders : list of Slider
        One for each symbol that is not on an axis.
    x, y : Axis
        The horizontal and the vertical axis.
    shade : dict, optional
        From a label to a condition on the symbol of one axis, such as `tau * U < s`.
    readouts : dict, optional
        From a label to an expression in the sliders, which is shown as a number.

    Examples
    --------
    >>> from simbook.explore import Axis, Curve, Explorer, Slider
    >>> from simcore.equations import H, rho, s
    >>> explorer = Explorer(
    ...     [Curve("eq. 4", rho)],
    ...     [Slider(H, "advantage of AB", low=1, high=10, value=2)],
    ...     x=Axis("cost of a mutation", s, 0.001, 0.5),
    ...     y=Axis("fixation probability"),
    ... )
    >>> explorer.widget.values = {"H": 5}
    >>> explorer.widget.values
    {'H': 5.0}
    """

    _sliders: Sequence[Slider] = ()  # a pickle of version 0.2 has none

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
        curves, sliders = _list_of("curves", curves, Curve), _list_of("sliders", sliders, Slider)
        for name, axis in (("x", x), ("y", y)):
            if not isinstance(axis, Axis):
                raise TypeError(f"{name} must be an Axis, got {axis!r}")
        shade, readouts = _labelled("shade", shade), _labelled("readouts", readouts)
        self._spec = specify(curves, sliders, (x, y), shade, readouts)
        self._title = f"{y.label} against {x.label}"
        self._sliders = sliders

    @cached_property
    def widget(self) -> "ExplorerWidget":
        """Return the explorer as an ipywidgets widget, always the same one.

        Its trait `values` is a dict from each symbol's name to its slider's value. Read it,
        assign to it, or follow it with `widget.observe(function, "values")`.
        """
        from simbook.explore._widget import ExplorerWidget  # which needs the extra `notebooks`

        if not self._sliders:
            raise ValueError("an explorer pickled by version 0.2 has no widget: make it again")
        return ExplorerWidget(self._spec, self._sliders)

    def __getstate__(self) -> dict[str, Any]:
        """Leave the widget out of a pickle or a copy, since it belongs to one kernel."""
        return {name: value for name, value in vars(self).items() if name != "widget"}

    def _repr_mimebundle_(self, **_: object) -> Any:
        if not (is_live() and self._sliders and find_spec("anywidget")):
            return None
        data, metadata = self.widget._repr_mimebundle_() or ({}, {})
        return data | {"text/plain": repr(self)}, metadata

    def __repr__(self) -> str:
        return f"<Explorer of {self._title}>"

    def _repr_html_(self) -> str:
        """Return the page, with no computed number or random id, so that nbval can compare it."""
        code = assets(*DRAWING)
        fingerprint = sha256(self._spec.encode()).hexdigest()[:12]
        return (
            '<div class="simcore-explorer mathjax_ignore tex2jax_ignore" '
            f'data-explorer="{fingerprint}">To see this explorer of {escape(self._title)}, '
            "run its cell, trust the notebook, or allow JavaScript.</div>"
            f"<style>{assets('explorer.css')}</style>"
            f'<script>(() => {{ {code} startAll("{fingerprint}", {self._spec}); }})()</script>'
        )


def _list_of(name: str, items: Any, kind: type) -> list[Any]:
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
