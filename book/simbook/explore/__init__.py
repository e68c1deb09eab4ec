"""Figures with sliders and live populations, in Jupyter and in the built book, and a lab."""

from simbook.explore._explorer import Explorer
from simbook.explore._lab import Lab
from simbook.explore._live import Live
from simbook.explore._parts import Axis, Curve, Slider

__all__ = ["Axis", "Curve", "Explorer", "Lab", "Live", "Slider"]
