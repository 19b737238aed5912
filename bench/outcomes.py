"""Compares the outcome of every case of every set with the record in tests/outcomes.txt.

A change passes if it has no significant net loss, in right poses or in accepted ones, and accepts
no more wrong poses. After a gain, --record writes the new outcomes, to be committed with it.
"""

from __future__ import annotations

import argparse
import re
import textwrap
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from math import comb
from pathlib import Path

import datasets
import frame_sets
import frames
import pictures
import scenes
from accuracy import run_dses, table_head, table_row
from bop import Frame
from cases import Case

RECORD = Path(__file__).parents[1] / "tests/outcomes.txt"
HEADING = """\
# The outcome of every case, written by ./dev outcomes --record. A word is one draw of a set, or one
# frame. A: right and accepted. r: right. -: wrong or missing. X: wrong and accepted.
"""
SEED = 7  # nothing is fitted to it
GENERATED_FRAMES = 12  # of each kind
WITH_ABSENT_MODELS = "cranfield", "lmo", "ycbv"
SIGNIFICANCE = 0.01  # with some seventy sets, a change that only reshuffles cases seldom fails

Trial = Callable[[], str]
Record = dict[str, list[str]]  # the words of each set


def letter(right: bool, accepted: bool) -> str:
    return "-XrA"[2 * right + accepted]


def outcome_of(case: Case) -> str:
    result = run_dses(case)
    return letter(case.accepts(result.transform, result.verdict), result.verdict == "unique")


def registered(draws: list[datasets.Draw], index: int) -> str:
    return "".join(map(outcome_of, datasets.drawn(draws, SEED, index))) or "."


def searched(task: frames.Task) -> str:
    """The instances have no order of their own, so the letters are sorted, the best first."""
    judged = frames.judged([frames.timed(frames.with_find, task)])
    letters = [letter(bool(right), bool(chance >= frames.ACCEPTED)) for chance, right in judged]
    return "".join(sorted(letters, key="ArX-".index)).ljust(task.wanted, "-")


def searched_in_vain(frame: Frame, number: int) -> str:
    found = frames.look(frame, number, threads=1)
    return letter(False, any(instance.confidence >= frames.ACCEPTED for instance in found))


def set_names() -> list[str]:
    real = frame_sets.REAL if datasets.DATA else ()
    return [
        *datasets.SETS,
        *(f"frames-{name}" for name in (*frame_sets.default_sets(), "lookalikes")),
        *(f"pictured-{name}" for name in frame_sets.default_sets(pictured=True)),
        *(f"masked-{name}" for name in real),
        *(f"absent-{name}" for name in real if name in WITH_ABSENT_MODELS),
    ]


def frames_of(name: str, pictured: bool) -> list[Callable[[], Frame]]:
    if name in scenes.KINDS:
        return [partial(scenes.frame, name, SEED, i) for i in range(GENERATED_FRAMES)]
    return [partial(lambda frame: frame, frame) for frame in frame_sets.load(name, 0, 0, pictured)]


def run_frame(kind: str, make: Callable[[], Frame]) -> str:
    frame = make()
    frame = pictures.pictured(frame) if kind == "pictured" and frame.photograph else frame
    if kind == "absent":
        words = [searched_in_vain(frame, number) for number in frame_sets.absent_models(frame)]
    else:
        words = [searched(task) for task in frames.tasks_of([frame], kind == "masked")]
    return "".join(words) or "."


@cache
def trials_of(name: str) -> list[Trial]:
    if name in datasets.SETS:
        draws = datasets.SETS[name]()
        return [partial(registered, draws, index) for index in range(len(draws))]
    kind, frame_set = name.split("-", 1)
    return [partial(run_frame, kind, make) for make in frames_of(frame_set, kind == "pictured")]


def run_set(name: str, limit: int | None = None) -> list[str]:
    trials = trials_of(name)
    return [trials[index]() for index in datasets.spread(len(trials), limit)]


def read_record() -> Record:
    sections = re.findall(r"^\[(.*)\]\n([^[]*)", RECORD.read_text(), re.MULTILINE)
    return {name: words.split() for name, words in sections}


def write_record(record: Record) -> None:
    wrap = partial(textwrap.fill, width=100, break_long_words=False, break_on_hyphens=False)
    sections = (f"\n[{name}]\n{wrap(' '.join(words))}\n" for name, words in sorted(record.items()))
    RECORD.write_text(HEADING + "".join(sections))


@dataclass
class Change:
    """Of the cases that have some property, such as being right."""

    before: int
    gained: int
    lost: int

    @property
    def is_significant_loss(self) -> bool:
        """By the one-sided sign test on the cases that changed, which is McNemar's exact test."""
        changed = self.gained + self.lost
        return bool(
            sum(comb(changed, k) for k in range(self.gained + 1)) < SIGNIFICANCE * 2**changed
        )

    def __str__(self) -> str:
        now = self.before + self.gained - self.lost
        return f"{now} (+{self.gained} -{self.lost})" if self.gained or self.lost else str(now)


def changes(recorded: Iterable[str], found: Iterable[str]) -> list[Change]:
    """In the poses that are right; right and accepted; and wrong and accepted."""
    pairs = list(zip("".join(recorded), "".join(found), strict=True))
    return [
        Change(
            sum(old in kind for old, _ in pairs),
            sum(new in kind and old not in kind for old, new in pairs),
            sum(old in kind and new not in kind for old, new in pairs),
        )
        for kind in ("Ar", "A", "X")
    ]


def regressions(recorded: Record, found: Record) -> list[str]:
    """Losses count in each set and over all. Wrong accepted poses are so few that they count only
    over all."""
    faults = []
    for title, names in {**{name: [name] for name in found}, "all sets": list(found)}.items():
        right, accepted, wrong = changes(
            *([word for name in names for word in record[name]] for record in (recorded, found))
        )
        faults += [f"{title}: right poses fell to {right}"] * right.is_significant_loss
        faults += [f"{title}: accepted poses fell to {accepted}"] * accepted.is_significant_loss
    return faults + [f"wrong accepted poses rose to {wrong}"] * (wrong.gained > wrong.lost)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=set_names())
    parser.add_argument("--record", action="store_true", help="write these outcomes to the record")
    arguments = parser.parse_args()
    for name in set(arguments.sets) - set(set_names()):
        parser.error(f"there is no set {name}; those of real data need DSES_DATA")
    recorded, found = read_record(), {}
    print(table_head("Set", "Cases", "Right", "Right and accepted", "Wrong and accepted"))
    with ProcessPoolExecutor() as pool:
        for name, words in zip(arguments.sets, pool.map(run_set, arguments.sets)):
            found[name] = words
            if list(map(len, recorded.get(name, []))) != list(map(len, words)):
                if not arguments.record:
                    raise SystemExit(f"The cases of {name} are not those of the record.")
                recorded[name] = words
            count = sum(len(word.strip(".")) for word in words)
            print(table_row(f"`{name}`", count, *changes(recorded[name], words)), flush=True)
    faults = regressions(recorded, found)
    print("", *faults or ["No regression."], sep="\n")
    if arguments.record:
        write_record(recorded | found)
    elif faults:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
