"""What the chapters share: stored results and the display of formulas and tables."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd
import sympy as sp
from IPython.display import HTML, Math, display

import simcore
from simbook._notebook import still_figures_unless_live
from simcore import Params, read_results
from simcore._checks import choice
from simcore._params import PARAMETERS
from simcore._strategies import Strategy

__all__ = [
    "point_of",
    "published",
    "show",
    "show_series",
    "still_figures_unless_live",
    "stored",
    "table",
]

_PACKAGE = Path(__file__).parent
# A wheel carries a copy of the book's data; a checkout uses the original.
_DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent / "data"


def stored(name: str) -> pd.DataFrame:
    """The result of the sweep book/data/<name>.toml, a row a point."""
    name = choice("name", name, sorted(path.stem for path in _DATA.glob("*.toml")))
    return read_results(_DATA / f"{name}.csv")


def point_of(row: Any) -> tuple[Params, Strategy]:
    """The parameters and strategy of a stored row, other than a competition's."""
    kind = getattr(simcore, row.strategy)
    strategy = kind(**{field.name: getattr(row, field.name) for field in fields(kind)})
    values: dict[str, Any] = {name: getattr(row, name, None) for name in PARAMETERS}
    return Params(**{name: value for name, value in values.items() if pd.notna(value)}), strategy


def published(figure: str | None = None) -> pd.DataFrame:
    """Markers read off the plots of Ram & Hadany (2014): one figure's, or all."""
    points = pd.read_csv(_DATA / "published_points.csv", dtype={"figure": str})
    if figure is None:
        return points
    return points[points.figure == choice("figure", figure, list(points.figure.unique()))]


def show(name: str, expression: Any, relation: str = "=") -> None:
    """Display `name = expression`. The name is LaTeX."""
    tidied = sp.sympify(expression).replace(sp.exp, lambda power: sp.exp(sp.factor(power)))
    display(Math(f"{name} {relation} {sp.latex(tidied, ln_notation=True)}"))


def show_series(name: str, series: Any, small: Any) -> None:
    """Display a series in `small` as its leading term times (1 + correction)."""
    leading = sp.factor(sp.expand(series).as_leading_term(small))
    correction = sp.factor(sp.cancel(series / leading - 1))
    sign = "-" if correction.could_extract_minus_sign() else "+"
    size = sp.latex(-correction if sign == "-" else correction)
    factor = f"1 {sign} {size}"
    product = factor if leading == 1 else rf"{sp.latex(leading)} \left({factor}\right)"
    display(Math(rf"{name} \approx {product}"))


def table(frame: pd.DataFrame, digits: int = 3) -> None:
    """Display a table with only its meaningful digits, so that it is the same on every machine."""

    def cell(value: Any) -> str:
        if not isinstance(value, float):
            return str(value)
        rounded = float(f"{value:.{digits}g}")
        if 100 <= abs(rounded) < 1e8 and rounded.is_integer():
            return f"{rounded:,.0f}"
        return "" if pd.isna(value) else f"{value:.{digits}g}"

    labelled = not isinstance(frame.index, pd.RangeIndex)
    text = frame.astype(object).map(cell)
    display(HTML(text.to_html(index=labelled, border=0, justify="left")))
