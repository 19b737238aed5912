"""Files that are easy to misread. Each is read rightly, or with a warning, or refused by name."""

import csv
import gzip
import io
import re
import struct
import warnings

import numpy as np
import pandas as pd
import pytest

import dses
from dses._files import read_pose

POINTS = np.random.default_rng(3).uniform(-50, 50, (12, 3)).round(3) + 0.0004
COLORS = np.random.default_rng(4).integers(0, 256, (12, 3))
FRAME = pd.DataFrame(POINTS, columns=["x", "y", "z"])
HOLED = FRAME.mask(np.eye(12, 3, dtype=bool)[:, ::-1])  # the first three rows each lack one value


def rows(template, values=POINTS):
    return "".join(template.format(*row, i=i) + "\n" for i, row in enumerate(values))


def saved(save, *arrays, **named):
    buffer = io.BytesIO()
    save(buffer, *arrays, **named)
    return buffer.getvalue()


def area(cloud):
    a, b, c = np.moveaxis(cloud.points[cloud.triangles], 1, 0)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.fixture
def read(tmp_path):
    def with_warning(name, contents):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            return dses.read(tmp_path / name), " ".join(str(w.message) for w in caught)

    return with_warning


WIDE = np.hstack([POINTS, POINTS / 100])
RECORDS = np.zeros(12, [("t", "M8[ns]"), ("normal", "f4", 3), ("xyz", "f8", 3)])
RECORDS["xyz"] = POINTS
QUIET = {
    "numbered.csv": pd.DataFrame(POINTS).to_csv(index=False),
    "numbered.tsv": pd.DataFrame(WIDE).to_csv(sep="\t"),
    "numbered german.csv": pd.DataFrame(WIDE).to_csv(sep=";", decimal=",", index=False),
    "filtered.csv": pd.DataFrame(POINTS, index=np.arange(12) ** 2).to_csv(),
    "r.csv": '"","V1","V2","V3"\n' + rows('"{i}",{},{},{}'),
    "r.txt": '"z" "x" "y"\n' + rows('"{i}" {2} {0} {1}'),
    "camel.csv": "Id,NormalX,XPosition,YPosition,ZPosition\n" + rows("{i},0,{},{},{}"),
    "location.csv": "Name;X Location (mm);Y Location (mm);Z Location (mm)\n" + rows("a;{};{};{}"),
    "paraview.csv": "i,Points_m_XYZ:0,Points_m_XYZ:1,Points_m_XYZ:2\n" + rows("7,{},{},{}"),
    "words.txt": "Point Nr X coord Y coord Z coord\n" + rows("{i} {} {} {}"),
    "more words.txt": "Target number X Y Z\n" + rows("{i} {} {} {}"),
    "colmap.txt": "# ID, X, Y, Z, ERROR, TRACK[] as (A, B)\n"
    + "".join(f"{i} {x} {y} {z} 0.5" + " 1 2" * i + "\n" for i, (x, y, z) in enumerate(POINTS)),
    "line breaks.csv": "note,x,y,z\n" + rows('"two\nlines, {i}",{},{},{}'),
    "inches.csv": "x,y,z,note\n" + rows('{},{},{},a 2" pipe'),
    "errors elsewhere.csv": "a,b,x,y,z\n" + rows("{i},#N/A,{},{},{}"),
    "repr.txt": repr(POINTS),
    "tuples.txt": rows("({}, {}, {})"),
    "labelled.asc": rows("X {} Y {} Z {}"),
    "joined.xyz.gz": gzip.compress(rows("{} {} {}").encode()[:99])
    + gzip.compress(rows("{} {} {}").encode()[99:]),
    "one.npz": saved(np.savez, POINTS),
    "named.npz": saved(np.savez_compressed, normals=-POINTS, points=POINTS),
    "axes.npz": saved(np.savez, **FRAME.to_dict("series")),
    "batch.npy": saved(np.save, POINTS.reshape(1, 1, 3, 4, 3)),
    "records.npy": saved(np.save, RECORDS),
    "continued.obj": "g C:\\parts\\\n" + rows("v {}\\\n {} \\\n{}"),
}
WARNED = {
    "transposed.txt": (rows(" ".join(["{}"] * 12), POINTS.T), "columns were read"),
    "transposed.csv": (FRAME.T.to_csv(), "columns were read"),
    "homogeneous.npy": (saved(np.save, np.vstack([POINTS.T, np.ones(12)])), "columns were read"),
    "batch.npy": (saved(np.save, POINTS.T[None]), "columns were read"),
    "planes.npy": (saved(np.save, POINTS.T.reshape(3, 2, 6)), "channels first"),
    "total.csv": ("n,x,y,z\n" + rows("p,{},{},{}") + "Total:,1,2,3\n", "sums up"),
    "stem.csv": ("id,CenterX,CenterY,CenterZ\n" + rows("{i},{},{},{}"), "columns 2 to 4"),
}


