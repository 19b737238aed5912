#!/usr/bin/env bash
# Builds a wheel for glibc 2.28 and later, with conda-forge's compilers and libraries, and lets
# auditwheel check it and copy those libraries in. Arguments go to pip.
#
# OpenCASCADE is not copied in: it comes with the extra `cad`. With --plugins as the first argument,
# the plug-ins use the system's OpenCASCADE, assimp and libtiff instead, in Debian 12's versions,
# and there is none for EXR.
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
    packages+=('openexr=3.2')
fi

# assimp and OpenEXR need a newer libstdc++ than manylinux has, and auditwheel copies none of that
# name. So it gets another. Files are replaced, not edited: they are links into conda's cache.
rename_cxx_library() {
    local name=libdses-stdc++.so.6 library
    patchelf --set-soname "$name" --output "$prefix/lib/$name" "$prefix/lib/libstdc++.so.6"
    ln -s "$prefix/lib/$name" "$out/lib/libstdc++.so"
    while read -r library; do
        patchelf --replace-needed libstdc++.so.6 "$name" --output "$out/patched" "$library"
        mv "$out/patched" "$library"
    done < <(find "$prefix/lib" -maxdepth 1 -type f -name '*.so*' ! -name '*stdc++*' -exec grep -lF libstdc++.so.6 {} +)
}

# auditwheel also takes every symbol version named GLIBCXX for the system's, wherever it is defined.
rename_cxx_versions() {
    grep -rlZF libdses-stdc++ "$1" --exclude=RECORD --exclude='*.json' | LC_ALL=C xargs -0 sed -i 's/GLIBCXX_3\./DSESCXX_3./g'
}

# Copies libraries into a wheel, and checks it against a platform.
repair() {
    rm -rf "$out/repaired"
    LD_LIBRARY_PATH=$prefix/lib auditwheel repair "${excluded[@]}" --plat "$2" --only-plat --strip \
        -w "$out/repaired" "$1" 2>"$out/auditwheel.log" || { tail "$out/auditwheel.log" && exit 1; }
}

need_packages python3-venv pkg-config
need_python auditwheel patchelf wheel
need_conda "$prefix" "${packages[@]}"
PATH=$VENV/bin:$PATH
rm -rf "$out"
mkdir -p "$out/lib"
if [ ${#excluded[@]} -gt 0 ]; then
    rm -f "$prefix/lib/pkgconfig/OpenEXR.pc" # OpenCASCADE brings it, and it needs the newer libstdc++
else
    rename_cxx_library
fi

tool=$prefix/bin/$arch-conda-linux-gnu
CC=$tool-gcc CXX=$tool-g++ PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig CPPFLAGS="-isystem $prefix/include" \
    LDFLAGS="-L$out/lib -L$prefix/lib -Wl,-rpath-link,$prefix/lib -static-libgcc" \
    pip wheel -q --disable-pip-version-check --no-deps -w "$out/plain" "${options[@]/#/-Csetup-args=}" "$@" .
repair "$out"/plain/*.whl "manylinux_2_39_$arch"
wheel unpack -d "$out/unpacked" "$out"/repaired/*.whl >/dev/null
[ ${#excluded[@]} -gt 0 ] || rename_cxx_versions "$out/unpacked"
python .ci/notices.py "$prefix" "$out"/unpacked/*
wheel pack -d "$out/unpacked" "$out"/unpacked/* >/dev/null
wheel tags --platform-tag "linux_$arch" --remove "$out"/unpacked/*.whl >/dev/null
repair "$out"/unpacked/*.whl "manylinux_2_28_$arch"
mv "$out"/repaired/*.whl "$out"
rm -r "${out:?}"/{lib,plain,repaired,unpacked}
ls "$out"/*.whl
