# Shared by the scripts that test on another Debian release. Source environment.sh first.
# shellcheck shell=bash

# ensure_system FOLDER SUITE PACKAGE...: builds the system once, and anew if the packages changed.
ensure_system() {
    local system=$1 suite=$2 mirror
    shift 2
    [ "$(cat "$system/installed" 2>/dev/null)" = "$*" ] && return
    echo "Building Debian $suite in $system" >&2
    install_packages debootstrap debian-archive-keyring
    # Debian's mirror as this machine has it; elsewhere, debootstrap's own default.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1 || true)
    as_root rm -rf --one-file-system "$system"
    mkdir -p "$CACHE"
    as_root debootstrap --variant=minbase "$suite" "$system" ${DEBIAN_MIRROR:-$mirror} >/dev/null
    as_root chroot "$system" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin \
        DEBIAN_FRONTEND=noninteractive http_proxy="${http_proxy:-}" sh -c \
        "apt-get update -qq && apt-get install -y -qq --no-install-recommends $*" >/dev/null
    echo "$*" | as_root tee "$system/installed" >/dev/null
}

# in_system FOLDER [VARIABLE=VALUE...] COMMAND...: runs a command there, in the checkout.
# The mounts last only as long as this namespace, and the checkout is read-only in it.
in_system() {
    as_root unshare --mount bash -euc '
        root=$1 system=$2
        shift 2
        mkdir -p "$system/source/gravmag" "$system/source/shared"
        mount --rbind /proc "$system/proc"
        mount --rbind /dev "$system/dev"
        mount -t tmpfs tmpfs "$system/tmp"
        mount --bind -o ro "$root" "$system/source/gravmag"
        if [ -d "$root/../shared" ]; then mount --bind -o ro "$root/../shared" "$system/source/shared"; fi
        exec chroot "$system" env -i -C /source/gravmag HOME=/tmp LANG=C.UTF-8 PATH=/usr/bin:/bin \
            PYTHONDONTWRITEBYTECODE=1 HYPOTHESIS_STORAGE_DIRECTORY=/tmp/hypothesis "$@"
    ' - "$ROOT" "$@"
}
