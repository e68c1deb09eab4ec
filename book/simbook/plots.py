"""The book's figures: one colour and marker for each strategy, throughout."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator, ScalarFormatter
from numpy.typing import ArrayLike

from simbook._style import COLOURS, MARKERS

__all__ = ["COLOURS", "MARKERS", "axes", "curve", "points", "published_points", "tau_axis"]

_STYLE: dict[Any, Any] = {
    "figure.dpi": 120,
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.linewidth": 1.7,
}


def axes(rows: int = 1, columns: int = 1, *, height: float = 4.0, **options: Any) -> Any:
    """New axes as wide as the page, in the book's style. Options go to `plt.subplots`."""
    plt.rcParams.update(_STYLE)
    width = 6.8 if columns == 1 else 8.6
    return plt.subplots(rows, columns, figsize=(width, height), layout="constrained", **options)[1]


def curve(ax: Axes, x: ArrayLike, y: ArrayLike, strategy: str, **options: Any) -> None:
    """A line from theory. It stops where an approximation has stopped being positive."""
    values = np.asarray(y, dtype=float)
    style = {"color": COLOURS[strategy], **options}
    ax.plot(x, np.where(values > 0, values, np.nan), **style)


def points(
    ax: Axes, results: pd.DataFrame, column: str, strategy: str, *, x: str = "tau", **options: Any
) -> None:
    """Simulated values from a sweep's summary, with their 95% intervals."""
    y = results[column].to_numpy(float)
    if f"{column}_low" in results:
        error = np.abs(results[[f"{column}_low", f"{column}_high"]].to_numpy(float).T - y)
    else:
        error = 1.96 * results[f"{column}_se"].to_numpy(float)
    style = {"color": COLOURS[strategy], "marker": MARKERS[strategy], "markersize": 5, **options}
    ax.errorbar(results[x].to_numpy(float), y, error, linestyle="none", elinewidth=1, **style)


def published_points(ax: Axes, markers: pd.DataFrame) -> None:
    """Overlay rows of `simbook.book.published`."""
    label = "read off Ram & Hadany's plot"
    ax.plot(markers.tau, markers.value, "x", color="black", markersize=6, zorder=5, label=label)


def tau_axis(ax: Axes) -> None:
    ax.set(xscale="log", xlabel=r"fold increase in mutation rate, $\tau$")
    ax.xaxis.set_major_locator(FixedLocator([1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000]))
    ax.xaxis.set_major_formatter(ScalarFormatter())
    ax.xaxis.set_minor_locator(NullLocator())
