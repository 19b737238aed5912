"""The ABI gate: abi.py BUILD [--update]. BUILD must have debug information.

abidiff's own suppression for fields added at the end also hides swapped and retyped ones. So each
growable struct is cut back to its baseline size, and then no difference at all is allowed.
"""

from __future__ import annotations

import copy
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).parents[1]
LIBRARIES = {"libdses": "lib/libdses.so", "libdses-io": "lib/io/libdses-io.so"}
GROWABLE = (
    *("dses_cloud", "dses_params", "dses_result"),
    *("dses_scene", "dses_find_params", "dses_instance", "dses_find_result"),
    *("dses_image", "dses_symmetries", "dses_inspect_params", "dses_defect", "dses_inspection"),
    *("dses_merge_params", "dses_merged_scan", "dses_merge_result", "dses_report"),
)
ABIDW = (
    "abidw --drop-private-types --exported-interfaces-only --no-corpus-path --no-comp-dir-path"
    " --no-show-locs --no-elf-needed --type-id-style hash"
)


def structs(corpus: ElementTree.Element) -> list[ElementTree.Element]:
    return [
        node for node in corpus.iter("class-decl") if node.get("name") in GROWABLE and len(node)
    ]


def differences(baseline: Path, corpus: ElementTree.Element) -> str:
    sizes = {
        node.get("name"): int(node.attrib["size-in-bits"])
        for node in structs(ElementTree.parse(baseline).getroot())
    }
    for node in structs(corpus):
        size = min(sizes.get(node.get("name"), sys.maxsize), int(node.attrib["size-in-bits"]))
        node.set("size-in-bits", str(size))
        node[:] = [field for field in node if int(field.attrib["layout-offset-in-bits"]) < size]
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as file:
        file.write(ElementTree.tostring(corpus, "unicode").replace('"', "'"))  # as abidiff wants
        file.flush()
        done = subprocess.run(
            ["abidiff", "--no-added-syms", baseline, file.name], capture_output=True, text=True
        )
    return (done.stdout + done.stderr or "abidiff failed") if done.returncode else ""


def with_swapped_fields(corpus: ElementTree.Element) -> ElementTree.Element:
    planted = copy.deepcopy(corpus)
    for node in structs(planted):
        node[1][0].attrib, node[2][0].attrib = node[2][0].attrib, node[1][0].attrib
    return planted


def constants() -> list[str]:
    """abidiff sees neither macros nor the values of anonymous enumerations."""
    header = "".join(path.read_text() for path in (ROOT / "include/dses").glob("*.h"))
    found = re.findall(r"\b(DSES_(?!VERSION)\w+)(?: =)?\s+(-?\d+)", header)
    return sorted(f"{name} = {value}" for name, value in found)


def main() -> None:
    update, problems = "--update" in sys.argv, []
    for name, path in LIBRARIES.items():
        text = subprocess.check_output(
            [*ABIDW.split(), "--headers-dir", ROOT / "include", Path(sys.argv[1]) / path], text=True
        )
        corpus, baseline = ElementTree.fromstring(text), ROOT / f"abi/{name}.xml"
        if not structs(corpus):
            sys.exit(f"{name} has no debug information, so anything would pass")
        if update:
            baseline.write_text(text)
        if not differences(baseline, with_swapped_fields(corpus)):
            problems.append(f"{name}: the gate missed a planted swap of two fields")
        problems.append(differences(baseline, corpus))
    known = ROOT / "abi/constants.txt"
    if update:
        known.write_text("\n".join(constants()) + "\n")
    problems += [
        f"{line} has changed" for line in known.read_text().splitlines() if line not in constants()
    ]
    if any(problems):
        sys.exit("\n".join(filter(None, problems)))
    print("The ABI matches its baseline.")


if __name__ == "__main__":
    main()
