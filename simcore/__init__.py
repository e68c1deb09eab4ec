"""Valley crossing with stress-induced mutagenesis, after Ram & Hadany (2014)."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from simcore._params import Params
from simcore._strategies import CM, NM, SIM, Continuous, Mixed, SIMe
from simcore._version import __version__
from simcore._warnings import (
    ApproximationWarning,
    ModelWarning,
    RatchetWarning,
    StandingVariationWarning,
    TruncationWarning,
)

if TYPE_CHECKING:
    from simcore._balance import balance
    from simcore._compete import compete
    from simcore._experiment import plan_experiment
    from simcore._predict import predict
    from simcore._simulate import simulate
    from simcore._summarize import summarize
    from simcore._sweep.results import read_results
    from simcore._sweep.run import sweep
    from simcore._trace import trace

__all__ = [
    "CM",
    "NM",
    "SIM",
    "ApproximationWarning",
    "Continuous",
    "Mixed",
    "ModelWarning",
    "Params",
    "RatchetWarning",
    "SIMe",
    "StandingVariationWarning",
    "TruncationWarning",
    "__version__",
    "balance",
    "compete",
    "plan_experiment",
    "predict",
    "read_results",
    "simulate",
    "summarize",
    "sweep",
    "trace",
]

# Loaded on first use: pandas, SciPy and Numba take longer to import than most calls take to run.
_MODULES = {
    "balance": "_balance",
    "compete": "_compete",
    "plan_experiment": "_experiment",
    "predict": "_predict",
    "read_results": "_sweep.results",
    "simulate": "_simulate",
    "summarize": "_summarize",
    "sweep": "_sweep.run",
    "trace": "_trace",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'simcore' has no attribute {name!r}")
    return getattr(_import_module(f"simcore.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
