"""Figures with sliders, in Jupyter and in the built book, and a live lab for the simulator."""

from simcore.explore._explorer import Explorer
from simcore.explore._lab import Lab
from simcore.explore._parts import Axis, Curve, Slider

__all__ = ["Axis", "Curve", "Explorer", "Lab", "Slider"]
