"""What a file declares is honoured, or else named in a refusal or a warning."""

import base64
import json
import struct
import warnings
import zipfile

import laspy
import numpy as np
import pytest
import shapes
import tifffile
from laspy.vlrs.known import WktCoordinateSystemVlr
from test_formats import DAE

import dses

CORNERS = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]], np.float32)


def read(path, words=None):
    """With one warning that holds `words`, or with none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cloud = dses.read(path)
    assert [words in str(w.message) for w in caught if words] == ([True] if words else caught)
    return cloud


def gltf(path, mesh=(), primitive=(), node=(), **root):
    """One triangle. The other accessors are a skin's joints, weights and matrix."""
    data = CORNERS[1:].tobytes() + bytes(12) + np.tile(np.float32([1, 0, 0, 0]), 3).tobytes()
    data += np.tile(np.eye(4, dtype=np.float32), (3, 1)).tobytes()
    kinds = [(0, 5126, "VEC3"), (36, 5121, "VEC4"), (48, 5126, "VEC4"), (96, 5126, "MAT4")]
    uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0, **dict(node)}, {}],
        "meshes": [
            {"primitives": [{"attributes": {"POSITION": 0}, **dict(primitive)}], **dict(mesh)}
        ],
        "buffers": [{"byteLength": len(data), "uri": uri}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "accessors": [
            {"bufferView": 0, "byteOffset": at, "componentType": scalar, "type": kind, "count": 3}
            for at, scalar, kind in kinds
        ],
        **root,
    }
    text = json.dumps(document).encode()
    if path.suffix == ".glb":
        text += b" " * (-len(text) % 4)
        text = b"glTF" + struct.pack("<III", 2, 20 + len(text), len(text)) + b"JSON" + text
    path.write_bytes(text)
    return path


@pytest.mark.parametrize("name", ["a.gltf", "a.glb"])
@pytest.mark.parametrize(
    ("key", "extension"),
    [
        ("extensionsRequired", "KHR_mesh_quantization"),
        ("extensionsRequired", "EXT_meshopt_compression"),
        ("extensionsRequired", "ACME_not_yet_invented"),
        ("extensionsUsed", "EXT_mesh_gpu_instancing"),
    ],
)
def test_gltf_extensions_that_change_the_shape_are_refused(tmp_path, name, key, extension):
    with pytest.raises(dses.FormatError, match=extension):
        dses.read(gltf(tmp_path / name, **{key: ["KHR_materials_unlit", extension]}))


def test_gltf_extensions_of_looks_pass(tmp_path):
    listed = ["KHR_materials_unlit"]
    extras = {"note": "extensionsRequired: KHR_mesh_quantization"}
    path = gltf(
        tmp_path / "a.gltf", extensionsUsed=listed, extensionsRequired=listed, extras=extras
    )
    assert len(read(path).triangles) == 1


