"""The released name of `simbook.explore`."""

from simbook.explore import Axis, Curve, Explorer, Lab, Live, Slider

__all__ = ["Axis", "Curve", "Explorer", "Lab", "Live", "Slider"]
