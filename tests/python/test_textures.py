"""Reading pictures, and the textures of meshes."""

import base64
import io
import json
import struct
import warnings
from pathlib import Path

import cartons
import frame_sets
import numpy as np
import pytest
import trimesh
from cartons import atlas
from PIL import Image

import dses
from dses._files import read_image


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(atlas()).save("label.png")
    with warnings.catch_warnings():
        warnings.simplefilter("error", dses.FileWarning)
        yield


def assert_printed(cloud):
    """Inside each triangle, the colour is the one that the carton has at that place."""
    cloud = dses.Target(cloud)._model
    weights = np.random.default_rng(0).dirichlet((3, 3, 3), 40)
    assert len(cloud.triangles) == 12
    for corners, uvs, index in zip(cloud.points[cloud.triangles], cloud.uvs, cloud.texture_indices):
        axis = np.ptp(corners, axis=0).argmin()
        true = cartons.uv_of(weights @ corners, axis, corners[0, axis] > 0)
        ours = cartons.texels(cloud.textures[index], weights @ uvs)
        assert (ours == cartons.texels(atlas(), true)).mean() > 0.9


def obj(library="box.mtl", material="map_Kd label.png"):
    points, _, uvs = cartons.mesh()
    lines = [f"mtllib {library}", *(f"v {x} {y} {z}" for x, y, z in points)]
    lines += [*(f"vt {u} {v}" for u, v in uvs[::-1]), "usemtl my label"]
    lines += [
        "f " + " ".join(f"{i + 1}/{-1 - i}/1" for i in range(k, k + 4)) for k in range(0, 24, 4)
    ]
    Path("box.obj").write_text("\n".join(lines))
    Path("box.mtl").write_text(f"newmtl other\nKd 1 0 0\n\nnewmtl my label\nKd 1 1 1\n{material}\n")
    return "box.obj"


@pytest.mark.parametrize(
    "name",
    [
        "label.png",
        "./LABEL.PNG",
        r"C:\Users\someone\My Textures\label.png",
        "/home/elsewhere/label.png",
        r"maps\my label.png",
        '"maps/my label.png"',
        "-bm 0.5 -clamp on -s 1 1 1 label.png # a comment",
    ],
)
def test_an_obj_finds_its_texture(name):
    Path("maps").mkdir()
    Path("maps/my label.png").write_bytes(Path("label.png").read_bytes())
    assert_printed(dses.read(Path(obj(material=f"map_Kd {name}")).absolute()))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_library_may_be_as_windows_saves_it(encoding):
    obj(r"D:\export\box.mtl")
    Path("box.mtl").write_text("newmtl my label\r\n\tmap_Kd label.png\r\n", encoding)
    assert_printed(dses.read("box.obj"))


def test_a_maps_scale_and_offset_apply():
    moved = dses.read(obj(material="map_Kd -o 0.25 0.5 -s 2 3 label.png")).uvs
    assert np.allclose(moved, dses.read(obj()).uvs * [2, 3] + [0.25, 0.5])


@pytest.mark.parametrize(
    ("library", "texture", "named"),
    [
        ("box.mtl", "lost.png", "lost.png"),
        ("lost.mtl", "", "lost.mtl"),
        ("label.png", "", "a material that its library lacks"),
        ("box.mtl", "box.obj", "box.obj: a colour"),
        ("box.mtl", "/dev/zero", "zero"),
    ],
)
def test_a_texture_that_cannot_be_read_is_a_warning(command, library, texture, named):
    with pytest.warns(dses.FileWarning, match=named):
        cloud = dses.read(obj(library, f"map_Kd {texture}"))
    assert len(cloud.triangles) == 12 and not cloud.textures
    assert named in command.run("info", "box.obj").stderr


def test_flat_materials_count_only_if_they_differ(command):
    assert not dses.read(obj(material="")).textures
    assert not command.json("info", "box.obj")["colors"]
    Path("box.obj").write_text(Path("box.obj").read_text() + "\nusemtl other\nf 1 2 7")
    cloud = dses.read("box.obj")
    colors = [tuple(cloud.textures[i].ravel()) for i in cloud.texture_indices]
    assert colors == [(255, 255, 255)] * 12 + [(255, 0, 0)]
    assert command.json("info", "box.obj")["colors"]


