"""CAD files, scenes, LAS, TIFF and archives; their units; and readers that fail."""

import json
import os
import re
import struct
import subprocess
import zipfile
import zlib
from pathlib import Path

import laspy
import numpy as np
import pytest
import shapes
import tifffile
import trimesh
from shapes import angle_between
from test_awkward_files import COLORS, POINTS, area, listed

import dses

OCCT, ASSIMP = Path("/usr/share/opencascade/data"), Path("/usr/share/assimp/models")
PLUGINS = shapes.BUILD / "lib/io"
SCREW = OCCT / "step/screw.step"
has_laszip = (PLUGINS / "liblaszip.so.8").exists()
needs_samples = pytest.mark.skipif(
    not (OCCT.exists() and ASSIMP.exists()), reason="needs occt-misc and assimp-testmodels"
)
BOX = trimesh.creation.box((1, 2, 3))
PLACE = shapes.euler_pose((0.3, -0.2, 1.1), (5, 6, 7))


def same_points(actual, expected, within=1e-5):
    distances = np.linalg.norm(actual[:, None] - expected, axis=2)
    return max(distances.min(axis=0).max(), distances.min(axis=1).max()) < within


def two_boxes():
    scene = trimesh.Scene()
    scene.add_geometry(BOX, node_name="outer", geom_name="box", transform=PLACE)
    scene.graph.update("inner", "outer", matrix=PLACE, geometry="box")
    placed = [shapes.transformed(pose, BOX.vertices) for pose in (PLACE, PLACE @ PLACE)]
    return scene, np.vstack(placed)


@pytest.mark.parametrize("name", ["a.glb", "a.gltf", "no extension"])
def test_gltf_places_its_nodes(tmp_path, name):
    scene, corners = two_boxes()
    parts = (
        scene.export(file_type="gltf")
        if name == "a.gltf"
        else {name: scene.export(file_type="glb")}
    )
    for part, contents in parts.items():
        (tmp_path / part.replace("model", "a")).write_bytes(contents)
    cloud = dses.read(tmp_path / name)
    assert same_points(cloud.points, corners) and cloud.unit == "m"
    assert area(cloud) == pytest.approx(2 * BOX.area)


def test_a_glb_need_not_be_padded(tmp_path):
    glb = two_boxes()[0].export(file_type="glb")
    end = 20 + struct.unpack_from("<I", glb, 12)[0]
    text = glb[20:end].rstrip()
    text += b" " * (len(text) % 4 == 0)
    lengths = struct.pack("<II", len(glb) - end + 20 + len(text), len(text))
    (tmp_path / "a.glb").write_bytes(glb[:8] + lengths + b"JSON" + text + glb[end:])
    assert len(dses.read(tmp_path / "a.glb").triangles) == 24


