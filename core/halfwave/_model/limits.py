"""The stated limits of input. Past them the product refuses before it computes anything."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from halfwave._model.notices import HalfwaveError

MAX_ORDER = 15
MAX_SWEEP_POINTS = 20_001
MAX_UNKNOWNS = 20_000
"""Of the largest matrix of the full-wave solver."""


def require(option: str, what: str, value: float, low: float, high: float, unit: str = "", scale: float = 1) -> None:
    """Refuse a value outside low to high, which are in `unit`; `scale` is that unit in SI. NaN is outside."""
    require_number(option, what, value)
    if not low * (1 - 1e-9) <= value / scale <= high * (1 + 1e-9):
        suffix = f" {unit}" if unit else ""
        raise HalfwaveError(
            f"{what} is {value / scale:g}{suffix}; it must be from {low:g} to {high:g}{suffix}.", option
        )


def require_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise HalfwaveError(f"The {option} {value!r} is unknown; choose from {', '.join(choices)}.", option)


def require_number(option: str, what: str, value: object) -> None:
    """Refuse all but a real number, be it Python's or NumPy's."""
    is_array_scalar = getattr(value, "shape", None) == () and value.dtype.kind in "fiu"  # type: ignore[attr-defined]
    if isinstance(value, bool) or not (isinstance(value, (float, Real)) or is_array_scalar):
        raise wrong_type(option, what, value, "a plain number, with frequencies in hertz and lengths in metres")


def require_type(option: str, what: str, value: object, kind: type | tuple[type, ...], wanted: str) -> None:
    """Refuse a value that is not of `kind`. `wanted` says in words what would work."""
    if not isinstance(value, kind):
        raise wrong_type(option, what, value, wanted)


def require_switch(option: str, value: object) -> None:
    """Refuse what only looks like a yes or a no, such as the text "False", which Python takes for true."""
    if getattr(value, "ndim", 0) or value not in (False, True, None):
        raise wrong_type(option, f"`{option}`", value, "True or False")


def as_members(option: str, what: str, value: object, wanted: str, kind: type = object) -> tuple[Any, ...]:
    """Return the members of a list, a tuple or an array. Refuse anything else, and any member that is not of `kind`."""
    if isinstance(value, (str, bytes, Mapping)) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise wrong_type(option, what, value, wanted)
    members = tuple(value)
    for member in members:
        if not isinstance(member, kind):
            raise HalfwaveError(f"{what} holds {_described(member)}; it must be {wanted}.", option)
    return members


def wrong_type(option: str, what: str, value: object, wanted: str) -> HalfwaveError:
    """Make the error for an argument of the wrong type."""
    return HalfwaveError(f"{what} is {_described(value)}; it must be {wanted}.", option)


def _described(value: object) -> str:
    if value is None or isinstance(value, (bool, Real)):
        return repr(value)
    if isinstance(value, str):
        return f"the text {reprlib.repr(value)}"
    if isinstance(value, type):
        return f"the class {value.__name__} itself"
    name = type(value).__name__
    return f"{'an' if name[0] in 'AEIOUaeiou' else 'a'} {name}"
