"""E57 files from libE57Format, and from a writer here for what that does not write."""

import struct

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import dses
from dses._files import read_scans


def crc32c(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc ^ 0xFFFFFFFF


def packed(values, bits):
    whole = sum(int(value) << bits * i for i, value in enumerate(values))
    return whole.to_bytes(-(-bits * len(values) // 8), "little")


def packet(streams):
    body = struct.pack(f"<{len(streams) + 1}H", len(streams), *map(len, streams)) + b"".join(
        streams
    )
    body += bytes(-len(body) % 4)
    return struct.pack("<BBH", 1, 0, len(body) + 3) + body


def e57(prototype, streams, count, more="", version=1):
    """The streams are cut at an odd byte, with an empty packet between their halves."""
    packets = packet([s[:3] for s in streams]) + b"\2\0\3\0" + packet([s[3:] for s in streams])
    section = struct.pack("<B7xQQQ", 1, 32 + len(packets), 80, 0) + packets
    points = f'<points type="CompressedVector" fileOffset="48" recordCount="{count}">'
    points += f'<prototype type="Structure">{prototype}</prototype><codecs type="Vector"/></points>'
    xml = f"<e57Root><data3D><vectorChild>{more}{points}</vectorChild></data3D></e57Root>".encode()
    start = 48 + len(section)
    pages = -(-(start + len(xml)) // 1020)
    header = struct.pack(
        "<8sIIQQQQ",
        b"ASTM-E57",
        version,
        0,
        1024 * pages,
        start + start // 1020 * 4,
        len(xml),
        1024,
    )
    logical = (header + section + xml).ljust(1020 * pages, b"\0")
    chunks = (logical[1020 * i : 1020 * i + 1020] for i in range(pages))
    return b"".join(chunk + struct.pack(">I", crc32c(chunk)) for chunk in chunks)


SPHERICAL = """
    <x:extra type="Structure">
        <x:a type="Integer" minimum="0" maximum="2"/><x:b type="Float"/></x:extra>
    <sphericalRange type="ScaledInteger" minimum="-5" maximum="8000" scale="0.001" offset="1"/>
    <sphericalAzimuth type="Float" precision="single"/>
    <sphericalElevation type="Integer" minimum="1" maximum="1"/>
    <colorRed type="Integer" minimum="0" maximum="65535"/>
    <colorGreen type="Float"/>
    <colorBlue type="Integer" minimum="0" maximum="15"/>
    <sphericalInvalidState type="Integer" minimum="0" maximum="2"/>"""
STREAMS = [
    packed([0] * 3, 2),
    bytes(24),
    packed([1005, 7005, 5], 13),
    np.array([0, 0.5, 2], "<f4").tobytes(),
    b"",
    packed([65535, 0, 0], 16),
    np.array([0, 1, 0], "<f8").tobytes(),
    packed([3, 15, 0], 4),
    packed([0, 0, 2], 2),
]


def written(tmp_path, data):
    (tmp_path / "scan.e57").write_bytes(data)
    return tmp_path / "scan.e57"


def test_scans_from_libe57format_keep_their_poses_colours_and_viewpoints(command, tmp_path, rng):
    pye57 = pytest.importorskip("pye57")
    path, expected = tmp_path / "scans.e57", []
    with pye57.E57(str(path), mode="w") as file:
        for count in 9000, 40:
            points, colors = rng.normal(size=(count, 3)), rng.integers(0, 256, (count, 3), np.uint8)
            turn, shift, invalid = (
                Rotation.random(None, rng),
                rng.normal(0, 9, 3),
                rng.random(count) < 0.1,
            )
            names = "cartesianX", "cartesianY", "cartesianZ", "colorRed", "colorGreen", "colorBlue"
            fields = dict(
                zip(names, [*points.T, *colors.T]), cartesianInvalidState=invalid.astype("i1")
            )
            file.write_scan_raw(fields, rotation=np.roll(turn.as_quat(), 1), translation=shift)
            expected.append((turn.apply(points[~invalid]) + shift, colors[~invalid], shift))
    for scan, (points, colors, shift) in zip(read_scans(path), expected, strict=True):
        assert np.allclose(scan.points, points, atol=1e-6) and np.array_equal(scan.colors, colors)
        assert np.allclose(scan.viewpoint, shift) and scan.unit == "m"
    info = command.json("info", path)
    assert (info["format"], info["viewpoint"]) == ("e57", None)
    assert info["points"] == sum(len(own[0]) for own in expected)
    assert command.json("merge", path, "--unit", "mm")["unit"] == "mm"


def test_spherical_coordinates_odd_widths_and_extensions(tmp_path):
    pose = '<pose><translation><x type="Float">\n 2 </x><y type="Float"/></translation></pose>'
    cloud = dses.read(written(tmp_path, e57(SPHERICAL, STREAMS, 3, pose)))
    ranges, azimuths = np.array([[2], [8]]), np.array([0, 0.5])
    rays = np.column_stack(
        [np.cos(1) * np.cos(azimuths), np.cos(1) * np.sin(azimuths), [np.sin(1)] * 2]
    )
    assert np.allclose(cloud.points, ranges * rays + [2, 0, 0])
    assert cloud.colors.tolist() == [[255, 0, 51], [0, 255, 255]]
    assert cloud.viewpoint.tolist() == [2, 0, 0]


GOOD = e57(SPHERICAL, STREAMS, 3)
CONSTANT = "".join(f'<cartesian{a} type="Integer" minimum="1" maximum="1"/>' for a in "XYZ")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (GOOD[:700], "cut short"),
        (GOOD[:100] + b"?" + GOOD[101:], "checksum does not match"),
        (e57(SPHERICAL, STREAMS, 3, version=2), "version 2"),
        (e57(SPHERICAL, STREAMS, 4), "fewer points than it declares"),
        (e57(SPHERICAL, STREAMS[1:], 3), "does not match its scan's prototype"),
        (e57(CONSTANT, [b""] * 3, 10**8), "more points than the file can hold"),
        (e57(SPHERICAL.replace("sphericalRange", "r"), STREAMS, 3), "neither x, y and z"),
        (e57(SPHERICAL.replace('"0.001"', '"small"'), STREAMS, 3), "'small' in place of a number"),
        (e57(SPHERICAL, STREAMS, 3, "<pose><rotation><w/></rotation></pose>"), "unit quaternion"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(data, message, tmp_path):
    with pytest.raises(dses.FormatError, match=message):
        dses.read(written(tmp_path, data))
