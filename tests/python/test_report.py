"""The report of an inspection, in a real browser."""

import dataclasses
import io
import locale
import os
import shutil

import inspected
import numpy as np
import pytest
import shapes
import trimesh
from accuracy import cloud_of
from PIL import Image

import dses

NAME = "<img src=x onerror=alert(1)> &amp; \"'`${x}` <script>alert(2)<!-- é名"


@pytest.fixture
def page():
    playwright = pytest.importorskip("playwright.sync_api")
    if not shutil.which("chromium"):
        pytest.skip("needs chromium")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )
        own = browser.new_page(viewport={"width": 1100, "height": 700}, offline=True)
        own.faults = []
        own.on("pageerror", own.faults.append)
        own.on("dialog", own.faults.append)
        own.on("console", lambda line: line.type == "error" and own.faults.append(line.text))
        own.on("request", lambda r: r.is_navigation_request() or own.faults.append(r.url))
        yield own
        browser.close()


def picture(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return np.asarray(
        Image.open(io.BytesIO(page.locator("canvas").screenshot())).convert("RGB"), int
    )


def where(pixels, channel):
    """Where that one of red, green and blue is clearly the strongest."""
    return pixels[..., channel] > np.delete(pixels, channel, axis=-1).max(axis=-1) + 40


def test_it_shows_turns_zooms_and_finds_each_defect(page, command, tmp_path, rng):
    design = inspected.block(rng)
    mesh = design.mesh()
    points = shapes.sample(mesh, 30000, rng, 0.02).points
    points[np.linalg.norm(points - design.spot, axis=1) < 3, 2] -= 0.5
    points[np.linalg.norm(points - [40, 30, 0], axis=1) < 3, 2] -= 0.3  # a bump on the underside
    scan, model = tmp_path / f"{NAME}.npy", tmp_path / os.fsdecode(b"part\xff.stl")
    np.save(scan, points[points[:, 0] > 0.5])
    model.write_bytes(trimesh.Trimesh(mesh.points, mesh.triangles).export(file_type="stl"))
    report = tmp_path / "report.html"
    words = "--tolerance", 0.1, "--unit", "mm", "--report", report
    assert command.run("inspect", scan, os.fsencode(model), *words).returncode == 1

    page.goto(report.as_uri())
    assert page.inner_text("h1") == "FAIL" and page.title().endswith(f"{NAME}.npy")
    assert page.locator("bdi").all_inner_texts() == [str(scan), str(tmp_path / "part\ufffd.stl")]
    assert page.inner_text("#scale").split()[2:8] == ["-0.1", "mm", "0", "mm", "+0.1", "mm"]
    assert page.locator("#histogram rect").count() == 60
    assert "Not scanned\t1" in page.inner_text("#facts")  # the end face, with a tenth of the area
    whole = picture(page)
    assert 0.1 < where(whole, 1).mean() < 0.6

    middle = tuple(np.array(whole.shape[:2]) // 2)
    for row, channel in enumerate([2, 0]):  # missing material is blue, and excess is red
        page.locator(".defect").nth(row).click()
        shown = where(picture(page), channel)
        assert shown[middle] and page.locator("#ring").is_visible()
    page.mouse.move(300, 300)
    page.mouse.wheel(0, 100)
    page.wait_for_timeout(100)
    assert 0 < where(picture(page), 0).sum() < 0.85 * shown.sum()
    page.click("#reset")
    assert np.array_equal(picture(page), whole)
    page.mouse.move(300, 300)
    page.mouse.down()
    page.mouse.move(420, 330, steps=3)
    assert (picture(page) != whole).any(axis=-1).mean() > 0.1
    assert page.faults == []


def test_it_stays_under_twenty_megabytes_for_any_inputs(tmp_path, rng):
    """A small inspection's figures stand in for those of more points than the page takes."""
    sphere = trimesh.creation.uv_sphere(50, (420, 420))
    model = dses.Target((sphere.vertices * [1, 0.7, 0.5], sphere.faces))
    result = dses.inspect(sphere.vertices[::200] * [1, 0.7, 0.5], model, 0.1, timeout_ms=0)
    count = 1_500_000
    labels, deviations = rng.integers(-1, 2, count, np.int32), rng.normal(size=count)
    inputs = dataclasses.replace(result._inputs, scan=dses.Cloud(rng.uniform(-20, 20, (count, 3))))
    inputs.raw.labels, inputs.raw.deviations = labels.ctypes.data, deviations.ctypes.data
    inputs.raw.transform[:] = np.eye(4).ravel()
    dataclasses.replace(result, _inputs=inputs, scan="<" * 10**7).write_report(tmp_path / "r.html")
    assert len(sphere.faces) > 600_000 and 10e6 < (tmp_path / "r.html").stat().st_size < 17e6


def test_numbers_keep_their_decimal_point_in_any_locale(tmp_path, rng):
    mesh = inspected.block(rng).mesh()
    result = dses.inspect(shapes.sample(mesh, 3000, rng, 0.02).points, cloud_of(mesh), 0.1)
    result.write_report(tmp_path / "plain.html")
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("needs the locale de_DE.UTF-8")
    try:
        result.write_report(tmp_path / "german.html")
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")
    assert (tmp_path / "german.html").read_bytes() == (tmp_path / "plain.html").read_bytes()
