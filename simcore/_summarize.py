"""Pickles of version 0.1 look here."""

from simcore._simulation.summarize import Summary

__all__ = ["Summary"]
