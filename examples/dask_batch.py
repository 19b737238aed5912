"""Registers a large batch of scans against one model on Dask, and prints a JSON line for each.

    python dask_batch.py MODEL SCAN... [--scheduler tcp://HOST:8786]

Without a scheduler it starts a cluster on this machine. With one, every worker needs dses and
trimesh installed, and must see the files under the same paths.
"""

from __future__ import annotations

import argparse
import json
from typing import Any

import trimesh
from dask.distributed import Client, as_completed, get_worker

import dses


def register_scan(scan: str, model: str) -> dict[str, Any]:
    # A prepared target cannot be sent, so each worker keeps its own, for all its threads.
    targets = vars(get_worker()).setdefault("dses_targets", {})
    if model not in targets:
        targets[model] = dses.Target(trimesh.load(model))
    try:
        result = dses.register(trimesh.load(scan), targets[model], threads=1)
    except (dses.Error, OSError, TypeError, ValueError) as error:
        return {"scan": scan, "error": str(error)}  # one bad file must not end the batch
    return {"scan": scan, "verdict": result.verdict, "transform": result.transform.tolist()}


def main() -> int:
    parser = argparse.ArgumentParser(description="Registers many scans against one model.")
    parser.add_argument("model")
    parser.add_argument("scans", nargs="+")
    parser.add_argument("--scheduler", help="the address of a running Dask scheduler")
    arguments = parser.parse_args()
    local = {} if arguments.scheduler else {"host": "127.0.0.1", "dashboard_address": None}
    failures = 0
    with Client(arguments.scheduler, **local) as client:
        jobs = client.map(register_scan, arguments.scans, model=arguments.model, pure=False)
        for _, outcome in as_completed(jobs, with_results=True):
            print(json.dumps(outcome), flush=True)
            failures += "error" in outcome
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
