"""The parameters of the model."""

import math
from dataclasses import dataclass

from simcore._checks import number, whole

MAX_N = 10**18  # counts are int64
MAX_CLASSES = 1000


@dataclass(frozen=True, kw_only=True)
class Params:
    """A population and its fitness landscape. The defaults are those of the paper's Figure 2.

    N: population size.
    U: deleterious mutations per genome per generation.
    s: fitness cost of one deleterious allele.
    H: advantage of the double mutant in units of s; its fitness is 1 + s*H.
    beta: mutation rate at one of the two loci, as a fraction of U.
    classes: number of load classes, the last absorbing. None sizes them to the load.
    """

    N: float = 1_000_000
    U: float = 4e-4
    s: float = 0.05
    H: float = 2.0
    beta: float = 2e-4
    classes: int | None = None

    def __post_init__(self) -> None:
        checked = {
            "N": whole("N", self.N, 1, MAX_N),
            "U": number("U", self.U, 0, math.inf),
            "s": number("s", self.s, 0, 1, strict=True),
            "H": number("H", self.H, 0, 1e9),
            "beta": number("beta", self.beta, 0, 1),
        }
        if self.classes is not None:
            checked["classes"] = whole("classes", self.classes, 1, MAX_CLASSES)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.mu > 1:
            raise ValueError(
                f"mu = beta*U is a probability and must be at most 1, got {self.mu:g} "
                f"from beta={self.beta:g} and U={self.U:g}"
            )

    @property
    def mu(self) -> float:
        """Mutation probability at one of the two loci."""
        return self.beta * self.U


def check_params(params: object) -> Params:
    if not isinstance(params, Params):
        raise TypeError(f"params must be a Params, such as Params(N=1e6), got {params!r}")
    return params
