"""The dses command."""

import json
import os
import pty
import re
import resource
import signal
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from shapes import angle_between, read_ply, transformed

import dses

TOOLS = Path(__file__).parents[2] / "tools"
COMMANDS = "register", "find", "inspect", "merge", "prepare", "info"


def test_json_holds_the_librarys_result_exactly(command, files, pair):
    printed, result = (
        command.json("register", *files, "--poses", 2),
        dses.register(*pair[:2], poses=2),
    )
    assert printed["transform"] == printed["poses"][0]["transform"] == result.transform.tolist()
    for key in ("verdict", "loss", "inlier_fraction", "rmse", "engine", "timed_out", "coverage"):
        assert printed[key] == getattr(result, key)
    assert angle_between(result.transform, pair[2]) < 0.3


def test_any_file_name_stays_valid_json(command, files):
    name = os.fsencode(files[0].parent) + b'/"a\\\n\xff\xed\xa0\x80\xc3\xa9.npy'
    os.rename(files[0], name)
    assert command.json("register", name, files[1])["source"] == name.decode(errors="replace")


def test_no_match_exits_with_one_and_still_prints_a_pose(command, files, pair):
    np.save(files[0], pair[0] * 1000)
    done = command.run("register", *files, "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (1, "no_match")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--rotation-rang", "5"], "did you mean --rotation-range"),
        (["--threads", "two"], "a whole number"),
        (["--keep"], "needs a value"),
        (["--keep=2"], "from 0 to 1"),
        (["--pivot", "1,2"], "three numbers"),
        (["--rotation-range", "-5"], "at least 0"),
        (["--method", "icp"], "cascade, grid, brute"),
        (["--color"], "scan.npy has none"),
        (["third.ply"], "too many"),
        (["-o", "/no/such/a.ply"], "cannot write"),
        (["--init", "/no/such/pose.txt"], "No such file"),
        (["--engine", "cuda", "--device", "999"], "engine cuda"),
    ],
)
def test_bad_usage_is_explained(command, files, words, message):
    assert message in command.error("register", *files, *words)


def test_auto_says_why_it_left_long_work_on_the_cpu(command, files, pair):
    assert command.json("register", *files)["fallback"] is None
    long_work = {"method": "grid", "rotation_step": 0.05, "device": 999, "threads": 1}
    result = dses.register(*pair[:2], **long_work, progress=lambda done: done == 0)
    assert result.engine == "cpu" and result.fallback.startswith("engine cuda: ")
    assert dses.register(*pair[:2]).fallback is None
    # The deadline must leave the vote over a second, or no GPU is wanted.
    flags = [
        "--method",
        "grid",
        "--rotation-step",
        "0.5",
        "--device",
        "999",
        "--threads",
        "1",
        "--timeout",
        "1400",
    ]
    assert command.json("register", *files, *flags)["fallback"] == result.fallback


def test_help_and_the_man_page_name_every_option(command):
    flags = re.findall(r'FLAG\("(-[\w-]+)"', (TOOLS / "options.c").read_text())
    helps = "".join(command.run(name, "--help").stdout for name in COMMANDS)
    texts = helps, (TOOLS / "dses.1").read_text().replace("\\-", "-")
    assert len(flags) > 20
    assert [flag for flag in flags for text in texts if flag not in text] == []
    assert all(f"dses {name} " in command.run("--help").stdout for name in COMMANDS)
    assert command.run("--version").stdout == f"dses {dses.__version__}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_s_help_lists_its_own_options_once(command, name):
    flags = set(re.findall(r'FLAG\("(--[\w-]+)"', (TOOLS / "options.c").read_text()))
    taken = [flag for flag in flags if "is an option of" not in command.error(name, flag)]
    text = command.run(name, "--help").stdout
    assert sorted(re.findall(r"^  (?:-o, )?(--[\w-]+)", text, re.MULTILINE)) == sorted(taken)
    assert command.run("help", name).stdout == text


def test_the_plain_output_has_few_digits_and_their_unit(command, files, pair):
    text = command.run("register", *files, "--source-unit", "m", "--target-unit", "m").stdout
    assert re.findall(r"\.\d{7}", text) == []
    assert re.search(r"shift  [\d.]+ m\n", text) and re.search(r"rmse [\d.e-]+ m;", text)
    assert np.allclose(
        np.loadtxt(text.splitlines()[2:6]), dses.register(*pair[:2]).transform, atol=1e-4
    )


def test_outputs_are_written_but_never_over_an_input(command, files, pair, tmp_path):
    aligned, picture = tmp_path / "aligned.ply", tmp_path / "fit.png"
    pose = np.array(
        command.json("register", *files, "-o", aligned, "--preview", picture)["transform"]
    )
    assert np.allclose(read_ply(aligned).points, transformed(pose, pair[0]), atol=1e-12)
    assert struct.unpack(">4x4s4x4s2I", picture.read_bytes()[:24]) == (
        b"\r\n\x1a\n",
        b"IHDR",
        1202,
        680,
    )
    (tmp_path / "link.ply").symlink_to(aligned)
    assert "is an input" in command.error(
        "register", aligned, files[1], "-o", tmp_path / "link.ply"
    )


def test_a_failed_write_leaves_the_old_file_and_nothing_else(command, files, tmp_path):
    aligned = tmp_path / "aligned.ply"
    aligned.write_text("old")
    done = subprocess.run(
        [command.path, "register", *files, "-o", aligned],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert (done.returncode, aligned.read_text()) == (2, "old")
    assert set(tmp_path.iterdir()) == {*files, aligned}


def test_a_terminal_gets_a_bar_and_ctrl_c_the_best_so_far(command, files):
    ours, theirs = pty.openpty()
    words = [
        command.path,
        "register",
        *files,
        "--json",
        "--method",
        "grid",
        "--rotation-step",
        "1",
        "--timeout",
        "60000",
    ]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=theirs) as process:
        os.close(theirs)
        assert b"%" in os.read(ours, 200)
        process.send_signal(signal.SIGINT)
        printed = json.load(process.stdout)
    os.close(ours)
    assert (process.returncode, printed["cancelled"], printed["timed_out"]) == (0, True, False)