@pytest.mark.parametrize("name", QUIET)
def test_read_rightly_and_quietly(read, name):
    cloud, warning = read(name, QUIET[name])
    assert (np.allclose(cloud.points, POINTS, atol=1e-9), warning) == (True, "")


@pytest.mark.parametrize("name", WARNED)
def test_read_rightly_with_a_warning(read, name):
    cloud, warning = read(name, WARNED[name][0])
    assert np.allclose(cloud.points, POINTS, atol=1e-9) and WARNED[name][1] in warning


@pytest.mark.parametrize("missing", ["", "NA", "NaN", "null", "-1.#IND00", "1.#QNAN"])
@pytest.mark.parametrize(
    "options", [{}, {"index": False}, {"index": False, "header": False}, {"sep": "\t"}]
)
def test_rows_with_missing_values_are_dropped(read, missing, options):
    cloud, warning = read("a.csv", HOLED.to_csv(na_rep=missing, **options))
    assert (np.allclose(cloud.points, POINTS[3:]), warning) == (True, "")


DOUBTED = {
    "gaps.csv": (rows("{i}0,{},{},{}"), "row numbers"),
    "ids.txt": (rows("{3:.0f} {0} {1} {2}", np.hstack([POINTS, COLORS])), "row numbers"),
    "times.txt": (rows("17000000{i:02}.5 {} {} {}"), "times"),
    "grid.xyz": (rows("3 {3:.0f} {0} {1} {2}", np.hstack([POINTS, COLORS])), "a row and a column"),
    "whole.csv": (pd.DataFrame(COLORS).to_csv(index=False), "pandas"),
    "typed.xyz": ("0 1 2\n" + rows("{} {} {}"), "read as the heading"),
    "mixed.csv": ("0,1,2\n" + rows("{},{},{}") + "1,2.5,3\n", "read as a point"),
    "commas.csv": (rows('"1,{i:03}","2,500","3,125"'), "thousands"),
    "short.txt": (rows(" ".join(["{}"] * 8), POINTS.T), "three points"),
}


@pytest.mark.parametrize("name", DOUBTED)
def test_a_likely_misreading_is_warned_of(read, name):
    assert DOUBTED[name][1] in read(name, DOUBTED[name][0])[1]


