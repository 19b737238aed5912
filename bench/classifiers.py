"""The library's classifiers (lib/match/classifier.h): fitting them, trying them, writing them."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tracing
from scipy.optimize import minimize
from scipy.special import expit
from shapes import Array

LIB = Path(__file__).parents[1] / "lib"
HIDDEN_UNITS = 16
# For each classifier, the enumerations that name its features, in order.
FEATURES = {
    "detection": ("score_feature", "evidence_kind"),
    "preference": ("score_feature", "evidence_kind"),
    "rival": ("rival_feature",),
    "match": ("match_feature",),
    "blind_overlap": ("overlap_term",),
    "overlap": ("overlap_term",),
    "presence": ("instance_feature",),
    "identity": ("instance_feature",),
    "cloud": ("match_feature", "cloud_feature"),
    "cloud_rival": ("cloud_rival_feature",),
    "blind_joining": ("joining_feature",),
    "joining": ("joining_feature",),
} | {
    f"picture_{name}": ("picture_feature",)
    for name in ("detection", "preference", "rival", "presence")
}
COUNTS = r"_FEATURES$|_KINDS$|_COUNT$|_TERMS$|^SCORE_EVIDENCE$"  # enumerators that name no feature

Loss = Callable[[Array], tuple[float, Array]]  # of the logits, with its gradient


class Classifier(NamedTuple):
    linear: Array
    hidden: Array | None = None  # a row for each feature, then the output's

    def logits(self, features: Array) -> Array:
        """Any further features are ignored."""
        features = features[:, : len(self.linear)]
        sums: Array = features @ self.linear
        if self.hidden is not None:
            sums = sums + np.maximum(features @ self.hidden[:-1], 0) @ self.hidden[-1]
        return sums


def feature_names(name: str) -> list[str]:
    code = re.sub(r"//.*", "", "".join(path.read_text() for path in LIB.glob("*/*.h")))
    bodies = (code.split(f"enum {enum} {{")[1].split("}")[0] for enum in FEATURES[name])
    names = (item.split("=")[0].strip() for body in bodies for item in body.split(","))
    return [name for name in names if name and not re.search(COUNTS, name)]


def train(features: Array, loss: Loss, decay: float, hidden: bool = False) -> Classifier:
    """By L-BFGS on standardised features, with weight decay on all but the constant one."""
    mean, deviation = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float) + 0.03
    mean[0], deviation[0] = 0, 1
    mean *= features[0, 0]  # without a constant, a shift could not be undone
    scaled = ((features - mean) / deviation).astype(np.float32)
    count, units = scaled.shape[1], HIDDEN_UNITS * hidden
    decays = np.r_[np.zeros(1 + units), np.full((count - 1) * (1 + units) + units, decay)]

    def objective(flat: Array) -> tuple[float, Array]:
        first, last = np.split(flat.astype(np.float32), [count * (1 + units)])
        sums = scaled @ first.reshape(count, -1)
        active = np.maximum(sums[:, 1:], 0)
        value, slope = loss(sums[:, 0] + active @ last)
        slopes = np.c_[slope, (active > 0) * last * slope[:, None]].astype(np.float32)
        gradient = np.r_[(scaled.T @ slopes).ravel(), slopes[:, 0] @ active]
        return value + decays @ flat**2, gradient + 2 * decays * flat

    start = np.random.default_rng(0).normal(0, 0.15 * hidden, len(decays))
    best = minimize(objective, start, jac=True, method="L-BFGS-B", options={"maxiter": 400}).x
    first = best[: count * (1 + units)].reshape(count, -1) / deviation[:, None]
    first[0] -= mean @ first
    rows = np.vstack([first[:, 1:], best[count * (1 + units) :]]) if hidden else None
    return Classifier(first[:, 0], rows)


def train_addition(
    features: Array, offsets: Array, loss: Loss, decay: float, signed: Array
) -> Classifier:
    """Linear weights whose sum adds to `offsets`. Only the `signed` ones may be below 0."""
    features = features.astype(float)

    def objective(weights: Array) -> tuple[float, Array]:
        value, slope = loss(offsets + features @ weights)
        return value + decay * float(weights @ weights), slope @ features + 2 * decay * weights

    bounds = [(None if free else 0, None) for free in signed]
    start = np.zeros(len(signed))
    return Classifier(minimize(objective, start, jac=True, bounds=bounds, tol=1e-10).x)


def logistic_loss(right: Array, weights: Array, ceiling: Array | float = 1) -> Loss:
    """Of the chance `ceiling` times the logistic function."""
    weights = weights / weights.sum()

    def loss(logits: Array) -> tuple[float, Array]:
        own = np.clip(expit(logits.astype(float)), 1e-9, 1 - 1e-9)
        chance = np.maximum(ceiling, 1e-4) * own
        value = -weights @ np.log(np.where(right, chance, 1 - chance))
        return value, weights * (1 - own) * np.where(right, -1, chance / (1 - chance))

    return loss


def softmax_loss(credits: list[Array], weights: Array, spread: bool = False) -> Loss:
    """Of lists, in each of which the items have credits from 0 to 1. It rewards the credit that the
    softmax expects; or with `spread`, a softmax that is in proportion to the credits."""
    sizes = np.array([len(items) for items in credits])
    starts, credit = np.cumsum(sizes) - sizes, np.concatenate(credits).astype(float)
    weight = np.repeat(weights / weights.sum(), sizes)

    def normalised(values: Array) -> Array:
        return np.asarray(values / np.repeat(np.add.reduceat(values, starts), sizes))

    def loss(logits: Array) -> tuple[float, Array]:
        lead = logits.astype(float) - np.repeat(np.maximum.reduceat(logits, starts), sizes)
        chances = normalised(np.exp(np.maximum(lead, -80)))
        won = chances * (credit + 1e-3)  # published poses can be wrong
        if spread:
            wanted = normalised(credit)
            return -(weight * wanted) @ np.log(chances), weight * (chances - wanted)
        value = -weight[starts] @ np.log(np.add.reduceat(won, starts))
        return value, weight * (chances - normalised(won))

    return loss


class _Raw(ctypes.Structure):
    _fields_ = (
        ("count", ctypes.c_size_t),
        ("linear", ctypes.POINTER(ctypes.c_float)),
        ("hidden", ctypes.POINTER(ctypes.c_float)),
    )


def _in_library(name: str) -> _Raw:
    return _Raw.in_dll(tracing.library(), f"ds_{name}_weights")


def built_in() -> dict[str, Classifier]:
    found = {}
    for name in FEATURES:
        raw, read = _in_library(name), np.ctypeslib.as_array
        hidden = read(raw.hidden, (raw.count + 1, HIDDEN_UNITS)).copy() if raw.hidden else None
        found[name] = Classifier(read(raw.linear, (raw.count,)).copy(), hidden)
    return found


_lent: list[Any] = []  # what the library points to


def substitute(classifiers: dict[str, Classifier]) -> None:
    """Makes the library use these from now on, in this process and in those that it forks."""
    table = (ctypes.c_void_p * 2 * 32).in_dll(tracing.library(), "bench_substitutes")
    for row, (name, classifier) in zip(table, classifiers.items()):
        arrays = [np.ascontiguousarray(a, np.float32) for a in classifier if a is not None]
        raw = _Raw(len(arrays[0]), *(a.ctypes.data_as(_Raw._fields_[1][1]) for a in arrays))
        _lent.append((raw, arrays))
        row[:] = ctypes.addressof(_in_library(name)), ctypes.addressof(raw)


def _as_c(name: str, classifier: Classifier) -> str:
    names, upper = feature_names(name), name.upper()
    assert len(names) == len(classifier.linear), f"{name} has other features than the library's"
    lines = [f"static const float {upper}[] = {{"]
    lines += [f"    {w:9.4f}f, // {label}" for label, w in zip(names, classifier.linear)] + ["};"]
    if classifier.hidden is not None:
        lines.append(f"static const float {upper}_HIDDEN[][HIDDEN_UNITS] = {{")
        for row in classifier.hidden:
            halves = (", ".join(f"{w:8.4f}f" for w in half) for half in np.split(row, 2))
            lines.append("    {" + ",\n     ".join(halves) + "},")
        lines.append("};")
    hidden = "NULL" if classifier.hidden is None else f"{upper}_HIDDEN"
    lines.append(
        f"const struct classifier ds_{name}_weights = {{{len(names)}, {upper}, {hidden}}};"
    )
    return "\n".join(lines)


def write(classifiers: dict[str, Classifier]) -> None:
    (LIB / "match/weights.c").write_text(
        "// Written by ./dev fit, which docs/confidence.md describes. Do not edit.\n"
        '#include "match/weights.h"\n\n// clang-format off\n'
        + "\n\n".join(_as_c(name, classifiers[name]) for name in FEATURES)
        + "\n// clang-format on\n"
    )