DAE = """<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit name="meter" meter="{}"/><up_axis>Z_UP</up_axis></asset>
<library_geometries><geometry id="g"><mesh>
  <source id="p"><float_array id="a" count="9"> 0 0 0 1 0 0 0 2 3</float_array>
    <technique_common><accessor source="#a" count="3" stride="3"><param name="X" type="float"/>
    <param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common>
  </source>
  <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
  <triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node id="n"><translate>10 0 0</translate>
  <instance_geometry url="#g"/></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


@pytest.mark.filterwarnings("ignore:.*not a usual one")
@pytest.mark.parametrize(
    ("metres", "unit", "scale"), [(1, "m", 1), (0.0254, "in", 1), (0.1, "m", 0.1)]
)
def test_collada_keeps_its_unit_and_its_axes(tmp_path, metres, unit, scale):
    (tmp_path / "a.dae").write_text(DAE.format(metres))
    cloud = dses.read(tmp_path / "a.dae")
    assert same_points(cloud.points, scale * np.array([[10, 0, 0], [11, 0, 0], [10, 2, 3]]))
    assert cloud.unit == unit


def write_3mf(path, mesh, unit, components="", build='<item objectid="2"/>'):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.faces)
    model = (
        f'<model unit="{unit}" xmlns:p="p"><resources>{{}}</resources><build>{{}}</build></model>'
    )
    lists = f"<vertices>{vertices}</vertices><triangles>{faces}</triangles>"
    part = f'<object id="1"><mesh>{lists}</mesh></object>'
    elsewhere = '<component p:path="/3D/b.model" objectid="1"/>'
    own = f'<object id="2"><components>{elsewhere}</components></object>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "_rels/.rels", '<a><Relationship Target="/3D/a.model" Type="x/3dmodel"/></a>'
        )
        archive.writestr("3D/a.model", model.format(own + components, build))
        archive.writestr("3D/b.model", model.format(part, ""))
    return path


def test_3mf_places_its_components_across_parts(tmp_path):
    placing = 'transform="' + " ".join(map(str, PLACE[:3].T.flat)) + '"'
    inner = f'<component objectid="2"/><component objectid="2" {placing}/>'
    pair = f'<object id="1"><components>{inner}</components></object>'
    cloud = dses.read(
        write_3mf(tmp_path / "a.3mf", BOX, "inch", pair, f'<item objectid="1" {placing}/>')
    )
    assert same_points(cloud.points, two_boxes()[1], 1e-12) and cloud.unit == "in"


@pytest.mark.parametrize(
    ("first", "error", "words"), [(2, dses.LimitError, "1 GiB"), (42, dses.FormatError, "itself")]
)
def test_3mf_components_cannot_multiply_without_end(tmp_path, first, error, words):
    doubling = "".join(
        f'<object id="{i}"><components>'
        + f'<component objectid="{i - 1 if i > 3 else first}"/>' * 2
        + "</components></object>"
        for i in range(3, 43)
    )
    with pytest.raises(error, match=words):
        dses.read(write_3mf(tmp_path / "a.3mf", BOX, "meter", doubling, '<item objectid="42"/>'))


@pytest.mark.parametrize(
    "name",
    [
        "a.las",
        pytest.param("a.laz", marks=pytest.mark.skipif(not has_laszip, reason="needs LASzip")),
    ],
)
@pytest.mark.parametrize(("version", "layout"), [("1.2", 0), ("1.2", 3), ("1.4", 7)])
def test_las_and_laz(tmp_path, name, version, layout):
    las = laspy.create(file_version=version, point_format=layout)
    las.header.scales, las.header.offsets = [1e-4] * 3, [5e6, 4e5, 0]
    las.x, las.y, las.z = (POINTS + las.header.offsets).T
    if layout:
        las.red, las.green, las.blue = 257 * COLORS.T
        keys = struct.pack("<8H", 1, 1, 0, 1, 3076, 0, 1, 9002)
        wkt = b'COMPD_CS[PROJCS[GEOGCS[UNIT["d",0.017]],UNIT["ft",0.3048]],VERT_CS[UNIT["m",1]]]'
        las.vlrs.append(
            laspy.VLR("LASF_Projection", *((34735, "", keys) if layout == 3 else (2112, "", wkt)))
        )
    las.write(tmp_path / name)
    cloud = dses.read(tmp_path / name)
    z_to_feet = 1 / 0.3048 if layout == 7 else 1
    assert np.allclose(cloud.points - las.header.offsets, POINTS * [1, 1, z_to_feet], atol=1e-6)
    assert np.array_equal(cloud.colors, COLORS if layout else None)
    assert cloud.unit == ("ft" if layout else None)


@pytest.mark.parametrize("kind", ["u2", ">u2", "f4", "f8", "i4"])
@pytest.mark.parametrize(
    "options", [{"rowsperstrip": 7}, {"tile": (16, 32), "compression": "zlib"}]
)
def test_depth_tiff(command, tmp_path, rng, kind, options):
    depth = rng.integers(1, 5000, (37, 50)).astype(kind)
    tifffile.imwrite(tmp_path / "a.tif", depth, **options)
    assert np.array_equal(dses._files.read_frame(tmp_path / "a.tif", None)[0], depth)
    assert "needs its camera" in command.error("register", tmp_path / "a.tif", tmp_path / "a.tif")
    assert command.json("info", tmp_path / "a.tif")["max"] == [49, 36, depth.max()]
    assert command.json("info", tmp_path / "a.tif", "--camera", "50,50,25,18")["min"][0] < 0


@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_a_tiff_of_three_floats_is_a_cloud(tmp_path, planes):
    image = POINTS.reshape(2, 6, 3)
    stored = image if planes == "contig" else np.moveaxis(image, 2, 0)
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", planarconfig=planes)
    assert np.array_equal(dses.read(tmp_path / "a.tif").points, POINTS)


def test_what_expands_past_the_limit_is_refused_in_little_memory(command, tmp_path):
    packer = zlib.compressobj(wbits=31)
    member = packer.compress(bytes(1 << 24)) + packer.flush()
    (tmp_path / "a.gz").write_bytes(member * 65)
    with zipfile.ZipFile(tmp_path / "a.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.npy", bytes(99))
        archive.infolist()[0].file_size = 1 << 40
    for name in "a.gz", "a.npz":
        limited = [
            "sh",
            "-c",
            'ulimit -v 200000 && exec "$@"',
            "sh",
            command.path,
            "info",
            tmp_path / name,
        ]
        assert "more than 1 GiB" in subprocess.run(limited, capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        (None, "install libocct-data-exchange-dev"),
        ("exit 127", r"pip install 'dses\[cad\]'; or install libocct"),
        ("echo noise; echo noise >&2; kill -SEGV $$", "OpenCASCADE crashed"),
    ],
)
def test_a_plugin_may_be_missing_or_crash(tmp_path, monkeypatch, capfd, plugin, words):
    if plugin:
        (tmp_path / "dses-read-cad").write_text(f"#!/bin/sh\n{plugin}\n")
        (tmp_path / "dses-read-cad").chmod(0o755)
    (tmp_path / "a.step").write_text("ISO-10303-21;\n")
    monkeypatch.setenv("DSES_PLUGINS", str(tmp_path))
    before = os.listdir("/proc/self/fd")
    with pytest.raises(dses.FormatError, match=words):
        dses.read(tmp_path / "a.step")
    assert capfd.readouterr() == ("", "") and os.listdir("/proc/self/fd") == before


def test_no_heavy_library_is_loaded_at_the_start(command):
    loaded = subprocess.check_output(["ldd", command.path], text=True)
    assert not any(name in loaded for name in ("TK", "assimp", "tiff", "laszip", "stdc++"))


@needs_samples
@pytest.mark.filterwarnings("ignore::dses.FileWarning")
@pytest.mark.parametrize(
    "path",
    [SCREW, ASSIMP / "Collada/duck.dae", ASSIMP / "glTF2/BoxTextured-glTF-Binary/BoxTextured.glb"],
)
def test_damaged_files_give_a_sentence_and_print_nothing(tmp_path, capfd, path):
    whole = np.fromfile(path, np.uint8)
    with pytest.raises(dses.FormatError, match=f"a{path.suffix}: .* "):
        whole[: len(whole) // 2].tofile(tmp_path / f"a{path.suffix}")
        dses.read(tmp_path / f"a{path.suffix}")
    assert capfd.readouterr() == ("", "")


# These have no triangles, or are broken on purpose; version 1's GLB is cut short in the package.
NO_SURFACE = re.compile(
    "cameras.dae|lights.dae|Mode_(0[0-37-9]|10)|NoRootNode|wrongTypes|MissingBin|RecursiveNodes|"
    "SchemaFailures|AllIndicesOutOfRange|Infinites|texcoord_crash|/glTF/BoxTextured-glTF-Binary"
)


@needs_samples
def test_the_libraries_own_samples():
    suffixes = ".step", ".iges", ".gltf", ".glb", ".dae"
    paths = [
        p for folder in (OCCT, ASSIMP) for p in folder.rglob("*") if p.suffix.lower() in suffixes
    ]
    assert len(paths) > 70
    for path in paths:
        if NO_SURFACE.search(str(path)):
            with pytest.raises(dses.FormatError, match="glTF|GLB|COLLADA"):
                dses.read(path)
        else:
            assert area(dses.read(path)) > 0, path


def test_real_files_of_each_format(command, data):
    units = {
        "inch": "in",
        "0.0254 m": "in",
        "US survey foot": "ft",
        "1 m": "m",
        "met": "m",
        "milli": "mm",
    }
    for row in listed(data / "formats-more"):
        path = data / "formats-more" / row["file"]
        if path.suffix == ".laz" and not has_laszip:
            assert "laszip" in command.error("info", path)
            continue
        camera = ["--camera", path.with_name(path.stem + "_camera_info.yaml")] * (
            path.suffix == ".png"
        )
        info = command.json("info", path, *camera)
        low, high = (np.array([float(row[f"{end}_{a}"]) for a in "xyz"]) for end in ("min", "max"))
        assert (np.abs([info["min"] - low, info["max"] - high]) <= 1e-3 * (high - low)).all(), path
        assert info["area"] == pytest.approx(
            0 if row["area"] == "-" else float(row["area"]), 1e-3
        ), path
        assert info["unit"] == next(
            (units[u] for u in units if row["declared_unit"].startswith(u)), None
        )


@needs_samples
def test_a_view_in_metres_on_the_step_file_itself(command, tmp_path, rng):
    path = OCCT / "step/linkrods.step"
    part = dses.read(path)
    centre, size = part.points.mean(axis=0) / 1000, np.ptp(part.points, axis=0).max() / 1000
    camera = shapes.euler_pose((2.3, 0.55, 0.9), (0, 0, 3 * size)) @ shapes.euler_pose(
        (0, 0, 0), -centre
    )
    scan = shapes.scan(
        shapes.Shape(part.points / 1000, triangles=part.triangles), camera, size / 1000, rng
    )
    np.save(tmp_path / "scan.npy", scan.points)
    words = "register", tmp_path / "scan.npy", path, "--source-unit", "m"
    printed = command.json(*words)
    assert (printed["source_unit"], printed["target_unit"]) == ("m", "mm")
    assert angle_between(np.array(printed["transform"]), np.linalg.inv(camera)) < 0.3
    assert "converted from m to mm" in command.run(*words).stdout
    assert (
        dses.register(tmp_path / "scan.npy", path, source_unit="m").transform.tolist()
        == printed["transform"]
    )


@pytest.fixture
def brackets(tmp_path):
    """The same part in inches and in millimetres, which say so; and in metres, which does not."""
    part = shapes.make("bracket", cells=30)
    meshes = {
        u: trimesh.Trimesh(part.points / m, part.triangles)
        for u, m in [("inch", 0.0254), ("millimeter", 0.001), ("m", 1)]
    }
    meshes.pop("m").export(tmp_path / "m.ply")
    return *(
        write_3mf(tmp_path / f"{u}.3mf", mesh, u) for u, mesh in meshes.items()
    ), tmp_path / "m.ply"


def test_units_convert_only_when_both_are_known(command, brackets):
    inches, millimetres, metres = brackets
    for run in (
        lambda *files: command.json("register", *files, "--effort", "fast"),
        lambda *files: dses.register(*files, effort="fast").to_dict(),
    ):
        both = run(inches, millimetres)
        assert (both["source_unit"], both["target_unit"]) == ("in", "mm")
        assert np.allclose(both["transform"], np.eye(4), atol=0.02)
        one = run(metres, millimetres)
        assert (one["source_unit"], one["target_unit"], one["verdict"]) == (None, None, "no_match")
    assert "m.ply declares no unit" in command.error(
        "register", metres, inches, "--target-unit", "in"
    )
    assert (
        "declares in, but"
        in command.run("register", inches, inches, "--source-unit", "mm", "--timeout", 1).stderr
    )
    with pytest.warns(dses.FileWarning, match="declares in, but"):
        assert dses.register(inches, inches, source_unit="mm", timeout_ms=1).source_unit == "mm"


def test_models_of_several_units_take_the_first_ones(command, brackets, pair, tmp_path):
    inches, millimetres, _ = brackets
    np.save(tmp_path / "scan.npy", pair[0])
    done = command.run(
        "find",
        tmp_path / "scan.npy",
        millimetres,
        inches,
        "--source-unit",
        "m",
        "--count",
        1,
        "--json",
    )
    assert "inch.3mf was converted from in to mm" in done.stderr
    with pytest.warns(dses.FileWarning, match="from in to mm"):
        found = dses.find(
            tmp_path / "scan.npy", [millimetres, inches], source_unit="m", count=1
        ).to_dict()
    printed = json.loads(done.stdout)
    assert set(found) == set(printed) and found["models"] == printed["models"]
    for result in found, printed:
        shift = np.array(result["instances"][0]["model_to_scene"])[:3, 3]
        assert np.allclose(shift, 1000 * np.linalg.inv(pair[2])[:3, 3], atol=2)
