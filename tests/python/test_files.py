"""The readers, through the command: `-o` under a locked pose writes back exactly what was read."""

import io
import json
import struct

import numpy as np
import pytest
from shapes import read_ply

POINTS = np.array([[1.5, -2, 3], [4, 5.25, -6], [7, 8, 9.125], [-10, 11, 0.5]])
COLORS = np.array([[255, 0, 10], [1, 2, 3], [40, 50, 60], [7, 8, 200]])
LOCKED = "--rotation-range", 0, "--translation-range", 0


def rows(template, values=POINTS):
    return "".join(template.format(*row, i=i) + "\n" for i, row in enumerate(values))


PLAIN, COLORED = (
    rows("{} {} {}"),
    rows("{} {} {} {:.0f} {:.0f} {:.0f}", np.hstack([POINTS, COLORS])),
)
PLY = "ply\nformat {} 1.0\nobj_info a b\nelement vertex 4\n" + "".join(
    f"property {{0}} {a}\n" for a in "xyz"
).replace("{0}", "{kind}")
PLY_TEXT = (
    PLY.format("ascii", kind="double")
    + "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    + PLAIN
    + "4 0 1 2 3\n"
)
PCD = "# a comment\nVERSION .7\nFIELDS {}\nSIZE {}\nTYPE {}\nWIDTH 2\nHEIGHT 2\nPOINTS 4\nDATA {}\n"
TEXTS = {
    "a.ply": PLY_TEXT,
    "a.pcd": PCD.format("x y z", "8 8 8", "f f f", "ascii") + PLAIN,
    "glued.off": "OFF4 1 0\n" + PLAIN + "4 0 1 2 3\n",
    "quad.obj": "# a comment\n" + rows("v {} {} {}") + "f 1/1/1 2//2 \\\n -2 -1\n",
    "faceless.obj": rows("v {} {} {}"),
    "a.xyz": PLAIN,
    "blocks.pts": "2\n" + rows("{} {} {} 9", POINTS[:2]) + "2\n" + rows("{} {} {} 9", POINTS[2:]),
    "title.txt": "Scan 3 of the left bracket, 2024\n\n// by the line scanner\n"
    + rows("  {}\t {}   {} # fine"),
    "named.csv": 'id,"Z [m]",nx,Y,pos_x\n' + rows("p{i},{2},0,{1},{0}") + ",,,,\n",
    "german.csv": "sep=;\nx;y;z\n" + rows("{};{};{};").replace(".", ","),
    "spaces.txt": PLAIN.replace(".", ",").replace("-", "\u2212"),
    "quoted.csv": rows('"{}","{}","{}"').replace(".", ","),
    "cloudcompare.txt": "//Y,X,Z\n4\n" + rows("{1:e},{0:+},{2}"),
    "pandas.csv": ",0,1,2\n" + rows("{i},{},{},{}"),
    "tabs.tsv": "\tx\ty\tz\n" + rows("{i}\t{}\t{}\t{}"),
}
SAVES = {
    "plain": lambda text: text.encode(),
    "bom crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr, no last": lambda text: text.replace("\n", "\r").rstrip("\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be, blank rows": lambda text: text.replace("\n", "\n\n").encode("utf-16-be"),
}


@pytest.fixture
def read(command, tmp_path):
    def through_the_command(name, contents):
        path, copy = tmp_path / name, tmp_path / "copy.ply"
        path.write_bytes(contents)
        done = command.run("register", path, path, "-o", copy, *LOCKED)
        assert (done.returncode < 2, done.stderr) == (True, "")
        return read_ply(copy)

    return through_the_command


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("name", TEXTS)
def test_text_reads_the_same_however_it_was_saved(read, name, save):
    shape = read(name, SAVES[save](TEXTS[name]))
    assert np.allclose(shape.points, POINTS, atol=1e-12)
    if name in ("a.ply", "glued.off", "quad.obj"):
        assert shape.triangles.tolist() == [[0, 1, 2], [0, 2, 3]]


@pytest.mark.parametrize("line_end", ["\n", "\r", "\r\n"])
@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize(
    ("kind", "code"),
    [("double", "f8"), ("short", "i2"), ("int8", "i1"), ("float", "f4"), ("half", "f2")],
)
def test_binary_ply_of_any_type(read, kind, code, order, line_end):
    header = (PLY.format(f"binary_{order}_endian", kind=kind) + "end_header\n").replace(
        "\n", line_end
    )
    points = np.vstack(
        [[10, 10, 10], POINTS[1:].round()]
    )  # as int8, the data starts with a line feed
    body = points.astype(("<" if order == "little" else ">") + code).tobytes()
    assert np.allclose(read("a.dat", header.encode() + body).points, points, atol=1e-12)


def saved(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


PACKED = COLORS @ (65536, 256, 1)
RECORDS = np.rec.fromarrays(
    [*POINTS.T, *COLORS.T], formats="f8,f4,>f8,u1,u1,u1", names="x,y,z,red,green,blue"
)
BINARIES = {
    "mixed.pcd": PCD.format("i x y z rgb", "2 8 4 8 4", "u f f f f", "binary").encode()
    + b"".join(struct.pack("<HdfdI", 7, *p, c) for p, c in zip(POINTS, PACKED)),
    "colored.pcd": (
        PCD.format("x y z rgb", "4 4 4 4", "F F F F", "ascii")
        + rows("{} {} {} {:.9g}", np.column_stack([POINTS, PACKED.astype("u4").view("f4")]))
    ).encode(),
    "records.npy": saved(np.asarray(RECORDS)),
    "colored.xyz": COLORED.encode(),
    "colored.off": ("COFF\n4 0 0\n" + COLORED).encode(),
    "colored.obj": rows("v {} {} {} {} {} {}", np.hstack([POINTS, COLORS / 255])).encode(),
    "fortran.npy": saved(np.asfortranarray(np.hstack([POINTS, POINTS]), ">f4")),
    "image.npy": saved(np.vstack([POINTS, np.full((2, 3), np.nan)]).reshape(2, 3, 3)),
    "sweep.bin": np.column_stack([POINTS, [0.5] * 4]).astype("<f4").tobytes(),
}


@pytest.mark.parametrize("name", BINARIES)
def test_other_layouts_and_their_colours(read, name):
    shape = read(name, BINARIES[name])
    assert np.allclose(shape.points, POINTS, atol=1e-12)
    assert np.array_equal(
        shape.colors, COLORS if name.startswith(("mixed", "colored", "records")) else None
    )


def test_binary_stl_may_begin_with_solid(read):
    facet = struct.pack("<12fH", 0, 0, 1, *POINTS[:3].flat, 0)
    assert np.allclose(
        read("a.stl", b"solid part".ljust(80) + struct.pack("<I", 1) + facet).points, POINTS[:3]
    )


@pytest.mark.parametrize(
    ("name", "contents", "words"),
    [
        ("a.xyz", "1 2.O 3\n" + PLAIN, "line 1: column 2 is '2.O'"),
        ("a.xyz", PLAIN + "1 2\n", "line 5: the row has 2 fields"),
        ("a.csv", "x,y,z\n1,5,2,5,3,5\n", "decimal commas"),
        ("a.csv", "x;y;z\n1,234;2;3\n4.5;5;6\n", "line 3"),
        ("a.csv", "x,y,intensity\n1,2,3\n", "only two"),
        ("a.csv", rows("{i},{},{},{}"), "counts the rows"),
        ("a.csv", "x,y,z\n1,2,3\n#DIV/0!,2,3\n", "line 3: the row starts with a spreadsheet"),
        ("a.pts", "9\n" + PLAIN, "5 short"),
        ("a.ply", PLY_TEXT.replace("vertex 4", "vertex 4000000000"), "cut short"),
        ("a.ply", PLY_TEXT.replace("2 3\n", "2 4\n"), "line 15: a face uses vertex index 4"),
        ("a.obj", rows("v {} {} {}") + "f 1 2 9\nv 0 0 0\n", "line 5: a face uses vertex 9"),
        ("a.pcd", PCD.format("x y", "4 4", "F F", "ascii"), "no z coordinate"),
        ("a.ply", "", "empty"),
        ("a.dat", "LASF\0\0", "LAS"),
        ("a.dat", "Kaydara FBX", "FBX"),
        ("a.txt", "ISO-10303-21;\nHEADER;", "STEP"),
        ("a.json", '{"asset": {}}', "glTF"),
    ],
)
def test_damage_is_named(command, tmp_path, name, contents, words):
    (tmp_path / name).write_text(contents)
    message = command.error("info", tmp_path / name)
    assert name in message
    assert words in message


def test_faces_without_corners_are_left_with_a_warning(command, tmp_path):
    (tmp_path / "a.ply").write_text(PLY_TEXT.replace("vertex_indices", "corners"))
    assert "vertex_indices" in command.run("info", tmp_path / "a.ply").stderr


@pytest.mark.parametrize("name", ["a.ply", "a.pcd", "glued.off", "blocks.pts"])
def test_surplus_records_are_left_with_a_warning(command, tmp_path, name):
    (tmp_path / name).write_text(TEXTS[name] + "3 0 1 2\n")
    done = command.run("info", tmp_path / name, "--json")
    assert json.loads(done.stdout)["points"] == 4
    assert "more" in done.stderr


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("form", ["rows", "numpy", "json", "german", "one line"])
def test_a_pose_reads_in_any_form(command, files, tmp_path, form, save):
    pose = np.array([[0, -1, 0, 0.5], [1, 0, 0, -2.25], [0, 0, 1, 3], [0, 0, 0, 1]])
    text = {
        "rows": "Pose of the gripper\n# in metres\n" + rows("{} {} {} {}", pose),
        "numpy": "T = " + repr(pose.astype(np.float32)) + "\n",
        "json": json.dumps({"loss": 1, "transform": pose.tolist(), "poses": [[1]]}, indent=1),
        "german": rows("{};{};{};{}", pose).replace(".", ","),
        "one line": ",".join(f"{value:g}" for value in pose.flat),
    }[form]
    (tmp_path / "pose.txt").write_bytes(SAVES[save](text))
    assert np.allclose(
        command.json("register", *files, "--init", tmp_path / "pose.txt", *LOCKED)["transform"],
        pose,
        atol=1e-12,
    )
