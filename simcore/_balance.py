"""Pickles of version 0.1 look here."""

from simcore._theory.balance import Balance

__all__ = ["Balance"]
