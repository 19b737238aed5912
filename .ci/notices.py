"""Adds to an unpacked wheel the licence of each library that auditwheel copied into it.

Usage: notices.py CONDA_PREFIX WHEEL_FOLDER
"""

from __future__ import annotations

import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any

GPL_3 = Path("/usr/share/common-licenses/GPL-3")
HEADING = """\
The libraries in dses.libs are conda-forge's builds, stripped, and with other file names, search
paths and names of symbol versions. Each one's licence is in the folder of its package, named
below. That package, on conda-forge, holds the recipe and says where the source is.

"""


def owner(library: str, packages: list[dict[str, Any]]) -> dict[str, Any]:
    """auditwheel puts a hash in a library's name, and wheel.sh renames libstdc++."""
    stem = re.sub(r"-[0-9a-f]{8}.*", "", library).replace("libdses-", "lib")
    pattern = re.compile(rf"lib/{re.escape(stem)}\.(so\.)?[0-9]")
    for package in packages:
        if any(map(pattern.match, package["files"])):
            return package
    sys.exit(f"No conda package has {library}, so its licence is not known")


def licence_files(package: dict[str, Any], prefix: Path) -> list[Path]:
    installed = [prefix / name for name in package["files"] if name.startswith("share/licenses/")]
    declared = Path(package["extracted_package_dir"], "info/licenses").rglob("*")
    # libstdc++'s package has only its exception to the GPL.
    general = [GPL_3] * package["license"].startswith("GPL-3")
    return [path for path in (*installed, *declared) if path.is_file()] + general


def main(prefix: Path, wheel: Path) -> None:
    packages = [json.loads(path.read_text()) for path in sorted(prefix.glob("conda-meta/*.json"))]
    folder = next(wheel.glob("*.dist-info")) / "licenses"
    lines = []
    for library in sorted(wheel.glob("*.libs/*")):
        package = owner(library.name, packages)
        home = folder / package["name"]
        home.mkdir(parents=True, exist_ok=True)
        for path in licence_files(package, prefix):
            shutil.copy(path, home)
        if not any(home.iterdir()):
            sys.exit(f"The package {package['name']} has no licence file")
        lines.append(
            "{}: {name} {version} {build}, {license}\n".format(library.name, **package),
        )
    (folder / "NOTICES.txt").write_text(HEADING + "".join(lines))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
