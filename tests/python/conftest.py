"""Points the tests at the build folder, $DSES_BUILD, and offers the command and a sample pair."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import shapes

os.environ.setdefault("DSES_LIBRARY", str(shapes.BUILD / "lib/libdses.so"))


class Command:
    path = Path(os.environ.get("DSES_COMMAND", shapes.BUILD / "tools/dses"))

    def run(self, *words):
        words = [word if isinstance(word, bytes) else str(word) for word in words]
        return subprocess.run(
            [self.path, *words], capture_output=True, text=True, errors="replace", timeout=120
        )

    def json(self, *words):
        done = self.run(*words, "--json")
        assert done.returncode in (0, 1), done.stderr
        return json.loads(done.stdout)

    def error(self, *words):
        done = self.run(*words)
        assert (done.returncode, done.stdout) == (2, "")
        return done.stderr


@pytest.fixture
def command():
    return Command()


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def pair(rng):
    """A noisy depth scan of the bracket, 8,000 points of the bracket, and the true pose."""
    part, camera = shapes.make("bracket"), shapes.euler_pose((2.3, 0.55, 0.9), (0.1, -0.2, 0.6))
    scan = shapes.scan(part, camera, 0.0003, rng)
    return scan.points, shapes.sample(part, 8000, rng).points, np.linalg.inv(camera)


@pytest.fixture
def files(pair, tmp_path):
    np.save(tmp_path / "scan.npy", pair[0])
    np.save(tmp_path / "model.npy", pair[1])
    return tmp_path / "scan.npy", tmp_path / "model.npy"


@pytest.fixture
def data():
    if not os.environ.get("DSES_DATA"):
        pytest.skip("needs real data: DSES_DATA is not set")
    return Path(os.environ["DSES_DATA"])
