#!/bin/sh
# Usage: compile.sh OBJECT PTX NVCC ARGUMENT...
# Compiles one file, and keeps the PTX behind each of its targets for the tests to run.
set -eu
object=$1 ptx=$2
shift 2
kept=$(mktemp -d)
trap 'rm -rf "$kept"' EXIT
"$@" --keep --keep-dir "$kept" -c -o "$object"
cat "$kept"/*.ptx >"$ptx"
