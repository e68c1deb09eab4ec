"""What simulate, compete and trace share: their options, warnings and provenance."""

import secrets
import warnings
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore._checks import whole
from simcore._params import Params
from simcore._version import __version__
from simcore._warnings import RatchetWarning, TruncationWarning

MAX_REPLICATES = 10**7
MAX_SEED = 2**128 - 1
# A wait with a mean of 1e8 generations passes this with a chance of exp(-100).
DEFAULT_MAX_GENERATIONS = 10**10


def check_replicates(replicates: object) -> int:
    return whole("replicates", replicates, 1, MAX_REPLICATES)


def check_max_generations(max_generations: object) -> int:
    return whole("max_generations", max_generations, 1, 10**15)


def check_seed(seed: object) -> int:
    return secrets.randbits(63) if seed is None else whole("seed", seed, 0, MAX_SEED)


def provenance(params: Params, seed: int, engine: str, **settings: object) -> dict[Any, Any]:
    return {"version": __version__, "engine": engine, "seed": seed, **asdict(params), **settings}


def warn_about(outcomes: NDArray[Any], classes: int) -> dict[str, int]:
    """Warn of replicates that left the model's assumptions, and count them."""
    counts = {name: int(np.count_nonzero(outcomes[name])) for name in ("ratchet", "truncated")}
    if counts["ratchet"]:
        warnings.warn(
            f"Muller's ratchet turns: {counts['ratchet']} of {len(outcomes)} replicates lost their "
            "mutation-free class, so results depend on the length of the burn-in",
            RatchetWarning,
            stacklevel=3,
        )
    if counts["truncated"]:
        warnings.warn(
            f"{counts['truncated']} of {len(outcomes)} replicates reached the last of {classes} "
            "load classes, where mutations cost nothing: raise Params(classes=...)",
            TruncationWarning,
            stacklevel=3,
        )
    return counts
