"""meson-python, but its wheels are tagged for any Python 3, since the package uses only ctypes."""

import subprocess
import sys
from typing import Any

import mesonpy
from mesonpy import *  # noqa: F403


def build_wheel(wheel_directory: str, *settings: Any, **named: Any) -> str:
    """Returns the wheel's name."""
    name = mesonpy.build_wheel(wheel_directory, *settings, **named)
    retag = ["-m", "wheel", "tags", "--python-tag", "py3", "--abi-tag", "none", "--remove", name]
    return subprocess.check_output([sys.executable, *retag], cwd=wheel_directory, text=True).strip()
