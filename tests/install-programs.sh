#!/bin/sh
# Installs those of the named programs that are missing. No system service is installed or started.
set -eu
VENV="$PWD/.venv"
PATH="$VENV/bin:$PATH:/usr/sbin"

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
    node) have node || missing="$missing nodejs" ;;
    soffice) have soffice || missing="$missing libreoffice-calc-nogui" ;;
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

# The packages of the two servers would start them as services, so their programs go into the
# virtual environment instead.
packages=""
for package in $missing; do
    case $package in
    redis-server)
        # Redis is one program under several names, and the package of its tools has it too.
        packages="$packages redis-tools"
        ln -sf /usr/bin/redis-check-rdb "$VENV/bin/redis-server"
        ;;
    nginx)
        # Which of these two holds the program depends on the distribution.
        mkdir -p "$VENV/nginx"
        (cd "$VENV/nginx" && apt-get download -qq nginx nginx-light)
        for file in "$VENV"/nginx/*.deb; do dpkg --extract "$file" "$VENV/nginx"; done
        ln -sf "$VENV/nginx/usr/sbin/nginx" "$VENV/bin/nginx"
        ;;
    *) packages="$packages $package" ;;
    esac
done
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    $packages >/dev/null
