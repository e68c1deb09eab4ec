"""Pickles of version 0.2 look here."""

from simbook.explore import Live

__all__ = ["Live"]
