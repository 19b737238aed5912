#!/usr/bin/env bash
# Builds a wheel for glibc 2.28 and later, with conda-forge's compilers and libraries, and lets
# auditwheel check it and copy those libraries in. Arguments go to pip.
#
# OpenCASCADE, assimp and libtiff need more than manylinux allows. A first argument of --plugins adds
# their plug-ins all the same, to use the system's libraries in the versions that Debian 12 has.
set -euo pipefail
cd "$(dirname "$0")/.."
export DSES_BUILD=${DSES_BUILD:-$PWD/build}
# shellcheck source=.ci/common.sh
source .ci/common.sh

arch=$(uname -m)
platform=${arch/x86_64/64}
prefix=$DSES_BUILD/wheel-tools
packages=({gcc,gxx}"_linux-$platform=12" "sysroot_linux-$platform=2.28" liblzf libpng libjpeg-turbo zlib expat yaml 'laszip=3.4')
options=()
if [ "${1:-}" = --plugins ]; then
    shift
    packages+=('occt=7.6.3=novtk*' 'assimp=5.2' libtiff)
    options=(-Dplugins=enabled "-Docct_prefix=$prefix")
fi
need_packages python3-venv pkg-config
need_python auditwheel patchelf
need_conda "$prefix" "${packages[@]}"

out=$DSES_BUILD/wheel
rm -rf "$out"
tool=$prefix/bin/$arch-conda-linux-gnu
CC=$tool-gcc CXX=$tool-g++ PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig CPPFLAGS="-isystem $prefix/include" \
    LDFLAGS="-L$prefix/lib -Wl,-rpath-link,$prefix/lib -static-libgcc" \
    "$VENV/bin/pip" wheel -q --disable-pip-version-check --no-deps -w "$out/plain" "${options[@]/#/-Csetup-args=}" "$@" .
PATH=$VENV/bin:$PATH LD_LIBRARY_PATH=$prefix/lib \
    "$VENV/bin/auditwheel" repair --exclude 'libTK*' --exclude 'libassimp*' --exclude 'libtiff*' \
    --plat "manylinux_2_28_$arch" --only-plat --strip -w "$out" "$out"/plain/*.whl 2>"$out/auditwheel.log" ||
    { tail "$out/auditwheel.log" && exit 1; }
rm -r "$out/plain"
ls "$out"/*.whl
