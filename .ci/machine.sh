# Part of .ci/run: what the machine has, and the tools that the steps install on it.

shared=$root/../shared

fail() { echo "$*" >&2 && exit 1; }
not_run() { echo "NOT RUN: $*"; }

install_system_packages() {
    local packages=(chromium chromium-driver g++ iproute2 libpcsclite-dev libudev-dev libusb-1.0-0-dev make
        pcsc-tools pcscd pkg-config python3-dev python3-venv shellcheck strace swig vsmartcard-vpcd)
    dpkg --status "${packages[@]}" >/dev/null 2>&1 && return
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -qq --no-install-recommends "${packages[@]}"
}

# usage: need NAME COMMAND...
# A test that lacks something says so and passes, unless the need's variable says that it is met.
need() {
    if "${@:2}" >/dev/null 2>&1; then export "HOLLOWKEY_HAS_$1=1"; fi
}

find_needs() {
    need CARDANO_8_PUBLISHED test -f "$shared/vectors/cardano-8-published.jsonl"
    need CHROMIUM command -v chromium
    need IFMA grep avx512ifma /proc/cpuinfo
    need IPV6 python3 -c 'import socket; socket.socket(socket.AF_INET6).bind(("::1", 0))'
    need NAMESPACES unshare --map-root-user --net --mount true
    need REPOSITORY test -f tests/vectors/cardano-signing.jsonl
    need SLIP10_VECTORS test -f "${HOLLOWKEY_SLIP10_VECTORS:-$shared/vectors/slip10.json}"
    echo "Needs met:" "${!HOLLOWKEY_HAS_@}"
}

has_namespaces() { [ -n "${HOLLOWKEY_HAS_NAMESPACES-}" ]; }

# usage: once NAME LIST COMMAND...
# Installs the tool NAME, unless that was done here from the same LIST.
once() {
    local stamp=$kept/$1.installed wanted
    wanted=$(echo "$kept" && cat "$2")
    [ -d "$kept/$1" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    rm -rf "${kept:?}/$1" "$stamp"
    "${@:3}"
    echo "$wanted" >"$stamp"
}

new_venv() {
    python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
}

# usage: python_tools NAME REQUIREMENTS
python_tools() { once "$1" "$2" new_venv "$kept/$1" --requirement "$2"; }
python_clients() { python_tools python "$root/clients/python/requirements.txt"; }

npm_install() { npm install --loglevel=error --ignore-scripts --prefer-offline --no-audit --no-fund "$@"; }

package_managers() {
    local list=$root/.ci/package-managers.txt packages
    mapfile -t packages <"$list"
    once package-managers "$list" npm_install --prefix "$kept/package-managers" "${packages[@]}"
    PATH=$kept/package-managers/node_modules/.bin:$PATH
}
