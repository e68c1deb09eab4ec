"""One point of a sweep: its checked settings, its name and its seed."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from simcore._checks import choice, flag, whole
from simcore._lifecycle import load_classes, stages
from simcore._params import MAX_N, Params, check_params
from simcore._runs import DEFAULT_MAX_GENERATIONS, check_max_generations, check_replicates
from simcore._strategies import CM, NM, SIM, Continuous, Mixed, SIMe, Strategy, describe

KINDS = {kind.__name__.lower(): kind for kind in (NM, CM, SIM, SIMe, Mixed, Continuous)}
PARAMETERS = tuple(field.name for field in fields(Params))
SHAPES = ("tau", "k", "tau_cm", "tau_sim")
SIMULATION = {"replicates": 1000, "method": "auto", "unloaded": False, "until": "fate"}
COMPETITION = {"replicates": 500}


@dataclass(frozen=True)
class Point:
    name: str
    params: Params
    strategies: tuple[Strategy, ...]  # one, or the resident and the invader
    options: dict[str, Any]  # of simulate or compete
    settings: dict[str, Any]  # all of the above, as the result's columns

    def seed(self, sweep_seed: int) -> int:
        """Always 15 digits, which a double holds exactly."""
        return 10**14 + int(_digest([sweep_seed, self.name]), 16) % (9 * 10**14)

    def __str__(self) -> str:
        values = ", ".join(f"{key}={self.settings[key]:g}" for key in ("N", "U", "s", "H", "beta"))
        return f"{' v '.join(map(describe, self.strategies))} at {values}"


def shape_keys(strategy: object) -> tuple[str, ...]:
    """The keys that a bare name such as "SIM" still needs."""
    kind = KINDS.get(strategy.strip().lower()) if isinstance(strategy, str) else None
    return tuple(field.name for field in fields(kind)) if kind else ()


def make_strategy(given: object, values: Mapping[str, Any], role: str = "strategy") -> Strategy:
    """From an object, from "SIM(10)", or from "SIM" and values["tau"]."""
    if callable(given) and not isinstance(given, type):
        return given
    match = re.fullmatch(r"\s*(\w+)\s*(?:\((.*)\))?\s*", given) if isinstance(given, str) else None
    if not match or match[1].lower() not in KINDS:
        names = ", ".join(kind.__name__ for kind in KINDS.values())
        raise ValueError(f"{role} must be one of {names}, got {given!r}")
    kind, keys = KINDS[match[1].lower()], shape_keys(match[1])
    if match[2] is None:
        if missing := [key for key in keys if key not in values]:
            raise ValueError(f"{role} {kind.__name__} needs {' and '.join(missing)}")
        return kind(*(values[key] for key in keys))
    try:
        numbers = [float(text) for text in match[2].split(",") if text.strip()]
        arguments = dict(zip(keys, numbers, strict=True))
    except ValueError:
        form = f"{kind.__name__}({', '.join(keys)})"
        raise ValueError(f"{role} must be {form} with a number for each, got {given!r}") from None
    return kind(**arguments)


def make_point(sides: Mapping[str, object], values: Mapping[str, Any]) -> Point:
    """Check everything that can be checked without running."""
    changes = {key: values[key] for key in PARAMETERS if key in values}
    params = replace(check_params(values.get("params", Params())), **changes)
    strategies = {role: make_strategy(given, values, role) for role, given in sides.items()}
    options = _options(values, SIMULATION if "strategy" in sides else COMPETITION)
    if "strategy" not in sides:
        whole("N", params.N, 2, MAX_N)
        if params.mu == 0:
            raise ValueError("a competition ends with the fate of AB, so beta*U must be above 0")

    settings = {**_names(strategies), **asdict(params), **options, "label": _label(values)}
    settings = {key: value for key, value in settings.items() if value is not None}
    classes = max(load_classes(params, strategy) for strategy in strategies.values())
    identity = dict(settings)
    for role, strategy in strategies.items():
        rules = stages(params, strategy, classes=classes)
        if type(strategy) not in KINDS.values():
            # A function is known by its rates, rounded because the last bit depends on the CPU.
            identity[f"{role} rates"] = [f"{U:.12g}" for stage in rules for U in stage.U.flat]
    # The letter keeps a spreadsheet from reading the name as a number.
    name = "p" + _digest(identity)[:14]
    return Point(name, params, tuple(strategies.values()), options, settings)


def _options(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    from simcore._simulate import ENDINGS, METHODS  # loads pandas

    checks: dict[str, Any] = {
        "replicates": check_replicates,
        "max_generations": check_max_generations,
        "method": lambda value: choice("method", value, METHODS),
        "until": lambda value: choice("until", value, ENDINGS),
        "unloaded": lambda value: flag("unloaded", value),
    }
    defaults = {**defaults, "max_generations": DEFAULT_MAX_GENERATIONS}
    return {key: checks[key](values.get(key, default)) for key, default in defaults.items()}


def _names(strategies: Mapping[str, Any]) -> dict[str, Any]:
    """Bare names and one set of shape columns, which the invader gets if the two sides differ."""
    columns: dict[str, Any] = {}
    for role, strategy in reversed(list(strategies.items())):
        if type(strategy) not in KINDS.values():
            columns[role] = " ".join(describe(strategy).split())
            continue
        columns[role], shape = type(strategy).__name__, asdict(strategy)
        if all(columns.get(key, value) == value for key, value in shape.items()):
            columns.update(shape)
        else:
            columns[role] += f"({', '.join(repr(v).removesuffix('.0') for v in shape.values())})"
    return columns


def _label(values: Mapping[str, Any]) -> str | None:
    label = values.get("label")
    if label is None:
        return None
    if not isinstance(label, str):
        raise TypeError(f"label must be text, in quotes, got {label!r}")
    if "\ufffd" in label:
        raise ValueError(f"label {label!r} has an unreadable character: save the file as UTF-8")
    if len(label) > 1000 or re.search("[\x00-\x1f\ud800-\udfff]", label):
        raise ValueError(f"label must be one line of at most 1000 characters, got {label[:60]!r}")
    return label.strip() or None


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
