"""Settles the units of a search, from the options and from what the clouds declare."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from . import _abi
from ._arrays import rows
from ._cloud import Cloud
from ._errors import ArgumentError, warn
from ._options import choice


def unit_number(value: str | None, name: str) -> int:
    return 0 if value is None else 1 + choice(value, _abi.UNITS, name)


def unit_ratio(source_unit: str, target_unit: str) -> float:
    """What `register` multiplies the source by, before its pose applies: 25.4 from "in" to "mm"."""
    units = unit_number(source_unit, "source_unit"), unit_number(target_unit, "target_unit")
    return float(_abi.lib.dses_unit_ratio(*units))


def in_unit(cloud: Cloud, unit: str | None, own: str | None = None) -> Cloud:
    """From `own`, or from its declared unit. Without either, it is taken to be in `unit`."""
    if unit is None:
        return cloud
    ratio = unit_ratio(own or cloud.unit or unit, unit)
    if ratio == 1:
        return replace(cloud, unit=unit)
    points = rows(cloud.points, "the cloud").astype(np.float64) * ratio
    eye = None if cloud.viewpoint is None else np.multiply(cloud.viewpoint, ratio)
    return replace(cloud, points=points, viewpoint=eye, unit=unit)


def unit_of(side: str, named: str | None, declared: str | None) -> str | None:
    """An option wins, since files are often wrong about it."""
    unit_number(named, f"{side}_unit")
    if named and declared and named != declared:
        warn(f"the {side} declares {declared}, but its numbers are taken as {named}, as you say")
    return named or declared


def given_to_source(wanted: str | None, source: str | None) -> float:
    """What a viewpoint or a pitch that was given is multiplied by, to be in the source's unit."""
    return unit_ratio(wanted, source) if wanted and source else 1


def choose_units(
    named: tuple[str | None, str | None],
    declared: tuple[str | None, str | None],
    wanted: str | None,
) -> tuple[str | None, str | None]:
    """Both are for the source and then the target. Returns both units, or neither.

    The target has been converted to any unit that is wanted.
    """
    if wanted:
        return unit_of("source", named[0], declared[0]) or wanted, wanted
    source, target = map(unit_of, ("source", "target"), named, declared)
    if source and target:
        return source, target
    if any(named):
        raise ArgumentError(
            f"the {'target' if source else 'source'} declares no unit, so name both source_unit "
            "and target_unit, or neither"
        )
    return None, None
