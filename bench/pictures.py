"""Simulated colour pictures of generated scenes, and the pictures and colours that mislead."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from bop import Frame, Model, Texture
from numpy.random import Generator
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapes import Array, Shape, random_pose, render

TEXTURE_SIDE = 256
BACKDROP_LAYERS = 8  # the pieces of a backdrop share so many colours


class Thing(NamedTuple):
    model: int
    pose: Array  # to the camera
    mesh: Shape  # as it was made


class Print(NamedTuple):
    """An image that is projected through a thing along one direction."""

    image: Array
    projection: Array  # 2 x 4: from the thing's coordinates to u and v

    def coordinates(self, points: Array) -> Array:
        return np.asarray(points @ self.projection[:, :3].T + self.projection[:, 3])

    def colors(self, points: Array) -> Array:
        u, v = (self.coordinates(points) % 1 * len(self.image)).astype(int).T
        return np.asarray(self.image[-1 - v % len(self.image), u % len(self.image)])


def _color(rng: Generator) -> tuple[int, ...]:
    """Half are grey, as metal and most plastics are."""
    tint = rng.uniform(0.1, 1, 3) if rng.random() < 0.5 else rng.uniform(0.9, 1, 3)
    return tuple(int(channel) for channel in rng.uniform(70, 250) * tint)


def label(rng: Generator, marks: int = 40) -> Array:
    """Panels, discs and lines of text, in a few inks."""
    inks = [_color(rng) for _ in range(5)]
    image = Image.new("RGB", (TEXTURE_SIDE, TEXTURE_SIDE), inks[0])
    draw = ImageDraw.Draw(image)
    for i in range(marks):
        corner = rng.uniform(-20, TEXTURE_SIDE, 2)
        box = [*corner, *(corner + rng.uniform(6, 12 + 90 * (1 - i / marks), 2))]
        (draw.rectangle if rng.random() < 0.6 else draw.ellipse)(box, inks[rng.integers(5)])
        text = "".join(map(chr, rng.integers(65, 91, 8)))
        draw.text(tuple(rng.uniform(0, TEXTURE_SIDE, 2)), text, inks[rng.integers(5)])
    return np.asarray(image)


def random_print(rng: Generator, size: float, marks: int) -> Print:
    axes = random_pose(rng)[:2, :3] / (1.2 * size)
    return Print(label(rng, marks), np.column_stack([axes, [0.5, 0.5]]))


def _pieces(backdrop: Shape) -> list[Shape]:
    triangles, count = np.asarray(backdrop.triangles), len(backdrop.points)
    edges = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    _, piece = connected_components(coo_matrix((np.ones(triangles.size), edges), (count, count)))
    layer = piece[triangles[:, 0]] % BACKDROP_LAYERS
    return [Shape(backdrop.points, None, triangles[layer == i]) for i in np.unique(layer)]


def _lit(albedo: Array, points: Array, rng: Generator) -> Array:
    """One lamp with its shadows and highlights, and ambient light that fades in crevices."""
    normals = np.cross(np.gradient(points, axis=0), np.gradient(points, axis=1))
    normals /= np.linalg.norm(normals, axis=2, keepdims=True) + 1e-9
    lamp = np.append(rng.normal(0, 0.6, 2), -1)
    facing = np.maximum(normals @ lamp / np.linalg.norm(lamp), 0)
    depth = points[..., 2]
    blocker = np.roll(depth, np.rint(-12 * lamp[1::-1]).astype(int), (0, 1))
    direct = facing * ndimage.gaussian_filter((blocker > 0.97 * depth) * 1.0, 2)
    ambient = 1 - 0.6 * np.clip((depth - ndimage.gaussian_filter(depth, 3)) / 12, 0, 1)
    share, gloss = rng.uniform(0.2, 0.7), rng.uniform(0, 0.8) ** 2
    light = share * direct + (1 - share) * ambient
    return np.asarray(albedo**2.2 * light[..., None] + gloss * direct[..., None] ** 60)


def _recorded(light: Array, rng: Generator) -> Array:
    """Exposure, white balance, blur, noise and compression."""
    gains = np.exp(rng.normal(0, 0.5) + rng.normal(0, 0.12, 3)) * 0.2 / (light.mean() + 0.02)
    blurred = ndimage.gaussian_filter(light * gains, (rng.uniform(0.5, 1.2),) * 2 + (0,))
    levels = 255 * blurred ** (1 / 2.2) + rng.normal(0, rng.uniform(1, 5), light.shape)
    file = io.BytesIO()
    Image.fromarray(np.clip(levels, 0, 255).astype(np.uint8)).save(file, "jpeg", quality=88)
    return np.asarray(Image.open(file))


def photograph(
    things: Sequence[Thing],
    backdrop: Shape | None,
    camera: tuple[float, ...],
    size: tuple[int, int],
    prints: dict[int, Print] | None = None,
) -> Array:
    """Like a real colour camera, it is a pixel or so out of line with the depth camera."""
    rng = np.random.default_rng(np.abs(1000 * things[0].pose).astype(int).ravel())
    fx, fy, cx, cy = camera = tuple(np.add(camera, [0, 0, *rng.normal(0, 0.7, 2)]))
    pieces = [Thing(-i, np.eye(4), p) for i, p in enumerate(_pieces(backdrop) if backdrop else [])]
    things = [*things, *pieces]
    stack = np.array([render(t.mesh, t.pose, camera, size) for t in things])
    stack[stack == 0] = 1e4
    nearest, depth, (v, u) = stack.argmin(axis=0), stack.min(axis=0), np.indices(size)
    points = np.dstack([(u - cx) / fx * depth, (v - cy) / fy * depth, depth])
    albedo, prints = np.full((*size, 3), 0.1), dict(prints or {})
    for i, (model, pose, mesh) in enumerate(things):
        width = min(float(np.linalg.norm(np.ptp(mesh.points, axis=0))), 500)
        prints.setdefault(model, random_print(rng, width, rng.choice([0, 0, 10, 40])))
        own = (nearest == i) & (depth < 1e4)
        albedo[own] = prints[model].colors((points[own] - pose[:3, 3]) @ pose[:3, :3]) / 255
    return _recorded(_lit(albedo, points, rng), rng)


def _printed(frame: Frame) -> Frame:
    """With a print on each model and on its instances, so that none is symmetric."""
    assert frame.photograph
    rng = np.random.default_rng([frame.scene, frame.image])
    prints = {number: random_print(rng, m.diameter, 40) for number, m in frame.models.items()}
    models = {}
    for number, model in frame.models.items():
        corners = model.mesh.points[model.mesh.triangles]
        texture = Texture(prints[number].image, prints[number].coordinates(corners))
        models[number] = Model(model.mesh, {"diameter": model.diameter}, texture)
    return replace(frame, models=models, picture=partial(frame.photograph, prints=prints))


def pictured(frame: Frame) -> Frame:
    """A generated frame with its picture. In every other one, the models have their print."""
    return _printed(frame) if frame.image % 2 else replace(frame, picture=frame.photograph)


@cache
def _recolored(model: Model, change: Callable[[Array], Array]) -> Model:
    mesh, texture = model.mesh, model.texture
    colors = None if mesh.colors is None else np.ascontiguousarray(change(mesh.colors))
    texture = texture and texture._replace(image=np.ascontiguousarray(change(texture.image)))
    return Model(Shape(mesh.points, colors, mesh.triangles), model.info, texture)


def _with_colors(change: Callable[[Array], Array], frame: Frame) -> Frame:
    return replace(frame, models={n: _recolored(m, change) for n, m in frame.models.items()})


def _with_picture(change: Callable[[Array], Array], frame: Frame) -> Frame:
    if not frame.picture:
        return frame
    return replace(frame, picture=lambda: np.ascontiguousarray(change(np.asarray(frame.rgb))))


def _times(gains: Sequence[float], picture: Array) -> Array:
    return np.asarray(np.clip(picture * np.array(gains, np.float32), 0, 255), np.uint8)


# How a frame's picture, or the colours of its models, may be changed.
CHANGES: dict[str, Callable[[Frame], Frame]] = {
    "true": lambda frame: frame,
    "none": lambda frame: replace(frame, picture=None),
    "grey": partial(_with_picture, lambda picture: picture.mean(axis=2).astype(np.uint8)),
    "dim": partial(_with_picture, partial(_times, (0.4, 0.4, 0.4))),
    "tinted": partial(_with_picture, partial(_times, (1.2, 1, 0.75))),
    "black": partial(_with_picture, np.zeros_like),
    "saturated": partial(_with_picture, partial(_times, (6, 6, 6))),
    "unrelated": partial(_with_picture, lambda picture: np.roll(picture[::-1], 97, axis=1)),
    "swapped": partial(_with_colors, lambda colors: np.roll(colors, 1, axis=-1)),
    "inverted": partial(_with_colors, lambda colors: 255 - colors),
}