def test_uvs_follow_faces_that_are_cut_or_dropped():
    obj()
    corners = np.array([(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]) / 2
    lines = ["mtllib box.mtl", "usemtl my label", *(f"v {x} {y} 0\nvt {x} {y}" for x, y in corners)]
    lines += ["v nan 0 0", "f 7/1 1/3 2/5", "f " + " ".join(f"{i}/{i}" for i in range(1, 7))]
    Path("ell.obj").write_text("\n".join(lines))
    cloud = dses.read("ell.obj")
    assert len(cloud.uvs) == 4 and np.array_equal(cloud.uvs, cloud.points[cloud.triangles][..., :2])


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("names", ["texture_u texture_v", "s t", "texcoord"])
def test_a_ply_has_its_uvs_by_vertex_or_by_face(names, binary):
    points, triangles, uvs = cartons.mesh()
    by_face = names == "texcoord"
    header = ["ply", f"format {'binary_little_endian' if binary else 'ascii'} 1.0"]
    header += ["comment TextureFile unused.png"] * by_face + ["comment TextureFile label.png"]
    header += [
        "element vertex 24",
        *(f"property float {n}" for n in ["x", "y", "z", *names.split() * (not by_face)]),
    ]
    header += ["element face 12", "property list uchar int vertex_indices"]
    header += ["property list uchar float texcoord", "property int texnumber"] * by_face
    rows = [("3f", p) if by_face else ("5f", [*p, *uv]) for p, uv in zip(points, uvs)]
    rows += [
        ("B3iB6fi", [3, *t, 6, *uvs[t].ravel(), 1]) if by_face else ("B3i", [3, *t])
        for t in triangles
    ]
    body = (
        struct.pack("<" + f, *row) if binary else " ".join(map(str, [*row, "\n"])).encode()
        for f, row in rows
    )
    Path("box.ply").write_bytes("\n".join([*header, "end_header\n"]).encode() + b"".join(body))
    assert_printed(dses.read("box.ply"))


def textured_trimesh(faces=slice(None)):
    points, triangles, uvs = cartons.mesh()
    visual = trimesh.visual.TextureVisuals(uvs, image=Image.fromarray(atlas()))
    return trimesh.Trimesh(points, triangles[faces], visual=visual, process=False)


def test_trimesh_and_glb_keep_their_textures():
    scene = trimesh.Scene([textured_trimesh(slice(5)), textured_trimesh(slice(5, 12))])
    scene.export("box.glb")
    for thing in textured_trimesh(), scene, "box.glb", trimesh.load("box.glb"):
        assert_printed(thing)


def gltf(attribute, values, **more):
    points, triangles, _ = cartons.mesh()
    arrays = [np.float32(array[triangles.ravel()]) for array in (points, values)]
    uris = ["data:application/octet-stream;base64," + base64.b64encode(a).decode() for a in arrays]
    primitive = {"attributes": {"POSITION": 0, attribute: 1}} | ({"material": 0} if more else {})
    accessors = [
        {"bufferView": i, "componentType": 5126, "count": 36, "type": f"VEC{a.shape[1]}"}
        for i, a in enumerate(arrays)
    ]
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "accessors": accessors,
        "bufferViews": [{"buffer": i, "byteLength": a.nbytes} for i, a in enumerate(arrays)],
        "buffers": [{"uri": uri, "byteLength": a.nbytes} for uri, a in zip(uris, arrays)],
    }
    Path("box.gltf").write_text(json.dumps(document | more))
    return "box.gltf"


def textured_gltf(uri, scale=(1, 1), offset=(0, 0)):
    uvs = (cartons.mesh()[2] * [1, -1] + [0, 1] - offset) / scale  # its v runs down
    moved = {"KHR_texture_transform": {"scale": scale, "offset": offset}}
    texture = {"index": 0, "extensions": moved}
    return gltf(
        "TEXCOORD_0",
        uvs,
        materials=[{"pbrMetallicRoughness": {"baseColorTexture": texture}}],
        textures=[{"source": 0}],
        images=[{"uri": uri}],
        extensionsUsed=list(moved),
    )


