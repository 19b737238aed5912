"""STEP and IGES, through the OpenCASCADE that `pip install 'dses[cad]'` brings.

That has no headers to compile against, so this does what lib/io/plugins/cad.cc does, and the same
tests check both. lib/io/plugins/protocol.h describes the descriptors and the report.
"""

from __future__ import annotations

import os
import resource
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

INPUT_PATH, OUTPUT, REPORT, NOT_LOADED = "/proc/self/fd/0", 3, 4, 127
DEFLECTION, ANGLE = 1e-4, 0.5  # of the diagonal; radians
MILLIMETRES = {
    "micro": 1e-3,
    "centimet": 10,
    "met": 1e3,
    "inch": 25.4,
    "foot": 304.8,
    "feet": 304.8,
}

try:
    from OCP import (
        Bnd,
        BRep,
        BRepBndLib,
        BRepMesh,
        IFSelect,
        IGESControl,
        STEPControl,
        StepVisual,
        TopAbs,
        TopExp,
        TopLoc,
        TopoDS,
    )
except ImportError:
    sys.exit(NOT_LOADED)


def report(word: str, text: object = "") -> None:
    os.write(REPORT, f"{word} {' '.join(str(text).split()):.200}".strip().encode() + b"\n")


def give_up(text: str) -> NoReturn:
    report("error", text)
    os._exit(1)


def load(reader: Any, kind: str) -> None:
    if reader.ReadFile(INPUT_PATH) != IFSelect.IFSelect_RetDone:
        give_up(f"OpenCASCADE cannot parse this {kind} file; it is damaged or cut short")
    reader.TransferRoots()


def faces_of(shape: Any) -> Iterator[Any]:
    explorer = TopExp.TopExp_Explorer(shape, TopAbs.TopAbs_FACE)
    while explorer.More():
        yield TopoDS.TopoDS.Face(explorer.Current())
        explorer.Next()


def geometry_of(item: Any) -> Iterator[Any]:
    """An invisible item is a layer, a style, or the geometry that either names."""
    if isinstance(item, StepVisual.StepVisual_ContextDependentOverRidingStyledItem):
        report("warning", "it hides single instances of a part, which are read all the same")
    elif isinstance(item, StepVisual.StepVisual_PresentationLayerAssignment):
        for i in range(item.NbAssignedItems()):
            yield from geometry_of(item.AssignedItemsValue(i + 1).Value())
    elif isinstance(item, StepVisual.StepVisual_StyledItem):
        yield from geometry_of(item.ItemAP242().Value())
    elif item is not None:
        yield item


def hidden_faces(reader: Any) -> Iterator[Any]:
    """The bindings copy an entity that is passed to them, so each goes by its number."""
    if b"INVISIBILITY" not in Path(INPUT_PATH).read_bytes():  # listing the entities is slow
        return
    model = reader.StepModel()
    numbers = {model.Value(i + 1): i + 1 for i in range(model.NbEntities())}
    for items in numbers:
        if type(items) is StepVisual.StepVisual_Invisibility:
            for k in range(items.NbInvisibleItems()):
                for item in geometry_of(items.InvisibleItemsValue(k + 1).Value()):
                    if reader.TransferOne(numbers[item]):  # which finds its earlier result
                        yield from faces_of(reader.Shape(reader.NbShapes()))


def visible_faces(reader: Any) -> list[Any]:
    """What is hidden in one saved view alone stays. So does everything, if nothing else would."""
    faces = list(faces_of(reader.OneShape()))
    hidden = {face.TShape() for face in hidden_faces(reader)}
    shown = [face for face in faces if face.TShape() not in hidden]
    if faces and not shown:
        report("warning", "all of it is marked as hidden, and was read all the same")
    elif left := len(faces) - len(shown):
        report("warning", f"{left} of its {len(faces)} faces are hidden, and were left out")
    return shown or faces


