#!/bin/sh
# Installs the programs that the tests drive, if they are missing.
set -eu
PATH="$PATH:/usr/sbin"

have() {
    for name in "$@"; do command -v "$name" >/dev/null && return 0; done
    return 1
}

missing=""
have "${CHROMIUM:-chromium}" chromium-browser google-chrome || missing="$missing chromium"
have redis-server || missing="$missing redis-server"
have nginx || missing="$missing nginx-light"
[ -n "$missing" ] || exit 0

if ! have apt-get; then
    echo "The tests need:$missing. Install them, or set CHROMIUM to a Chrome's path." >&2
    exit 1
fi
as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    $missing fonts-dejavu-core >/dev/null