def test_gltf_morph_weights_and_skins_are_named(tmp_path):
    path, morphed = tmp_path / "a.gltf", {"targets": [{"POSITION": 0}]}
    read(gltf(path, {"weights": [0]}, morphed))
    read(gltf(path, {"weights": [1]}, morphed), "morph weights")
    read(gltf(path, {}, morphed, {"weights": [0.5]}), "morph weights")
    skinned = {"attributes": {"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2}}
    read(
        gltf(path, {}, skinned, {"skin": 0}, skins=[{"joints": [1], "inverseBindMatrices": 3}]),
        "skins",
    )


def test_a_nested_collada_unit_is_named(tmp_path):
    for metres, words in ((1, None), (0.001, "unit of its own, of 0.001 m")):
        nested = f'<geometry id="g"><asset><unit meter="{metres}"/></asset>'
        (tmp_path / "a.dae").write_text(DAE.format(1).replace('<geometry id="g">', nested))
        read(tmp_path / "a.dae", words)


def las(path, keys=None, wkt=None, layout=1, withheld=(0, 0, 0, 0)):
    file = laspy.create(point_format=layout, file_version="1.4")
    file.x, file.y, file.z = CORNERS.T
    file.withheld = withheld
    if keys:
        numbers = [1, 1, 0, len(keys), *(n for k, v in keys.items() for n in (k, 0, 1, v))]
        file.vlrs.append(laspy.VLR("LASF_Projection", 34735, "", np.uint16(numbers).tobytes()))
    if wkt:
        file.vlrs.append(WktCoordinateSystemVlr(wkt))
    file.write(path)
    return path


DEGREES = 'GEOGCS["WGS 84",UNIT["degree",0.0174532925199433]]'
METRES = f'PROJCS["UTM",{DEGREES},UNIT["metre",1]]'
FEET_UP = 'VERT_CS["NAVD88",UNIT["foot",0.3048]]'


@pytest.mark.parametrize(
    ("system", "unit", "height", "words"),
    [
        ({"keys": {3076: 9001, 4099: 9002}}, "m", 0.9144, None),
        ({"keys": {3076: 9002, 4096: 5703}}, "ft", 3 / 0.3048, None),
        ({"keys": {3072: 32633}}, "m", 3, None),
        ({"keys": {3072: 2227}}, None, 3, "EPSG code 2227"),
        ({"keys": {3076: 9005}}, None, 3, "EPSG code 9005"),
        ({"wkt": f'COMPD_CS["",{METRES},{FEET_UP}]'}, "m", 0.9144, None),
        ({"wkt": 'PROJCS[UNIT["foot",0.3048],VERTCS[UNIT["foot",1.0]]]'}, "ft", 3, None),
        ({"wkt": f'COMPD_CS["",{DEGREES},{FEET_UP}]'}, None, 3, "degrees"),
    ],
)
def test_las_units(tmp_path, system, unit, height, words):
    cloud = read(las(tmp_path / "a.las", **system), words)
    assert cloud.unit == unit and cloud.points.max(axis=0) == pytest.approx([1, 2, height])


@pytest.mark.parametrize("layout", [1, 6])
def test_withheld_las_points_are_left_out(tmp_path, layout):
    cloud = read(las(tmp_path / "a.las", layout=layout, withheld=(0, 1, 0, 0)), "withheld")
    assert cloud.points == pytest.approx(CORNERS[[0, 2, 3]])


def three_mf(path, attributes="", second="model"):
    """Two triangles, the second 30 under the first."""
    objects = "".join(
        f'<object id="{number}" type="{kind}"><mesh><vertices>'
        + "".join(f'<vertex x="{x}" y="{y}" z="{z - drop}"/>' for x, y, z in CORNERS[1:])
        + '</vertices><triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh></object>'
        for number, kind, drop in ((1, "model", 0), (2, second, 30))
    )
    build = '<build><item objectid="1"/><item objectid="2"/></build>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "3D/3dmodel.model",
            f"<model {attributes}><resources>{objects}</resources>{build}</model>",
        )
    return path


def test_3mf_extensions_and_supports(tmp_path):
    path = tmp_path / "a.3mf"
    required = 'xmlns:e="http://schemas.3mf.io/3dmanufacturing/{}/2023/07" requiredextensions="e"'
    assert len(read(three_mf(path, required.format("production"))).triangles) == 2
    with pytest.raises(dses.FormatError, match="booleanoperations"):
        dses.read(three_mf(path, required.format("booleanoperations")))
    for kind in ("support", "solidsupport"):
        assert read(three_mf(path, second=kind), "support objects").points.min() == 0


def slope(rows=40, columns=50):
    """A camera's view of a tilted plane, as rows by columns by x, y and z."""
    v, u = np.mgrid[:rows, :columns]
    z = 500 + 0.5 * u + 0.2 * v
    return np.dstack([(u - columns / 2) * z / 300, (v - rows / 2) * z / 300, z]).astype(np.float32)


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.uint16, np.int16, np.uint32])
def test_tiff_no_data_is_a_hole(command, tmp_path, kind):
    depth = slope()[..., 2].astype(kind)
    depth[:5] = 9999
    tifffile.imwrite(tmp_path / "a.tif", depth, extratags=[(42113, "s", 0, "9999", True)])
    info = command.json("info", tmp_path / "a.tif", "--camera", "300,300,25,20")
    assert info["points"] == 35 * 50 and info["max"][2] < 600


def test_tiff_channels_in_opencvs_order_are_named(tmp_path):
    for points, words in ((slope(), None), (slope()[..., ::-1], "z, y, x")):
        tifffile.imwrite(tmp_path / "a.tif", points, photometric="rgb")
        read(tmp_path / "a.tif", words)


