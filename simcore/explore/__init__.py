"""Figures with sliders, in Jupyter and in the built book."""

from simcore.explore._explorer import Explorer
from simcore.explore._parts import Axis, Curve, Slider

__all__ = ["Axis", "Curve", "Explorer", "Slider"]
