"""Declare a setting once: its check, its flag, its sweep key and its column all follow."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from simcore._checks import choice, flag, number, whole

_CHECKS: dict[type, Callable[..., Any]] = {float: number, int: whole, bool: flag, str: choice}


@dataclass(frozen=True)
class Setting:
    """The declaration of one parameter or option."""

    kind: type
    help: str
    default: Any
    since: int  # the first result format with its column
    limits: dict[str, Any]
    checker: Callable[..., Any] | None = None  # in place of the one for its kind

    def check(self, name: str, value: object) -> Any:
        if value is None and self.default is None:
            return None
        return (self.checker or _CHECKS[self.kind])(name, value, **self.limits)


def setting(
    kind: type,
    help: str,
    default: Any = MISSING,
    *,
    since: int = 1,
    checker: Any = None,
    **limits: Any,
) -> Any:
    """Make a dataclass field. The `limits` are those of the check for its kind, in `_checks`."""
    declared = Setting(kind, help, default, since, limits, checker)
    return field(default=default, metadata={"setting": declared})


def settings_of(*owners: Any) -> dict[str, Setting]:
    """Collect the settings that these dataclasses declare, by name."""
    every = (field for owner in owners for field in fields(owner))
    return {field.name: field.metadata["setting"] for field in every if "setting" in field.metadata}


@dataclass(frozen=True)
class Checked:
    """A dataclass whose settings are checked when it is made."""

    def __post_init__(self) -> None:
        for name, declared in settings_of(self).items():
            object.__setattr__(self, name, declared.check(name, getattr(self, name)))