def test_a_tiff_orientation_is_named(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", slope(), photometric="rgb", extratags=[(274, "H", 1, 4)])
    read(tmp_path / "a.tif", "orientation")


@pytest.mark.parametrize("in_sensor_frame", [False, True])
def test_the_rows_of_a_pcd_tell_its_frame(tmp_path, in_sensor_frame):
    pose = shapes.euler_pose((0, 0, np.pi / 2), (100, 200, 300))
    points = slope().reshape(-1, 3)
    points = points if in_sensor_frame else shapes.transformed(pose, points)
    header = (
        "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 50\nHEIGHT 40\n"
        f"VIEWPOINT 100 200 300 {0.5**0.5} 0 0 {0.5**0.5}\nPOINTS 2000\nDATA binary\n"
    )
    (tmp_path / "a.pcd").write_bytes(header.encode() + points.astype("<f4").tobytes())
    cloud = read(tmp_path / "a.pcd", "sensor's own frame" if in_sensor_frame else None)
    assert list(cloud.viewpoint) == ([0, 0, 0] if in_sensor_frame else [100, 200, 300])


def exr(path, channels, margin=0):
    """Uncompressed scan lines of floats. The display window is `margin` wider on the left."""
    names = sorted(channels)
    rows, columns = channels[names[0]].shape
    listed = b"".join(n.encode() + struct.pack("<xiiii", 2, 0, 1, 1) for n in names) + b"\0"
    attributes = [
        ("channels", "chlist", listed),
        ("compression", "compression", b"\0"),
        ("dataWindow", "box2i", struct.pack("<4i", 0, 0, columns - 1, rows - 1)),
        ("displayWindow", "box2i", struct.pack("<4i", -margin, 0, columns - 1, rows - 1)),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)),
        ("screenWindowCenter", "v2f", bytes(8)),
        ("screenWindowWidth", "float", struct.pack("<f", 1)),
    ]
    header = b"v/1\x01\x02\0\0\0" + b"".join(
        f"{name}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value
        for name, kind, value in attributes
    )
    lines = [
        struct.pack("<ii", y, 4 * columns * len(names))
        + b"".join(channels[name][y].astype("<f4").tobytes() for name in names)
        for y in range(rows)
    ]
    offsets = len(header) + 1 + 8 * rows + len(lines[0]) * np.arange(rows)
    path.write_bytes(header + b"\0" + offsets.astype("<u8").tobytes() + b"".join(lines))
    return path


@pytest.mark.parametrize(
    ("same", "other", "margin"),
    [("Y", "", 0), ("Z", "R G B", 0), ("R G B", "A", 0), ("View.Depth.Z", "View.R", 7)],
)
def test_exr_depth(command, tmp_path, same, other, margin):
    points = slope()
    depth = np.where(np.arange(40)[:, None] < 5, 1e10, points[..., 2])
    channels = dict.fromkeys(same.split(), depth) | dict.fromkeys(other.split(), 0 * depth + 1)
    path = exr(tmp_path / "a.exr", channels, margin)
    info = command.json("info", path, "--camera", f"300,300,{25 + margin},20")
    assert info["points"] == 35 * 50
    assert info["min"] == pytest.approx(points[5:].min(axis=(0, 1)), abs=1e-3)


def test_exr_that_is_no_depth_image_is_refused(command, tmp_path):
    path, camera = tmp_path / "a.exr", ("--camera", "300,300,25,20")
    exr(path, dict(zip("RGB", np.moveaxis(slope(), 2, 0))))
    assert "channels B and G differ" in command.error("info", path, *camera)
    path.write_bytes(exr(path, {"Z": slope()[..., 2]}).read_bytes()[:-100])
    assert "OpenEXR cannot read it" in command.error("info", path, *camera)


@pytest.mark.parametrize("camera", ["inf,300,25,20", "300,300,inf,20", "0,300,25,20"])
def test_info_refuses_a_camera_that_is_not_finite(command, tmp_path, camera):
    np.save(tmp_path / "a.npy", slope()[..., 2])
    assert "must be finite" in command.error("info", tmp_path / "a.npy", "--camera", camera)
