# Shared by the scripts: installs what is missing, and keeps QGIS away from the user's own profile.
# shellcheck shell=bash

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${GRAVMAG_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/gravmag}
# Another python3 earlier on the PATH would not see QGIS's bindings.
QGIS_PYTHON=${QGIS_PYTHON:-/usr/bin/python3}
QGIS_PACKAGES=(qgis python3-qgis python3-scipy python3-matplotlib fonts-dejavu-core)
# Keep BLAS to one thread beside this, or the processes starve each other.
IN_PARALLEL=(--numprocesses auto --maxprocesses 4 --dist worksteal)
export PYTHONDONTWRITEBYTECODE=1

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu, so these are taken to be installed: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# ensure_venv NAME REQUIREMENTS [VENV OPTIONS]: makes $CACHE/NAME, anew if the requirements or Python changed.
ensure_venv() {
    local folder=$CACHE/$1 requirements=$2 wanted
    shift 2
    wanted=$(cat "$requirements"; "$QGIS_PYTHON" --version)
    [ "$(cat "$folder/installed" 2>/dev/null)" = "$wanted" ] && return
    echo "Installing Python tools in $folder" >&2
    "$QGIS_PYTHON" -m venv --clear "$@" "$folder"
    "$folder/bin/python" -m pip install --quiet --requirement "$requirements"
    echo "$wanted" >"$folder/installed"
}

# Makes $SCRATCH, with the plugin in $SCRATCH/plugins/gravmag, and points QGIS's settings there.
use_scratch_profile() {
    SCRATCH=$(mktemp -d)
    trap 'rm -rf "$SCRATCH"' EXIT
    mkdir -m 700 "$SCRATCH/plugins" "$SCRATCH/run"
    ln -s "$ROOT" "$SCRATCH/plugins/gravmag"
    export QGIS_PLUGINPATH=$SCRATCH/plugins QGIS_CUSTOM_CONFIG_PATH=$SCRATCH/profile QT_QPA_PLATFORM=offscreen
    export XDG_CONFIG_HOME=$SCRATCH/config XDG_DATA_HOME=$SCRATCH/data XDG_RUNTIME_DIR=$SCRATCH/run
    # From the repository's root, Python would take the plugin's processing/ for QGIS's own.
    cd "$SCRATCH" || return
}

qgis_process_program() {
    # Debian 12's wrapper passes an option that the program refuses.
    type -P qgis_process.bin || type -P qgis_process
}

qgis_process() {
    PATH=$(dirname "$QGIS_PYTHON"):$PATH "$(qgis_process_program)" "$@"
}
