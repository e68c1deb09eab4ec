"""Pickles of version 0.2 look here."""

from simbook.explore import Explorer

__all__ = ["Explorer"]
