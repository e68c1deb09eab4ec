"""The released name of `simbook.plots`."""

from simbook.plots import COLOURS, MARKERS, axes, curve, points, published_points, tau_axis

__all__ = ["COLOURS", "MARKERS", "axes", "curve", "points", "published_points", "tau_axis"]
