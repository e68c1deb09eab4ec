"""How a simulation is run, as against what is simulated."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simcore import _checks
from simcore._settings import Checked, setting, settings_of


@dataclass(frozen=True, kw_only=True)
class Options(Checked):
    unloaded: bool = setting(bool, "Only parents with no load mutate at the two loci.", False)
    until: str | float = setting(
        str,
        "When to end: fate (the first AB's), fixation, or a share of AB such as 0.9.",
        "fate",
        checker=_checks.ending,
        options=("fate", "fixation"),
    )
    method: str = setting(
        str, "The engine.", "auto", options=("auto", "fast", "direct", "reference")
    )
    # A wait with a mean of 1e8 generations passes the default with a chance of exp(-100).
    max_generations: int = setting(
        int, "Censor a replicate that needs more.", 10**10, low=1, high=10**15
    )
    frequency: float = setting(
        float, "The invader's share at the change.", 0.5, since=2, low=0, high=1, strict=True
    )
    replicates: int = setting(int, "Populations to run.", 1000, low=1, high=10**7)
    seed: int | None = setting(
        int, "Random seed; by default, picked and shown.", None, checker=_checks.seed
    )
    workers: int | None = setting(int, "Threads; by default, every core.", None, low=1, high=4096)
    progress: bool | None = setting(bool, "Show a progress bar.", None)

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Options":
        """Make the options from those of a call's arguments that are options."""
        return cls(**{name: values[name] for name in OPTIONS if name in values})

    @property
    def threads(self) -> int:
        if hasattr(os, "sched_getaffinity"):  # on a cluster, only the cores that the job was given
            return self.workers or len(os.sched_getaffinity(0))
        return self.workers or os.cpu_count() or 1


OPTIONS = settings_of(Options)
# The options that describe an experiment of each kind, with their defaults.
SIMULATION = {
    name: OPTIONS[name].default
    for name in ("unloaded", "until", "method", "max_generations", "replicates")
}
COMPETITION = {name: OPTIONS[name].default for name in ("until", "max_generations", "frequency")}
COMPETITION["replicates"] = 500