REFUSED = {
    "survey.csv": (rows("50{i:02},{},{},{},TOPO"), "counts the rows"),
    "error.csv": ("n,x,y,z\na,#REF!,#REF!,1\n" + rows("b,{},{},{}"), "line 2: column 2 is '#REF!'"),
    "thousands.csv": ('x;y;z\n1,500;2,250;900\n"4,500";1,250;6,500\n', "thousands marks"),
    "offset.csv": (rows(",{},{},{}"), "empty in every row"),
    "depth.csv": (rows(",".join(["{}"] * 600), np.full((40, 600), 800)), "depth image"),
    "depth.npy": (saved(np.save, np.ones((48, 64))), "48 x 64"),
    "batches.npy": (saved(np.save, np.ones((2, 3, 20))), "transpose"),
    "two.npz": (saved(np.savez, a=POINTS, b=POINTS), "arrays a, b"),
    "doubles.bin": (np.abs(WIDE).tobytes(), "doubles"),
    "cut.ply.gz": (gzip.compress(rows("{} {} {}").encode())[:-12], "cut short"),
    "pointer.stl": ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "Git LFS"),
    "typo.ply": ("ply\nformat ascii 1.0\nelement vertex 1\nproprety float w\n", "proprety"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_cause(read, name):
    with pytest.raises(dses.FormatError, match=re.escape(REFUSED[name][1])):
        read(name, REFUSED[name][0])


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("width", [3, 4, 5, 6, 7])
def test_the_width_of_a_sweep_is_told_from_its_values(read, pair, rng, width, shuffled):
    points = pair[0][:840] - pair[0].min(axis=0) + (0, 0.2, 0.5)
    points = rng.permutation(points) if shuffled else points
    table = np.hstack([points, rng.uniform(0, 200, (840, 4)) / (1, 3, 9, 27)]).astype("<f4")
    cloud, warning = read("a.bin", table[:, :width].tobytes())
    assert np.array_equal(cloud.points, table[:, :3])
    assert ("guess" in warning) == (width != 4)


def shoelace(ring):
    x, y = np.transpose(ring)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("seed", range(12))
def test_concave_faces_are_covered_exactly(read, seed):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 4 + 5 * seed, endpoint=False)
    star = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(0.1, 1, (len(angles), 1))
    framed = [(0, 0), (9, 0), (9, 9), (0, 9), (0, 0), (3, 3), (3, 6), (6, 6), (6, 3), (3, 3)]
    comb = [(0, 0), (2, 0), (5, 0), (5, 3), (4, 3), (4, 1), (3, 1), (3, 3), (2, 3), (2, 1), (0, 1)]
    for flat in star, framed, comb:
        ring = np.roll(flat, seed, axis=0)[:: 1 if seed % 2 else -1]
        points = (
            ring @ np.linalg.qr(rng.normal(size=(3, 3)))[0][:2] + 100
            if seed % 3
            else ring @ np.eye(3)[1:]
        )
        face = "f " + " ".join(map(str, range(1, len(ring) + 1))) + "\n"
        cloud, _ = read("a.obj", face + rows("v {} {} {}", points))
        assert len(cloud.triangles) == len(ring) - 2
        assert area(cloud) == pytest.approx(shoelace(ring))


PLY = "ply\nformat ascii 1.0\n{}element vertex {}\n" + rows("property float {}", "xyz")


def test_strips_join_and_restart(read):
    strips = "element tristrips 1\nproperty list int int vertex_indices\nend_header\n"
    ladder = "".join(f"{i // 2} {i % 2} 0\n" for i in range(8))
    cloud, _ = read(
        "a.ply", PLY.format("", 8) + strips + ladder + "13 0 1 2 3 3 4 4 5 6 -1 5 6 7\n"
    )
    assert (len(cloud.triangles), area(cloud)) == (4, 2)


@pytest.mark.parametrize(("comment", "kept"), [("obj_info Width = 2; Height = 2\n", 2), ("", 4)])
def test_zeros_are_holes_only_in_a_grid(read, comment, kept):
    text = PLY.format(comment, 4) + "end_header\n0 0 0\n1 2 3\n0 0 0\n4 5 6\n"
    assert len(read("a.ply", text)[0].points) == kept


SPLAT = "".join(f"property float f_dc_{i}\n" for i in range(3)) + "end_header\n"
RADIUS = "".join(f"property uchar {name}\n" for name in ("r", "red", "green", "blue", "g"))
BOTH = np.hstack([POINTS, COLORS])
COLORED = {
    "a.pts": rows("{} {} {} 7 {:.0f} {:.0f} {:.0f}", BOTH),
    "leica.txt": rows("{} {} {} -1200 {:.0f} {:.0f} {:.0f}", BOTH),
    "a.xyzrgb": rows("{} {} {} {} {} {}", np.hstack([POINTS, COLORS / 255])),
    "a.npz": saved(np.savez, points=POINTS, colors=COLORS.astype("u2") * 257),
    "radius.ply": PLY.format("", 12)
    + RADIUS
    + "end_header\n"
    + rows("{} {} {} 1 {} {} {} 2", BOTH),
    "splat.ply": PLY.format("", 12)
    + SPLAT
    + rows("{} {} {} {} {} {}", np.hstack([POINTS, (COLORS / 255 - 0.5) * np.sqrt(4 * np.pi)])),
}


@pytest.mark.parametrize("name", COLORED)
def test_colours_are_found(read, name):
    assert np.array_equal(read(name, COLORED[name])[0].colors, COLORS)


