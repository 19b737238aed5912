#!/usr/bin/env bash
# Uses the committed project in each way that a user might, outside the checkout.
# `.ci/run packaging` installs what this needs.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
python=$DSES_BUILD/venv/bin/python
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Prints a command's output only if it fails.
quietly() {
    "$@" >"$work/log" 2>&1 || { cat "$work/log" && echo "FAILED: $*" && return 1; }
}

passes() {
    quietly "${@:2}" && echo "ok: $1"
}

readme_block() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" "$repo/README.md" | sed '/^```/d'
}

git clone -q "$repo" clone
quietly meson setup clone/build clone -Dcuda=disabled -Dtests=disabled
quietly meson dist -C clone/build --no-tests --formats gztar
tar xf clone/build/meson-dist/dses-*.tar.gz
quietly meson setup dist dses-*/ --prefix "$work/prefix" --libdir lib -Dtests=disabled -Doptimization=2
quietly meson install -C dist
examples=$work/clone/examples
quietly dist/examples/demo make .
passes "the installed command" prefix/bin/dses register scan.ply part.ply
test -f prefix/share/man/man1/dses.1
if readelf -d prefix/lib/libdses.so | grep NEEDED | grep -Ev 'lib(c|m|pthread|dl|rt)\.so|ld-linux' ||
    nm -D --defined-only prefix/lib/libdses*.so | grep -Ev '^$|:$| dses_\w+@@DSES_| DSES_'; then
    echo "FAILED: the libraries need or export more than they should" && exit 1
fi

export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig
read -ra shared < <(pkg-config --cflags --libs dses-io eigen3)
read -ra static < <(pkg-config --static --cflags --libs dses-io | sed -E 's/-l(dses(-io)?)( |$)/-l:lib\1.a /g')
shared+=("-Wl,-rpath,$work/prefix/lib")
cc -std=c99 -pedantic -Wall -Werror "$examples/files.c" "${shared[@]}" -o files
passes "C with pkg-config" ./files scan.ply part.ply
cc "$examples/files.c" "${static[@]}" -o files-static
passes "C, linked statically" ./files-static scan.ply part.ply
c++ -std=c++11 -Wall -Werror "$examples/eigen.cc" "${shared[@]}" -o eigen
passes "C++ with Eigen" ./eigen
{
    printf '#include <stdio.h>\n#include <dses/dses.h>\nenum { n = 4, m = 4 };\n'
    printf 'float scan[] = {0,0,0, 1,0,0, 0,2,0, 0,0,3}, *model = scan;\nint main(void) {\n'
    readme_block c
    printf 'return result.inlier_fraction != 1;\n}\n'
} >readme.c
cc -Wall -Werror readme.c "${shared[@]}" -o readme
passes "the README's C" ./readme

mkdir cmake
printf '%s\n' 'cmake_minimum_required(VERSION 3.16)' 'project(user C)' 'find_package(dses 1.0 REQUIRED)' \
    "add_executable(files $examples/files.c)" 'target_link_libraries(files dses::io)' >cmake/CMakeLists.txt
quietly cmake -S cmake -B cmake/build -DCMAKE_PREFIX_PATH="$work/prefix"
quietly cmake --build cmake/build
passes "CMake" cmake/build/files scan.ply part.ply
unset PKG_CONFIG_PATH

mkdir -p parent/subprojects
cp "$examples/minimal.c" parent
printf '%s\n' '[wrap-git]' "url = file://$work/clone" 'revision = HEAD' '[provide]' 'dependency_names = dses' >parent/subprojects/dses.wrap
printf '%s\n' "project('user', 'c')" "executable('minimal', 'minimal.c', dependencies: dependency('dses'), link_args: '-lm')" >parent/meson.build
quietly meson setup parent/build parent -Ddses:cuda=disabled -Ddses:io=disabled
quietly ninja -C parent/build minimal
passes "a meson subproject" parent/build/minimal

# The GPU engine was built above, so the wheels save the time.
pip=("$python" -m pip --disable-pip-version-check)
cpu_only=(--no-deps --config-settings setup-args=-Dcuda=disabled)
quietly "${pip[@]}" wheel "${cpu_only[@]}" ./clone
quietly "${pip[@]}" install --no-deps --target wheel dses-*.whl
quietly "${pip[@]}" install "${cpu_only[@]}" --target git "git+file://$work/clone"
{
    printf 'import trimesh\nscan, model = trimesh.load("scan.ply"), trimesh.load("part.ply")\n'
    readme_block python
    printf 'assert result.verdict == "unique"\n'
} >readme.py
unset DSES_LIBRARY
passes "pip install git+file, with the README's Python" env PYTHONPATH=git "$python" readme.py
passes "a wheel, with Open3D" env PYTHONPATH=wheel "$python" "$examples/with_open3d.py" scan.ply part.ply
passes "a wheel, with Dask" env PYTHONPATH="$work/wheel" "$python" "$examples/dask_batch.py" part.ply scan.ply scan.ply
