# shellcheck shell=bash
# The one list of what akin needs, for any system with apt. Where systems differ in a package's
# name, the names are joined by bars, and the first that the system has is taken.

build_packages=(
    build-essential cmake ninja-build pkg-config
    libocct-foundation-dev libocct-modeling-data-dev libocct-modeling-algorithms-dev
    libocct-data-exchange-dev libtbb-dev occt-misc libassimp-dev
    libzmq3-dev 'libmsgpack-c-dev|libmsgpack-dev' libhiredis-dev libsqlite3-dev libjansson-dev
    libsodium-dev libxxhash-dev zlib1g-dev libmicrohttpd-dev
    libzip-dev libxml2-dev libraptor2-dev libicu-dev help2man ca-certificates
)
# Node.js often comes from elsewhere, with an npm that conflicts with the system's.
command -v npm >/dev/null || build_packages+=(npm)
check_packages=(
    git clang-format clang-tidy libclang-rt-dev shellcheck black flake8
    libcmocka-dev redis-server iproute2 procps nginx openssl
    python3-pytest python3-numpy python3-scipy python3-zmq python3-msgpack python3-jsonschema
    libigraph-dev raptor2-utils graphviz 'chromium|chromium-browser' locales dpkg-dev file man-db
    mypy python3-build python3-pip python3-setuptools python3-venv python3-wheel
    freecad xvfb libgl1-mesa-dri fonts-dejavu-core
)
fuzz_packages=(clang)
benchmark_packages=(python3-faiss python3-matplotlib time)

# is_installed NAMES: whether a package of any of these names is installed.
is_installed() {
    local name
    for name in ${1//|/ }; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed ]]; then
            return 0
        fi
    done
    return 1
}

# available_name NAMES: prints the first name that apt can install. Where there is none it prints
# the last, so that apt's own error names it.
available_name() {
    local name
    for name in ${1//|/ }; do
        if [[ $(LC_ALL=C apt-cache policy "$name") =~ Candidate:\ [0-9] ]]; then
            break
        fi
    done
    echo "$name"
}

# install_packages JOB...: those to build with, and those to check, fuzz or benchmark with.
install_packages() {
    local wanted=("${build_packages[@]}") missing=() names=() sudo=() package
    [[ $* != *check* ]] || wanted+=("${check_packages[@]}")
    [[ $* != *fuzz* ]] || wanted+=("${fuzz_packages[@]}")
    [[ $* != *benchmark* ]] || wanted+=("${benchmark_packages[@]}")
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt, so nothing is installed. akin needs the likes of:" >&2
        echo "  ${wanted[*]}" >&2
        return
    fi

    for package in "${wanted[@]}"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    for package in "${missing[@]}"; do
        names+=("$(available_name "$package")")
    done
    echo "Installing ${names[*]}" >&2
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${names[@]}"
}
