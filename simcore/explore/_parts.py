"""Pickles of version 0.2 look here."""

from simbook.explore import Axis, Curve, Slider

__all__ = ["Axis", "Curve", "Slider"]