@pytest.mark.parametrize(
    ("count", "header", "padding"), [(0, b"", b""), (2, "STL ".encode("utf-16-le") * 9, b"\0\0")]
)
def test_binary_stl_with_an_odd_header(read, count, header, padding):
    facets = b"".join(
        struct.pack("<12fH", 0, 0, 1, *three.flat, 0) for three in POINTS[:6].reshape(2, 9)
    )
    cloud, _ = read("a.stl", header.ljust(80, b"\0") + struct.pack("<I", count) + facets + padding)
    assert np.allclose(cloud.points, POINTS[:6])


POSE = np.array([[0.6, -0.8, 0, 0.5], [0.8, 0.6, 0, -2.25], [0, 0, 1, 3], [0, 0, 0, 1]])
POSES = {
    "npy": saved(np.save, np.asfortranarray(POSE)),
    "npz": saved(np.savez, T=POSE[None, :3], loss=[1]),
    "three rows": rows("{} {} {} {}", POSE[:3]),
    "kitti": " ".join(map(str, POSE[:3].flat)),
    "german rows": rows("{};{};{};{}", POSE[:3]).replace(".", ","),
    "json": '// made today\n{"size": [2, 3], "T_base_cam": ' + str(POSE.tolist()) + "}",
    "torch": f"tensor({POSE.tolist()}, device='cuda:0', grad_fn=<MmBackward0>)",
    "pandas": pd.DataFrame(POSE).to_csv(),
    "pandas, no index": pd.DataFrame(POSE).to_csv(index=False),
    "console": "[09:15:02] " + rows("{} {} {} {}", POSE),
    "redwood": "3 4 60\n" + rows("{} {} {} {}", POSE),
}


@pytest.mark.parametrize("name", POSES)
def test_poses_in_other_forms(tmp_path, name):
    contents = POSES[name]
    (tmp_path / "p").write_bytes(contents.encode() if isinstance(contents, str) else contents)
    assert np.array_equal(read_pose(tmp_path / "p"), POSE)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 2 3 0 0 0 1", "quaternion"),
        ("0.6 -0.8 0 0.8 0.6 0 0 0 1 0.5 -2.25 3", "there are 12"),
        (rows("{},{},{},{}", POSE).replace("-0.8", "(0.8)"), r"'\(0.8\)'"),
        (f'{{"a": {POSE.tolist()}, "b": {POSE.tolist()}}}', "2 others"),
    ],
)
def test_doubtful_poses_are_refused(tmp_path, text, words):
    (tmp_path / "p").write_text(text)
    with pytest.raises(dses.FormatError, match=words):
        read_pose(tmp_path / "p")


def listed(folder):
    return list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))


def test_ordinary_files_of_other_programs(command, data):
    for row in listed(data / "formats"):
        info = command.json("info", data / "formats" / row["file"])
        for key in ("points", "dropped", "triangles"):
            assert info[key] == int(row[key]), row["file"]
        for end in ("min", "max"):
            assert np.allclose(info[end], [float(row[f"{end}_{a}"]) for a in "xyz"], atol=1e-7), (
                row["file"]
            )


def test_no_known_trap_is_a_silent_misreading(command, data):
    """Where the table gives numbers they must agree, unless it also allows what we said instead."""
    for row in listed(data / "formats-failing"):
        path, right = data / "formats-failing" / row["file"], row["right"]
        may_speak = re.search("refusal|warning|message", right) or row["file"] == "ply_wrapped.ply"
        if row["kind"] == "pose":
            try:
                assert read_pose(path)[0].tolist() == [0, -1, 0, 0.1], row["file"]
            except dses.FormatError:
                assert may_speak, row["file"]
            continue
        done = command.run("info", path)
        if done.stderr and may_speak:
            continue
        info = command.json("info", path)
        stated = re.findall(r"(\d+) (point|triangle)|(area|min|max) ([-\d. ]+\d)", right)
        assert stated or info["format"] == "ptx", row["file"]
        for count, things, key, numbers in stated:
            expected = np.array((count or numbers).split(), float)
            assert np.allclose(info[key or things + "s"], expected), row["file"]