def unit_of(reader: Any) -> float:
    """In millimetres. One with another name gives 1, as the shape is in millimetres."""
    try:
        from OCP.collections import Sequence_TCollection_AsciiString as Names
    except ImportError:  # before 8.0
        from OCP.TColStd import TColStd_SequenceOfAsciiString as Names
    lengths = Names()
    reader.FileUnits(lengths, Names(), Names())
    name = "" if lengths.IsEmpty() else lengths.First().ToCString().lower()
    return next((size for start, size in MILLIMETRES.items() if name.startswith(start)), 1)


def read_step() -> tuple[list[Any], float]:
    reader = STEPControl.STEPControl_Reader()
    load(reader, "STEP")
    if not reader.WS().ModelCheckList(False).IsEmpty(True):
        report("warning", "the STEP file has damaged entities, so parts of it may be missing")
    return visible_faces(reader), unit_of(reader)


def read_iges() -> tuple[list[Any], float]:
    reader = IGESControl.IGESControl_Reader()
    reader.SetReadVisible(True)  # hidden surfaces are only for construction
    load(reader, "IGES")
    return list(faces_of(reader.OneShape())), reader.IGESModel().GlobalSection().UnitValue() or 1


def tessellate(faces: list[Any]) -> None:
    surface, builder, box = TopoDS.TopoDS_Compound(), BRep.BRep_Builder(), Bnd.Bnd_Box()
    builder.MakeCompound(surface)
    for face in faces:
        builder.Add(surface, face)
    BRepBndLib.BRepBndLib.Add_s(surface, box)
    box = box.FinitePart() if box.IsOpen() else box
    if box.IsVoid():
        give_up("it holds no surface that OpenCASCADE can read, at most curves or points")
    BRepMesh.BRepMesh_IncrementalMesh(surface, DEFLECTION * box.SquareExtent() ** 0.5, False, ANGLE)


def facets_of(faces: list[Any]) -> tuple[list[Any], list[Any]]:
    """The points, in millimetres, and the triangles."""
    points: list[Any] = []
    triangles, lost = [], 0
    for face in faces:
        location = TopLoc.TopLoc_Location()
        facets = BRep.BRep_Tool.Triangulation_s(face, location)
        if facets is None or not facets.NbTriangles():
            lost += 1
            continue
        placing, before = location.Transformation(), len(points) - 1  # its nodes count from 1
        points += (facets.Node(i + 1).Transformed(placing).Coord() for i in range(facets.NbNodes()))
        order = (0, 2, 1) if face.Orientation() == TopAbs.TopAbs_REVERSED else (0, 1, 2)
        corners = (facets.Triangle(i + 1).Get() for i in range(facets.NbTriangles()))
        triangles += [[3] + [before + three[k] for k in order] for three in corners]
    if lost == len(faces):
        give_up(f"none of its {lost} faces could be tessellated")
    if lost:
        report("warning", f"{lost} of its {len(faces)} faces could not be tessellated")
    return points, triangles


def convert(kind: str) -> None:
    faces, millimetres = read_step() if kind == "step" else read_iges()
    tessellate(faces)
    points, triangles = facets_of(faces)
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
        "property double x\nproperty double y\nproperty double z\n"
        f"element face {len(triangles)}\nproperty list uint uint vertex_indices\nend_header\n"
    )
    with os.fdopen(OUTPUT, "wb") as output:
        output.write(header.encode() + (np.array(points) / millimetres).astype("<f8").tobytes())
        output.write(np.array(triangles, "<u4").tobytes())
    report("metres", millimetres / 1000)


def limit_resources() -> None:
    """A damaged file may make the reader loop or allocate without end."""
    size = os.fstat(0).st_size
    limits = {resource.RLIMIT_DATA: (3 << 30) + 200 * size, resource.RLIMIT_CPU: 60 + size // 30000}
    for name, most in {**limits, resource.RLIMIT_CORE: 0}.items():
        soft, hard = resource.getrlimit(name)
        resource.setrlimit(name, (most if soft < 0 else min(soft, most), hard))


if __name__ == "__main__":
    limit_resources()
    try:
        convert(sys.argv[2])
    except Exception as failure:
        give_up(f"OpenCASCADE failed on it: {failure}")
    report("done")
    os._exit(0)  # the library's destructors would only take time
