"""Pairs ROS's depth, colour and camera messages by their stamps."""

from __future__ import annotations

from collections import deque
from typing import Any

from ._scene import View


def stamp_of(message: Any) -> int:
    """In nanoseconds, in ROS 1 or 2."""
    stamp = message.header.stamp
    ros2 = hasattr(stamp, "sec")
    return int(stamp.sec * 10**9 + stamp.nanosec if ros2 else stamp.secs * 10**9 + stamp.nsecs)


class Pairing:
    """Takes messages in the order in which they come, and gives each depth image as a `View`.

    A depth image waits for the colour picture with the nearest stamp. It takes the last camera that
    was stamped no later; a camera that is sent once therefore serves them all.

    Args:
        color: Whether there are colour pictures.
        slop_ms: A picture whose stamp is farther from the depth's is not used.
        patience: So many depth images may wait. The oldest then goes on without a picture; or
            if there has been no camera, it is dropped.
        **options: Further fields of each `View`.

    Attributes:
        dropped: How many depth images had no camera.
    """

    def __init__(
        self, color: bool = False, slop_ms: float = 20, patience: int = 30, **options: Any
    ) -> None:
        self.dropped = 0
        self._color, self._slop, self._patience, self._options = (
            color,
            slop_ms * 1e6,
            patience,
            options,
        )
        self._depths: deque[Any] = deque()
        self._pictures: deque[Any] = deque(maxlen=2 * patience + 2)
        self._cameras: deque[Any] = deque(maxlen=2 * patience + 2)

    def add(self, kind: str, message: Any) -> list[View]:
        """`kind` is "depth", "color" or "camera". Returns the views that are now complete."""
        {"depth": self._depths, "color": self._pictures, "camera": self._cameras}[kind].append(
            message
        )
        return self._take(self._patience)

    def finish(self) -> list[View]:
        """Returns the views that are still waiting."""
        return self._take(0)

    def _is_complete(self, stamp: int) -> bool:
        """No later picture can be nearer than one that is stamped as late."""
        pictured = not self._color or any(stamp_of(picture) >= stamp for picture in self._pictures)
        return bool(self._cameras) and pictured

    def _view_of(self, depth: Any) -> View:
        stamp = stamp_of(depth)
        earlier = [camera for camera in self._cameras if stamp_of(camera) <= stamp + self._slop]
        near = [p for p in self._pictures if abs(stamp_of(p) - stamp) <= self._slop]
        picture = min(near, key=lambda p: abs(stamp_of(p) - stamp), default=None)
        return View(
            depth, earlier[-1] if earlier else self._cameras[0], rgb=picture, **self._options
        )

    def _take(self, patience: int) -> list[View]:
        views = []
        while self._depths and (
            len(self._depths) > patience or self._is_complete(stamp_of(self._depths[0]))
        ):
            depth = self._depths.popleft()
            views += [self._view_of(depth)] if self._cameras else []
            self.dropped += not self._cameras
        return views
