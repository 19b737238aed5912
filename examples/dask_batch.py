"""Registers a large batch of scans against one model on Dask, and prints a JSON line for each.

    python dask_batch.py MODEL SCAN... [--scheduler tcp://HOST:8786]

Without a scheduler it starts a cluster on this machine. With one, every worker needs dses
installed, and must see the scans under the same paths.
"""

from __future__ import annotations

import argparse
import json
from typing import Any

from dask.distributed import Client, as_completed

import dses


def register_scan(scan: str, model: dses.Target) -> dict[str, Any]:
    try:
        return dses.register(scan, model, threads=1).to_dict()
    except dses.Error as error:
        return {"source": scan, "error": str(error)}  # one bad file must not end the batch


def main() -> int:
    parser = argparse.ArgumentParser(description="Registers many scans against one model.")
    parser.add_argument("model")
    parser.add_argument("scans", nargs="+")
    parser.add_argument("--scheduler", help="the address of a running Dask scheduler")
    arguments = parser.parse_args()
    local = {} if arguments.scheduler else {"host": "127.0.0.1", "dashboard_address": None}
    failures = 0
    with Client(arguments.scheduler, **local) as client:
        model = client.scatter(dses.Target(arguments.model), broadcast=True)  # once to each worker
        jobs = client.map(register_scan, arguments.scans, model=model, pure=False)
        for _, outcome in as_completed(jobs, with_results=True):
            print(json.dumps(outcome), flush=True)
            failures += "error" in outcome
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
