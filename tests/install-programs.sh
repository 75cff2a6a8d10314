#!/bin/sh
# Installs those of the named programs that are missing.
set -eu
PATH="$PATH:/usr/sbin"

have() {
    for name in "$@"; do command -v "$name" >/dev/null && return 0; done
    return 1
}

# The headless build loads a page in two thirds of the time, but not every distribution has it.
chromium_package() {
    grep -qs '^ID=debian' /etc/os-release && echo chromium-headless-shell || echo chromium
}

missing=""
for program in "$@"; do
    case $program in
    chromium)
        have "${CHROMIUM:-chromium-headless-shell}" chromium chromium-browser google-chrome ||
            missing="$missing $(chromium_package) fonts-dejavu-core"
        ;;
    nginx) have nginx || missing="$missing nginx-light" ;;
    node) have node || missing="$missing nodejs" ;;
    *) have "$program" || missing="$missing $program" ;;
    esac
done
[ -n "$missing" ] || exit 0

if ! have apt-get; then
    echo "Please install:$missing. CHROMIUM may name the path of any Chrome." >&2
    exit 1
fi
as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    $missing >/dev/null
