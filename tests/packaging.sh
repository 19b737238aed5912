#!/usr/bin/env bash
# Uses the committed project in each way that a user might, outside the checkout.
# `.ci/run packaging` installs what this needs.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
python=$DSES_BUILD/venv/bin/python
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
step=/usr/share/opencascade/data/step/screw.step
textured=/usr/share/assimp/models/OBJ/spider.obj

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

# Only the packaging is under test, so no build here takes the time to optimise fully.
git clone -q "$repo" clone
quietly meson setup clone/build clone -Dcuda=disabled -Dtests=disabled
quietly meson dist -C clone/build --no-tests --formats gztar
tar xf clone/build/meson-dist/dses-*.tar.gz
quietly meson setup dist dses-*/ --prefix "$work/prefix" --libdir lib -Dtests=disabled -Dcuda=disabled -Doptimization=0
quietly meson install -C dist
examples=$work/clone/examples
quietly dist/examples/demo make .
passes "the installed command" prefix/bin/dses register scan.ply part.ply
passes "its plug-ins" prefix/bin/dses info "$step"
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
cmake_finds() {
    printf '%s\n' 'cmake_minimum_required(VERSION 3.19)' 'project(user NONE)' "find_package(dses $1)" \
        'if(NOT dses_FOUND)' 'message(FATAL_ERROR "not found")' 'endif()' >cmake/CMakeLists.txt
    rm -rf cmake/build
    cmake -S cmake -B cmake/build -DCMAKE_PREFIX_PATH="$work/prefix"
}
for request in '1.0...<2' '1.1 COMPONENTS dses io' 'OPTIONAL_COMPONENTS gui'; do
    passes "CMake finds $request" cmake_finds "$request"
done
for request in '1.0...<1.1' '1.0...1.0.9' 2.0 'COMPONENTS gui'; do
    passes "CMake refuses $request" grep -q 'not found' <(cmake_finds "$request" 2>&1)
done
unset PKG_CONFIG_PATH

mkdir -p parent/subprojects
cp "$examples/minimal.c" parent
printf '%s\n' '[wrap-git]' "url = file://$work/clone" 'revision = HEAD' '[provide]' 'dependency_names = dses' >parent/subprojects/dses.wrap
printf '%s\n' "project('user', 'c')" "executable('minimal', 'minimal.c', dependencies: dependency('dses'), link_args: '-lm')" >parent/meson.build
quietly meson setup parent/build parent -Ddses:cuda=disabled -Ddses:io=disabled -Dc_args=-O0
quietly ninja -C parent/build minimal
passes "a meson subproject" parent/build/minimal

# Makes a new environment with only NumPy in it, installs its arguments, and uses the result.
check_install() {
    local venv=$work/$1
    python3 -m venv --without-pip "$venv"
    quietly "$python" -m pip --python "$venv/bin/python" install --no-compile "${@:2}"
    passes "$1: dses register" "$venv/bin/dses" register scan.ply part.ply --preview "$1.png"
    passes "$1: dses find" "$venv/bin/python" -m dses find scan.ply part.ply --count 1
    passes "$1: the README's Python, and find" "$venv/bin/python" readme.py
}

{
    readme_block python
    printf 'assert result.verdict == "unique" and dses.find("scan.ply", "part.ply", count=1)\n'
} >readme.py
unset DSES_LIBRARY PYTHONPATH
quick=(-Csetup-args=-Dcuda=disabled -Csetup-args=-Doptimization=1)
check_install git "${quick[@]}" "git+file://$work/clone"
passes "git: a plug-in" git/bin/dses info "$step"

if command -v micromamba >/dev/null; then
    quietly clone/dev wheel "${quick[@]}"
    wheel=$(ls "$DSES_BUILD"/wheel/dses-*-py3-none-manylinux_2_28_*.whl)
    passes "auditwheel" grep -q 'platform tag: "manylinux_2_2[0-8]' <("$python" -m auditwheel show "$wheel" | tr '\n' ' ')
else
    echo "SKIPPED: the manylinux wheel, which needs micromamba; a plain one is built"
    quietly "$python" -m pip wheel --no-deps "${quick[@]}" -Csetup-args=-Dplugins=disabled ./clone
    wheel=$(ls "$work"/dses-*-py3-none-*.whl)
fi
check_install wheel "$wheel"
passes "wheel: what it lacks says so" grep -F "pip install 'dses[cad]'" <(wheel/bin/dses info "$step" 2>&1)
quietly "$python" -m pip --python wheel/bin/python install --no-compile "${wheel}[cad]"
passes "wheel: STEP in Python" wheel/bin/python -c "import dses; assert dses.read('$step').unit == 'mm'"
test_wheel() {
    DSES_COMMAND=$work/wheel/bin/dses DSES_LIBRARY=$(ls "$work"/wheel/lib/*/site-packages/dses/libdses.so) \
        "$python" -m pytest -q -p no:cacheprovider "${@/#/clone/tests/python/}"
}
passes "wheel: STEP and IGES in the command" test_wheel test_cad.py
if [[ $wheel == *manylinux* ]]; then
    passes "wheel: glTF, TIFF and EXR" test_wheel test_declared.py
    passes "wheel: JPEG" wheel/bin/python -c "import dses; assert dses.read('$textured').textures"
    passes "wheel: notices" grep -q libassimp wheel/lib/*/site-packages/dses-*/licenses/NOTICES.txt
    if ldd wheel/lib/*/site-packages/dses/{*.so,dses-read-{scene,tiff,exr}} | grep -E '=> (/usr)?/lib' |
        grep -Ev 'lib(c|m|pthread|dl|rt|z|gcc_s|expat)\.so'; then
        echo "FAILED: the wheel needs the system's libraries" && exit 1
    fi
fi
quietly "$python" -m pip install --no-deps --target package "$wheel"
passes "wheel: Open3D" env PYTHONPATH=package "$python" "$examples/with_open3d.py" scan.ply part.ply
passes "wheel: Open3D's textures" env PYTHONPATH=package "$python" "$examples/../tests/with_open3d_textures.py"
passes "wheel: Open3D's images" env PYTHONPATH=package "$python" "$examples/../tests/with_open3d_images.py"
passes "wheel: Dask" env PYTHONPATH="$work/package" "$python" "$examples/dask_batch.py" part.ply scan.ply scan.ply
