#!/usr/bin/env bash
# Builds a wheel for glibc 2.28 and later, with conda-forge's compilers and libraries, and lets
# auditwheel check it and copy those libraries in. Arguments go to pip.
#
# OpenCASCADE is not copied in: it comes with the extra `cad`. With --plugins as the first argument,
# the plug-ins use the system's OpenCASCADE, assimp and libtiff instead, in Debian 12's versions.
set -euo pipefail
cd "$(dirname "$0")/.."
export DSES_BUILD=${DSES_BUILD:-$PWD/build}
# shellcheck source=.ci/common.sh
source .ci/common.sh

arch=$(uname -m)
platform=${arch/x86_64/64}
prefix=$DSES_BUILD/wheel-tools
out=$DSES_BUILD/wheel
packages=({gcc,gxx}"_linux-$platform=12" "sysroot_linux-$platform=2.28" liblzf libpng libjpeg-turbo zlib expat yaml 'laszip=3.4' 'assimp=5.2' libtiff)
options=()
excluded=()
if [ "${1:-}" = --plugins ]; then
    shift
    packages+=('occt=7.6.3=novtk*')
    options=(-Dplugins=enabled "-Docct_prefix=$prefix")
    excluded=(--exclude 'libTK*' --exclude 'libassimp*' --exclude 'libtiff*')
else
    packages+=(openexr)
fi

# assimp and OpenEXR need a newer libstdc++ than manylinux has, and auditwheel copies none of that
# name. So it gets another, in copies of it and of the libraries that use it.
rename_cxx_library() {
    local name=libdses-stdc++.so.6 library
    cp -L "$prefix/lib/libstdc++.so.6" "$1/$name"
    patchelf --set-soname "$name" "$1/$name"
    ln -s "$name" "$1/libstdc++.so"
    for library in "$prefix"/lib/lib*.so.*; do
        if [[ $library =~ \.so\.[0-9]+$ ]] && grep -q 'libstdc++' < <(patchelf --print-needed "$library" 2>/dev/null); then
            patchelf --replace-needed libstdc++.so.6 "$name" --output "$1/${library##*/}" "$library"
        fi
    done
}

need_packages python3-venv pkg-config
need_python auditwheel patchelf wheel
need_conda "$prefix" "${packages[@]}"
PATH=$VENV/bin:$PATH
rm -rf "$out"
mkdir -p "$out/lib"
[ ${#excluded[@]} -gt 0 ] || rename_cxx_library "$out/lib"

tool=$prefix/bin/$arch-conda-linux-gnu
CC=$tool-gcc CXX=$tool-g++ PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig CPPFLAGS="-isystem $prefix/include" \
    LDFLAGS="-L$out/lib -L$prefix/lib -Wl,-rpath-link,$out/lib:$prefix/lib -static-libgcc" \
    pip wheel -q --disable-pip-version-check --no-deps -w "$out/plain" "${options[@]/#/-Csetup-args=}" "$@" .
LD_LIBRARY_PATH=$out/lib:$prefix/lib auditwheel repair "${excluded[@]}" -z 1 \
    --plat "manylinux_2_28_$arch" --only-plat --strip -w "$out/repaired" "$out"/plain/*.whl 2>"$out/auditwheel.log" ||
    { tail "$out/auditwheel.log" && exit 1; }
wheel unpack -d "$out/unpacked" "$out"/repaired/*.whl >/dev/null
python .ci/notices.py "$prefix" "$out"/unpacked/*
wheel pack -d "$out" "$out"/unpacked/* >/dev/null
rm -r "${out:?}"/{lib,plain,repaired,unpacked}
ls "$out"/*.whl
