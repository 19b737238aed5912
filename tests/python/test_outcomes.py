"""A sample of every set against the recorded outcomes. `./dev outcomes` runs every case."""

import datasets
import outcomes
import pytest
import scenes
from outcomes import regressions

SHARDS = 4  # so that pytest's workers share the sets
DRAWS = 16
# These sets take milliseconds a case, and hold the paper's figures; those take seconds a draw.
MANY_DRAWS = {"modelnet": 176, "machined": 60, "correct": 30}
FEW_DRAWS = {"rooms": 3, "fog": 2, "frames": 4, "masked": 2, "absent": 2, "wrong": 6, "can": 6}
FEW_DRAWS |= {f"pictured-{kind}": FEW_DRAWS["frames"] for kind in scenes.KINDS}


def limit_of(name):
    limits = (MANY_DRAWS | FEW_DRAWS).items()
    return next((limit for prefix, limit in limits if name.startswith(prefix)), DRAWS)


@pytest.mark.parametrize("shard", range(SHARDS))
def test_outcomes_do_not_fall(shard):
    record, recorded, found = outcomes.read_record(), {}, {}
    for name in outcomes.set_names()[shard::SHARDS]:
        assert len(record[name]) == len(outcomes.trials_of(name)), name
        found[name] = outcomes.run_set(name, limit_of(name))
        recorded[name] = [
            record[name][i] for i in datasets.spread(len(record[name]), limit_of(name))
        ]
    assert regressions(recorded, found) == []


def test_the_record_has_every_set(data):
    assert set(outcomes.read_record()) == set(outcomes.set_names())


@pytest.mark.parametrize(
    ("before", "after", "faults"),
    [
        ("AAAAAAAA----", "----AAAAAAAA", []),
        ("AAAAAAAA", "AA------", []),
        ("AAAAAAAA", "A-------", ["right poses fell", "accepted poses fell"] * 2),
        ("AAAAAAAA", "Arrrrrrr", ["accepted poses fell"] * 2),
        ("X-", "-X", []),
        ("--", "-X", ["wrong accepted poses rose"]),
    ],
)
def test_what_counts_as_a_regression(before, after, faults):
    found = regressions({"set": [before]}, {"set": [after]})
    assert len(found) == len(faults) and all(a in b for a, b in zip(faults, found))
