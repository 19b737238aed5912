# shellcheck shell=bash disable=SC2034
# Installing what is missing, for ./dev and .ci/run.

VENV=$DSES_BUILD/venv
BUILD_PACKAGES=(build-essential ccache meson ninja-build pkg-config liblzf-dev libpng-dev libjpeg-dev zlib1g-dev libexpat1-dev libyaml-dev)
FORMAT_PACKAGES=(libocct-data-exchange-dev libassimp-dev libtiff-dev libopenexr-dev occt-misc assimp-testmodels)
TEST_PACKAGES=(check python3-venv)
OPEN3D_PACKAGES=(libegl1 libgl1 libgomp1 libusb-1.0-0 libgfortran5)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Takes Debian's names. On other systems it lists them, and lets the build say what is lacking.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This needs your system's equivalents of these Debian packages: $*" >&2
        return
    fi
    local missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing with apt: ${missing[*]}"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Installs into a virtual environment in the build folder, never into the system's Python.
need_python() {
    [ -x "$VENV/bin/pip" ] || python3 -m venv "$VENV"
    local missing=()
    for package in "$@"; do
        grep -qsxF "$package" "$VENV/installed" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing with pip, into $VENV: ${missing[*]}"
    "$VENV/bin/pip" install -q --disable-pip-version-check --no-compile "${missing[@]}" &&
        printf '%s\n' "${missing[@]}" >>"$VENV/installed"
}

# Installs from conda-forge into a folder. Fails, saying so, without micromamba.
need_conda() {
    local prefix=$1
    shift
    [ "$(cat "$prefix/asked" 2>/dev/null)" != "$*" ] || return 0
    command -v micromamba >/dev/null || { echo "This needs micromamba, for conda-forge's $*" >&2 && return 1; }
    echo "Installing from conda-forge, into $prefix: $*"
    rm -rf "$prefix"
    micromamba create -q -y -p "$prefix" --override-channels -c conda-forge "$@" >/dev/null && echo "$*" >"$prefix/asked"
}
