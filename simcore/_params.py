"""The parameters of the model."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, NoReturn, Self

from simcore._settings import Checked, setting, settings_of
from simcore._valley import Valley, check_valley

MAX_N = 10**18  # counts are int64
MAX_CLASSES = 1000  # the theory and the reference engine hold a dense matrix over the classes
BURN_IN = 5000  # the paper's
NOT_WITH_A_VALLEY = ("H", "cost", "steps", "recombination")


class _WithoutMu:
    """Answers `Params(mu=...)` with what to set. As a base, it leaves Params its own signature."""

    def __new__(cls, *arguments: Any, **values: Any) -> Self:
        if "mu" in values:
            refuse_mu(values["mu"], values.get("U", Params.U))
        return super().__new__(cls)


@dataclass(frozen=True, kw_only=True)
class Params(Checked, _WithoutMu):
    """A population and its fitness landscape. The defaults are those of the paper's Figure 2.

    Parameters
    ----------
    N : int
        Population size, up to 1e18. A whole float such as 1e6 will do.
    U : float
        Deleterious mutations per genome per generation.
    s : float
        Fitness cost of one deleterious allele, above 0 and below 1.
    H : float
        Advantage of AB, in units of s: after the change its fitness is 1 + s*H.
    beta : float
        Mutation rate at one locus, as a fraction of U. The rate itself is `mu`.
    classes : int, optional
        Load classes, of which the last is absorbing. By default, as many as the load needs.
    cost : float, optional
        Fitness cost of each mutation in the valley. By default, s.
    steps : int
        Loci that must all mutate to make AB, from 2 to 6.
    dilution : float
        Fold dilution at each transfer, with N the full flask. At 1 there are no transfers.
    recombination : float
        Chance that an offspring takes an allele from a random donor. It needs steps=2.
    burn_in : int
        Generations before the environmental change. At 0 the population starts as a clone.
    valley : Valley or its text, optional
        A measured valley, in place of the one that H, cost and steps describe. Those three and
        recombination must then be at their defaults.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from simcore import Params
    >>> params = Params(N=1e8, U=0.001, beta=0.002)
    >>> params.N, params.mu
    (100000000, 2e-06)
    >>> replace(params, s=0.01).s
    0.01
    """

    N: float = setting(int, "Population size.", 1_000_000, low=1, high=MAX_N)
    U: float = setting(float, "Deleterious mutations per genome per generation.", 4e-4, low=0)
    s: float = setting(
        float, "Fitness cost of one deleterious allele.", 0.05, low=0, high=1, strict=True
    )
    H: float = setting(
        float, "Advantage of AB, in units of s: its fitness is 1 + s*H.", 2.0, low=0, high=1e9
    )
    beta: float = setting(
        float, "Mutation rate at one locus, as a fraction of U.", 2e-4, low=0, high=1
    )
    classes: int | None = setting(
        int, "Load classes; by default, sized to the load.", None, low=1, high=MAX_CLASSES
    )
    cost: float | None = setting(
        float,
        "Fitness cost of each valley mutation; by default, s.",
        None,
        since=2,
        low=0,
        high=1,
        strict="high",
    )
    steps: int = setting(int, "Loci that must all mutate to make AB.", 2, since=2, low=2, high=6)
    dilution: float = setting(
        float, "Fold dilution at each transfer; N is the full flask.", 1.0, since=2, low=1
    )
    recombination: float = setting(
        float, "Chance that an offspring takes a donor's allele.", 0.0, since=2, low=0, high=1
    )
    burn_in: int = setting(
        int, "Generations before the change; 0 is a clone.", BURN_IN, since=2, low=0, high=10**8
    )
    valley: Valley | None = setting(
        str,
        "A measured valley, in place of H, cost and steps.",
        None,
        since=3,
        checker=check_valley,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mu > 1:
            raise ValueError(
                f"mu = beta*U is a probability and must be at most 1, got {self.mu:g} "
                f"from beta={self.beta:g} and U={self.U:g}"
            )
        if self.dilution > self.N:
            raise ValueError(
                f"dilution must be from 1 to N={self.N:g}, so that somebody is transferred, "
                f"got {self.dilution:g}"
            )
        for name in NOT_WITH_A_VALLEY if self.valley else ():
            if (value := getattr(self, name)) != (default := PARAMETERS[name].default):
                raise ValueError(
                    f"with a valley, {name} must be left at its default of {default}, got {value:g}"
                )
        if self.recombination and self.steps != 2:
            raise ValueError(
                f"recombination must be 0 unless steps is 2, got {self.recombination:g} "
                f"with steps={self.steps}"
            )

    @property
    def mu(self) -> float:
        """Mutation probability at one locus."""
        return self.beta * self.U


PARAMETERS = settings_of(Params)


def as_columns(params: Params) -> dict[str, Any]:
    """Return each parameter as a table holds it, which for a valley is its text."""
    values = {name: getattr(params, name) for name in PARAMETERS}
    return values | {"valley": str(params.valley) if params.valley else None}


def refuse_mu(mu: object, U: object) -> NoReturn:
    """Raise the error that says which beta gives this mu."""
    example = "beta = mu / U"
    if isinstance(mu, Real) and isinstance(U, Real) and U:
        example += f", which is {mu / U:.6g} for mu={mu:g} and U={U:g}"
    raise TypeError(f"mu cannot be set, because it is beta*U: set {example}")


def check_params(params: object) -> Params:
    if not isinstance(params, Params):
        raise TypeError(f"params must be a Params, such as Params(N=1e6), got {params!r}")
    return params


def check_papers_model(params: object, call: str, *allowed: str) -> Params:
    """Refuse parameters that leave the paper's model, other than those `allowed` by `call`."""
    params = check_params(params)
    if params.valley and "valley" not in allowed:
        raise ValueError(f"{call} does not take a valley: simulate and time_to_adapt do")
    # A longer burn-in only comes closer to the balance that such a call assumes.
    same = {"cost": params.cost == params.s, "burn_in": params.burn_in > BURN_IN}
    for name, declared in PARAMETERS.items():
        value = getattr(params, name)
        known = declared.since == 1 or name in allowed
        if not (known or value == declared.default or same.get(name)):
            raise ValueError(f"{call} holds only for {name}={declared.default}, got {value}")
    return params
