"""Plants faults in a copy of the CUDA engine, one at a time; the PTX tests must catch each.

Usage: planted_faults.py FOLDER [WORD...]. With words, only faults whose names have one are planted.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROGRAMS = ("engines", "gpu_large", "gpu_failures", "gpu_counts")

# The name, the file in cuda/, what stands there once, and what replaces it.
FAULTS = [
    ("occupancy counts sorted by 8 bits", "sort.cu", "BY_OCCUPANCY ? 9", "BY_OCCUPANCY ? 8"),
    ("pair counts sorted by 16 bits", "sort.cu", "BY_PAIRS ? 32", "BY_PAIRS ? 16"),
    ("template counts sorted by 5 bits", "sort.cu", "? 9 : 6", "? 9 : 5"),
    ("CUB sorts on the default stream", "sort.cu", "input), queue.stream()", "input), nullptr"),
    ("CUB selects on the default stream", "sort.cu", "keep}, queue.stream()", "keep}, nullptr"),
    ("the least kept count is dropped", "sort.cu", "c.count >= least", "c.count > least"),
    ("rescoring skips the last partial leaf", "rescore.cu", "if (lanes_where(gap_between",
     "if ((index * WARP + leaf + 1) * WARP <= job.targets.point_count && lanes_where(gap_between"),
    ("rescoring skips the last partial span", "rescore.cu", "branch < branches;",
     "!branch || branch + SPAN_BRANCHES <= branches;"),
    ("rescoring forgets earlier spans", "rescore.cu", "span.first ? job", "false ? job"),
    ("rescoring ignores the first slice", "rescore.cu", "first_slice + global", "global"),
    ("rescoring ignores `first`", "rescore.cu", "shortlist.items + first", "shortlist.items"),
    ("rescoring's bound times 0.9", "rescore.cu", "(1 + 2 * LOSS_TOLERANCE)", "0.9f"),
    ("rescoring counts the padding", "rescore.cu", "voter.real ?", "true ?"),
    ("rescoring prunes by the nearest lane", "rescore.cu", "warp_max(near", "warp_min(near"),
    ("a stopped rescoring has losses", "rescore.cu", "? 0 : INFINITY", "? 0 : 0"),
    ("the merge forgets earlier launches", "pairs.cu", "this_lane() == 0 ? slots", "false ? slots"),
    ("the merge lets the last of a tie win", "pairs.cu", "next.cell < best", "next.cell > best"),
    ("the first block is ignored", "pairs.cu", "first_block + blockIdx.x", "blockIdx.x"),
    ("the first sheet is ignored", "pairs.cu", "[(sheets.first + slot) /", "[slot /"),
    ("static shared bytes are not subtracted", "pairs.cu", " - attributes.sharedSizeBytes", ""),
    ("the last tile is taken as whole", "pairs.cu", "tiling.bins[axis] - tile.first[axis]", "1000"),
    ("a box on a tile's edge is missed", "pairs.cu", "low[axis] >= static", "low[axis] > static"),
    ("offsets are truncated", "pairs.cu", "__float2int_rd", "__float2int_rz"),
    ("the padding votes", "pairs.cu", "lands && voter.real", "lands"),
    ("totals are not cleared", "pairs.cu", "gpu.queue.clear(sheets.totals,", "(void)("),
    ("slots are not cleared", "pairs.cu", "gpu.queue.clear(gpu.slots(),", "(void)("),
    ("voters are not shared among blocks", "pairs.cu", "MIN(to_fill, to_share)", "1"),
    ("launches are not split", "pairs.cu", "(blocks, gpu.launch_work() /", "(blocks, 1e99 /"),
    ("counts of 16 bits overflow", "tiling.cc", "<= UINT16_MAX", "<= UINT32_MAX"),
    ("leaves are not gathered", "leaves.cc", "count <= WARP ||", "true ||"),
    ("the occupancy vote ignores a block's size", "occupancy.cu", "(b.size[2])", "(8)"),
    ("a counter starts one miss late", "counter.cuh", "PLANES) - 1 - (", "PLANES) - 2 - ("),
    ("templates vote on the first batch's blocks", "templates.cu", "[first_block + ", "["),
    ("the quota forgets earlier ties", "templates.cu", "tied + lanes_before", "lanes_before"),
    ("the quota leaves old slots", "templates.cu", "slots[i] = {};", ";"),
    ("`fetch` ignores `first`", "engine.cc", "items + first, count", "items, count"),
    ("no wait after a download", "queue.cc", "wait();\n        memcpy", "memcpy"),
    ("no wait before staging is reused", "queue.cc", "STAGING_BYTES)\n            wait();",
     "STAGING_BYTES)\n            staged_ = 0;"),
    ("no wait between long launches", "queue.cc", "queued_work_ > 0 &&", "false &&"),
    ("a copy from pageable memory", "queue.cc", "staging_ + staged_, piece,",
     "static_cast<const char *>(from) + done, piece,"),
    ("device memory leaks", "queue.cc", "        cudaFree(memory);", "        (void)memory;"),
    ("the caller's device is set, not restored", "device.cc", '"cuCtxPopCurrent");',
     '"cuCtxPopCurrent");\n    cudaSetDevice(0);'),
    ("memory is freed with no device current", "engine.cc",
     "on_device(*gpu, &unheard, [](Gpu &closing) { closing.queue.close(); });",
     "gpu->queue.close();"),
]  # fmt: skip

# Every barrier is removed in turn, and every atomic made plain.
EVERYWHERE = (
    ("no barrier", r"__sync(?:threads|warp)\(\);", ";"),
    ("a plain add", r"atomicAdd\(&(.*\]), (.*)\);", r"\1 += \2;"),
)


def faulty_files():
    """Yields each fault's name, its file and that file's new text."""
    for name, file, old, new in FAULTS:
        text = (ROOT / "cuda" / file).read_text()
        if text.count(old) != 1:
            raise LookupError(f"cuda/{file} must hold {old!r} once, for: {name}")
        yield name, file, text.replace(old, new)
    for path in sorted(ROOT.glob("cuda/*.cu")):
        text = path.read_text()
        for name, pattern, new in EVERYWHERE:
            for site in re.finditer(pattern, text):
                before, after = text[: site.start()], text[site.end() :]
                line = before.count("\n") + 1
                yield f"{name} at {path.name}:{line}", path.name, before + site.expand(new) + after


def first_to_fail(build):
    """A fault that does not compile is an error, not a catch."""
    targets = [f"tests/ptx/{program}" for program in PROGRAMS]
    subprocess.run(["ninja", "-C", build, *targets], check=True, stdout=subprocess.DEVNULL)
    for program, target in zip(PROGRAMS, targets):
        races = {"DSES_PTX_RACES": str(int(program in PROGRAMS[:2]))}
        run = subprocess.run([build / target], env=os.environ | races, capture_output=True)
        if run.returncode:
            return program
    return None


def main(folder, words):
    source, build = folder / "source", folder / "build"
    shutil.rmtree(folder, ignore_errors=True)
    built = shutil.ignore_patterns(".*", "build", folder.parent.name)
    shutil.copytree(ROOT, source, ignore=built)
    options = ["-Dcuda=enabled", "-Dgpu_archs=86", "-Dtests=enabled", "-Dtools=disabled"]
    subprocess.run(
        ["meson", "setup", build, source, *options], check=True, stdout=subprocess.DEVNULL
    )
    if failing := first_to_fail(build):
        sys.exit(f"{failing} fails with no fault planted")
    catches = []
    for name, file, text in list(faulty_files()):
        if not words or any(word in name for word in words):
            path = source / "cuda" / file
            sound = path.read_text()
            path.write_text(text)
            catches.append(first_to_fail(build))
            print(f"{catches[-1] or 'MISSED':>12}  {name}", flush=True)
            path.write_text(sound)
    print(f"{sum(map(bool, catches))} of {len(catches)} caught")
    return int(not all(catches))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve() / "planted-faults", sys.argv[2:]))
