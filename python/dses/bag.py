"""Tracks parts through a ROS recording, and writes a line of JSON for each depth image.

It reads ROS 1 bags, and ROS 2 folders, db3 and mcap files, with no ROS installed.
It needs an extra: pip install 'dses[bag]'
"""

from __future__ import annotations

import argparse
import json
import math
import os
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO

from . import _abi
from ._errors import ArgumentError, Error, FileError, FormatError, warn
from ._pairing import Pairing, stamp_of
from ._scene import View
from ._tracker import Tracker

_IMAGES = "sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"
_CAMERA = "sensor_msgs/msg/CameraInfo"
_BAR_WIDTH = 30


def _are_aligned(first: Any, second: Any) -> bool:
    """A frame whose name is empty, or a bare number, is a placeholder."""
    frame = first.header.frame_id
    sizes = {(image.width, image.height) for image in (first, second) if hasattr(image, "width")}
    return bool(frame == second.header.frame_id and frame.strip("0123456789") and len(sizes) < 2)


class Recording:
    """The frames of a recording. Looping over it, inside `with`, gives a `View` of each.

    Args:
        path: A file, or the folder of a ROS 2 recording.
        depth: The topic of the depth images. Default: the only one; or the one that is aligned.
        camera: That of their CameraInfo. Default: the one whose name is most like the depth's.
        color: That of the colour pictures; or "" for none. Default: one in the depth's frame.
        rectified: Whether the images are undistorted. Default: whether the topic's name has "rect".
        slop_ms: See `Pairing`.

    Attributes:
        topics: The topic of each of "depth", "camera" and perhaps "color".
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        depth: str | None = None,
        camera: str | None = None,
        color: str | None = None,
        rectified: bool | None = None,
        slop_ms: float = 20,
    ) -> None:
        try:
            from rosbags.highlevel import AnyReader
            from rosbags.typesys import Stores, get_typestore
        except ImportError:
            raise FileError("recordings need an extra: pip install 'dses[bag]'") from None
        self._path, self._closing = Path(path), ExitStack()
        with self._reading():
            reader = AnyReader([self._path], default_typestore=get_typestore(Stores.LATEST))
            self._reader = self._closing.enter_context(reader)
        try:
            self.topics = self._choose_topics(depth, camera, color)
        except BaseException:
            self._closing.close()
            raise
        rectified = "rect" in self.topics["depth"] if rectified is None else rectified
        self._pairing = {"slop_ms": slop_ms, "raw": not rectified, "rectified": rectified}

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """rosbags passes on the exceptions of sqlite3, the decompressors and its own parsers."""
        if not self._path.exists():
            raise FileError(f"{self._path}: there is no such file")
        try:
            yield
        except Exception as error:
            raise FormatError(f"{self._path}: this recording cannot be read: {error}") from error

    def _messages(self, *topics: str) -> Iterator[tuple[str, Any]]:
        connections = [c for c in self._reader.connections if c.topic in topics]
        with self._reading():
            for connection, _, data in self._reader.messages(connections):
                yield connection.topic, self._reader.deserialize(data, connection.msgtype)

    def _first_of(self, *types: str) -> dict[str, Any]:
        """The first message of each such topic."""
        topics = sorted({c.topic for c in self._reader.connections if c.msgtype in types})
        return dict(filter(None, (next(self._messages(topic), None) for topic in topics)))

    def _one_of(self, kind: str, named: str | None, likely: list[str], possible: Any) -> str:
        if named in possible or (named is None and len(likely) == 1):
            return named or likely[0]
        fault = f"there is no {kind} topic {named}" if named else f"name the {kind} topic"
        raise ArgumentError(f"{self._path}: {fault}; it has {', '.join(possible) or 'none'}")

    def _choose_topics(
        self, depth: str | None, camera: str | None, color: str | None
    ) -> dict[str, str]:
        images, cameras = self._first_of(*_IMAGES), self._first_of(_CAMERA)
        encodings = {t: getattr(m, "encoding", None) or m.format for t, m in images.items()}
        depths = [t for t in images if encodings[t].startswith(("16UC1", "32FC1", "mono16"))]
        depth = self._one_of(
            "depth", depth, [t for t in depths if "aligned" in t] or depths, images
        )
        alike = {topic: len(os.path.commonprefix([topic, depth])) for topic in cameras}
        likeliest = [topic for topic in cameras if alike[topic] == max(alike.values())]
        topics = {"depth": depth, "camera": self._one_of("camera", camera, likeliest, cameras)}
        colors = [t for t in images if encodings[t].startswith(("rgb", "bgr", "jpeg", "png"))]
        aligned = [topic for topic in colors if _are_aligned(images[topic], images[depth])]
        if color or (color is None and len(aligned) == 1):
            topics["color"] = self._one_of("color", color, aligned, images)
        return topics

    def __len__(self) -> int:
        return sum(c.msgcount for c in self._reader.connections if c.topic == self.topics["depth"])

    def __iter__(self) -> Iterator[View]:
        options: dict[str, Any] = self._pairing
        pairing = Pairing("color" in self.topics, **options)
        kinds = {topic: kind for kind, topic in self.topics.items()}
        for topic, message in self._messages(*kinds):
            yield from pairing.add(kinds[topic], message)
        yield from pairing.finish()
        warn(
            f"{pairing.dropped} depth images came long before the first camera"
            if pairing.dropped
            else ""
        )

    def __enter__(self) -> Recording:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.close()


def _parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("dses-bag", description=__doc__)
    add = parser.add_argument
    add("recording")
    add("models", nargs="+", metavar="model")
    add("-o", "--output", help="a file for the lines; it is replaced at the end, or on Ctrl-C")
    add("--depth", metavar="TOPIC", help="needed only if there are several")
    add("--camera", metavar="TOPIC", help="of the depth's CameraInfo")
    add("--color", metavar="TOPIC", help="aligned with the depth; or '' for none")
    add(
        "--raw",
        dest="rectified",
        action="store_false",
        default=None,
        help="the images are as the lens gave them",
    )
    add(
        "--rectified", action="store_true", default=None, help="the default if the topic has 'rect'"
    )
    add(
        "--slop",
        type=float,
        default=20,
        metavar="MS",
        help="between the stamps of depth and colour",
    )
    add("--target-unit", choices=_abi.UNITS, help="of the models, unless their files declare it")
    add("--unit", choices=_abi.UNITS, help="of every length; by default the models'")
    add("--track-only", action="store_true", help="seek new instances only while there is none")
    add("--rotation-range", type=float, default=math.nan, metavar="DEG", help="between frames")
    add("--translation-range", type=float, metavar="D", help="likewise")
    add("--tolerance", type=float, metavar="D")
    add("--count", type=int)
    add("--threads", type=int, default=0)
    return parser.parse_args(words)


def _tracker(given: argparse.Namespace) -> Tracker:
    shared = (
        "target_unit",
        "unit",
        "track_only",
        "translation_range",
        "tolerance",
        "count",
        "threads",
    )
    options = {key: getattr(given, key) for key in shared}
    tracker = Tracker(given.models, rotation_range=math.radians(given.rotation_range), **options)
    if not (given.target_unit or given.unit or all(model.unit for model in tracker.models)):
        raise ArgumentError("the model's file declares no unit; give it with --target-unit")
    return tracker


@contextmanager
def _output(given: argparse.Namespace) -> Iterator[TextIO]:
    if given.output is None:
        yield sys.stdout
        return
    path = Path(given.output).resolve()
    if {path, path.parent} & {Path(name).resolve() for name in (given.recording, *given.models)}:
        raise ArgumentError(f"{given.output} is an input, or inside one")
    staged = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with staged.open("w") as file:
            yield file
        staged.replace(path)
    finally:
        staged.unlink(missing_ok=True)


def _show_progress(done: int, total: int, start: float) -> None:
    if sys.stderr.isatty():
        bar = ("#" * (_BAR_WIDTH * done // max(total, done))).ljust(_BAR_WIDTH)
        left = (time.monotonic() - start) * (total - done) / done
        print(
            f"\r[{bar}] {done} of {total} frames, {left:.0f} s left\033[K", end="", file=sys.stderr
        )


def _line(tracker: Tracker, view: View) -> dict[str, Any]:
    """An unusable frame, such as a blank one, has an `error` and no instances."""
    stamp = stamp_of(view.depth)
    line = {"stamp": stamp / 1e9, "stamp_ns": stamp, "frame_id": view.depth.header.frame_id}
    try:
        return line | {"color": view.rgb is not None} | tracker.update(view).to_dict()
    except (ArgumentError, FormatError) as error:
        return line | {"instances": [], "error": str(error)}


def _run(given: argparse.Namespace) -> int:
    topics = given.depth, given.camera, given.color
    with (
        Recording(given.recording, *topics, given.rectified, given.slop) as frames,
        _output(given) as output,
    ):
        tracker, start, errors, done, found = _tracker(given), time.monotonic(), [], 0, False
        print(
            ", ".join(f"{kind}: {topic}" for kind, topic in frames.topics.items()), file=sys.stderr
        )
        try:
            for done, view in enumerate(frames, 1):
                line = _line(tracker, view)
                output.write(json.dumps(line) + "\n")
                errors += [line["error"]] if "error" in line else []
                found |= bool(line["instances"])
                _show_progress(done, len(frames), start)
        except KeyboardInterrupt:
            pass
        print(f"{chr(10) * sys.stderr.isatty()}{done} frames", file=sys.stderr)
        if errors and len(errors) == done:
            raise ArgumentError(f"no frame was usable: {errors[-1]}")
        warn(f"{len(errors)} frames were unusable; the first: {errors[0]}" if errors else "")
    return 0 if found else 1


def main(words: Sequence[str] | None = None) -> int:
    """Exits as `dses find` does: 0 if any instance was found, 1 if none, and 2 for bad input."""
    given = _parse(words)
    warnings.formatwarning = lambda message, *_, **__: f"dses-bag: warning: {message}\n"
    try:
        return _run(given)
    except (Error, OSError) as error:
        print(f"dses-bag: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