def test_gltf_names_or_holds_its_texture():
    Path("my label.png").write_bytes(Path("label.png").read_bytes())
    held = "data:image/png;base64," + base64.b64encode(Path("label.png").read_bytes()).decode()
    for uri in "my%20label.png", held:
        assert_printed(dses.read(textured_gltf(uri)))
    assert_printed(dses.read(textured_gltf("label.png", (2, 4), (0.25, 0.125))))
    with pytest.warns(dses.FileWarning, match="lost.png"):
        assert not dses.read(textured_gltf("lost.png")).textures


def test_gltf_vertex_colours_are_linear():
    colors = dses.read(gltf("COLOR_0", np.tile([0.2158, 0.002, 1], (24, 1)))).colors
    assert np.array_equal(np.unique(colors, axis=0), [[128, 7, 255]])


def test_collada_names_its_texture():
    points, triangles, uvs = cartons.mesh()

    def source(name, values, axes):
        numbers, fields = (
            " ".join(map(str, values.ravel())),
            (f'<param name="{a}" type="float"/>' for a in axes),
        )
        return f"""<source id="{name}"><float_array id="{name}s" count="{values.size}">
        {numbers}</float_array>
            <technique_common><accessor source="#{name}s" count="24" stride="{len(axes)}">
            {"".join(fields)}</accessor></technique_common></source>"""

    Path("box.dae").write_text(f"""<?xml version="1.0"?>
        <COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
        <library_images><image id="i"><init_from>file:///C:/maps/label.png</init_from>
        </image></library_images>
        <library_effects><effect id="e"><profile_COMMON>
        <newparam sid="s"><surface type="2D"><init_from>i</init_from></surface></newparam>
        <newparam sid="t"><sampler2D><source>s</source></sampler2D></newparam>
        <technique sid="c"><lambert><diffuse><texture texture="t" texcoord="UV"/></diffuse>
        </lambert>
        </technique></profile_COMMON></effect></library_effects>
        <library_materials><material id="m"><instance_effect url="#e"/></material>
        </library_materials>
        <library_geometries><geometry id="g"><mesh>
        {source("p", points, "XYZ")}{source("uv", uvs, "ST")}
        <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        <triangles count="12" material="m"><input semantic="VERTEX" source="#v" offset="0"/>
        <input semantic="TEXCOORD" source="#uv" offset="0" set="0"/>
        <p>{" ".join(map(str, triangles.ravel()))}</p></triangles></mesh></geometry>
        </library_geometries>
        <library_visual_scenes><visual_scene id="w"><node><instance_geometry url="#g">
        <bind_material>
        <technique_common><instance_material symbol="m" target="#m"/></technique_common>
        </bind_material>
        </instance_geometry></node></visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#w"/></scene></COLLADA>""")
    assert_printed(dses.read("box.dae"))


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "L", "LA", "1"])
def test_a_png_of_any_kind_is_a_picture(mode):
    image = Image.fromarray(atlas()).convert(mode)
    image.save("a.png")
    assert np.array_equal(read_image("a.png"), image.convert("RGB"))


@pytest.mark.parametrize(("mode", "progressive"), [("RGB", False), ("RGB", True), ("L", False)])
def test_a_jpeg_is_read_whole_or_not_at_all(mode, progressive):
    file = io.BytesIO()
    Image.fromarray(atlas()).convert(mode).save(file, "jpeg", progressive=progressive)
    Path("a.jpg").write_bytes(file.getvalue())
    assert np.abs(read_image("a.jpg") - np.int16(Image.open(file).convert("RGB"))).mean() < 1
    for length in 3, 100, len(file.getvalue()) // 2:
        Path("a.jpg").write_bytes(file.getvalue()[:length])
        with pytest.raises(dses.FormatError, match=r"a\.jpg: the JPEG is damaged"):
            read_image("a.jpg")


def test_scanned_textures_give_the_true_poses(data):
    frame = frame_sets.load("ycbv", 0, 0, pictured=True)[1]
    for number in 2, 5:
        model = data / f"frames/ycbv/models_textured/obj_{number:06}.obj"
        options = {"camera": frame.camera, "depth_scale": frame.depth_scale, "rgb": frame.rgb}
        (found,) = dses.find(frame.pixels, model, count=1, **options)
        assert frame_sets.is_right(frame, number, found.model_to_scene, symmetric=False)
        assert found.presence > 0.9 and not found.symmetric
