"""What every engine is asked, and what it reports."""

from typing import NamedTuple

import numpy as np

# How a replicate ends: with the fate of the first AB, or with AB fixed however often it is lost.
FATE, FIXATION = range(2)


class Job(NamedTuple):
    N: int
    limit: int  # generations
    until: int
    quiet: int  # under FIXATION, give the replicate back after this many generations without AB


OUTCOME = np.dtype(
    [
        ("wait", np.float64),
        ("elapsed", np.float64),  # generations from the change to the end
        ("sweep", np.int64),  # generations of the last attempt
        ("attempts", np.int64),
        ("mean_fitness", np.float64),
        ("invader", np.int64),  # individuals, at the end of a competition
        ("load", np.int32),
        ("fixed", np.bool_),
        ("censored", np.bool_),
        ("ratchet", np.bool_),  # no mutation-free ab or single was left when the wait ended
        ("truncated", np.bool_),  # the last load class was seen occupied
    ]
)
