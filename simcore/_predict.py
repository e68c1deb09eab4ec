"""Pickles of version 0.1 look here."""

from simcore._theory.predict import Prediction

__all__ = ["Prediction"]
