"""Following instances from frame to frame."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from ._find import Found, find, listed_models
from ._target import Target


class Tracker:
    """Calls `find` on frame after frame, each time with the last result.

        tracker = dses.Tracker(part, camera=(fx, fy, cx, cy))
        for depth in frames:
            for instance in tracker.update(depth):
                print(instance.id, instance.confidence, instance.model_to_scene)

    Args:
        models: As for `find`. They are prepared now.
        **options: Those of `find` that hold for every frame. With `track_only=True`, new instances
            are sought only while there is none to follow.

    Attributes:
        models: The prepared models.
        found: The last result, or None.
    """

    def __init__(self, models: Any, **options: Any) -> None:
        self.models = [m if isinstance(m, Target) else Target(m) for m in listed_models(models)]
        self.found: Found | None = None
        self._options = options
        self._previous: Found | dict[str, Any] | None = options.pop("previous", None)
        for model in self.models:
            model.prepare()

    def update(self, scene: Any, **options: Any) -> Found:
        """Finds the instances in the next frame. `options` replace the tracker's, for this one.

        If it raises an exception, the tracker is unchanged.
        """
        self.found = find(scene, self.models, previous=self._previous, **self._options | options)
        self._previous = self.found
        return self.found

    __call__ = update

    def reset(self, poses: Iterable[ArrayLike] = (), model: int = 0) -> None:
        """Forgets every instance, and follows new ones at these poses, from `model` to the scene.

        They are trusted: a pose outside their range is no rival. No id is used again.
        """
        instances = [{"model": model, "model_to_scene": pose} for pose in poses]
        next_id = self.found.next_id if self.found is not None else 1
        self._previous = {"instances": instances, "next_id": next_id}
