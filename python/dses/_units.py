"""Settles the units of a search, from the options and from what the clouds declare."""

from __future__ import annotations

from . import _abi
from ._errors import ArgumentError
from ._files import warn
from ._options import choice


def unit_number(value: str | None, name: str) -> int:
    return 0 if value is None else 1 + choice(value, _abi.UNITS, name)


def unit_ratio(source_unit: str, target_unit: str) -> float:
    """What `register` multiplies the source by, before its pose applies: 25.4 from "in" to "mm"."""
    units = unit_number(source_unit, "source_unit"), unit_number(target_unit, "target_unit")
    return float(_abi.lib.dses_unit_ratio(*units))


def _unit_of(side: str, named: str | None, declared: str | None) -> str | None:
    """An option wins, since files are often wrong about it."""
    unit_number(named, f"{side}_unit")
    if named and declared and named != declared:
        warn(f"the {side} declares {declared}, but its numbers are taken as {named}, as you say")
    return named or declared


def choose_units(
    named: tuple[str | None, str | None], declared: tuple[str | None, str | None]
) -> tuple[str | None, str | None]:
    """Both are for the source and then the target. Returns both units, or neither."""
    source, target = map(_unit_of, ("source", "target"), named, declared)
    if source and target:
        return source, target
    if any(named):
        raise ArgumentError(
            f"the {'target' if source else 'source'} declares no unit, so name both source_unit "
            "and target_unit, or neither"
        )
    return None, None
