# shellcheck shell=bash
# The one list of what akin needs, by Debian 12's names.

build_packages=(
    build-essential cmake ninja-build pkg-config
    libocct-foundation-dev libocct-modeling-data-dev libocct-modeling-algorithms-dev
    libocct-data-exchange-dev libtbb-dev occt-misc
    libzmq3-dev libmsgpack-dev libhiredis-dev libsqlite3-dev libjansson-dev libinih-dev
    libsodium-dev libxxhash-dev zlib1g-dev libmicrohttpd-dev
    libzip-dev libxml2-dev libraptor2-dev libcsv-dev help2man
)
# Node.js often comes from elsewhere, with an npm that conflicts with Debian's.
command -v npm >/dev/null || build_packages+=(npm)
check_packages=(
    git clang-format clang-tidy shellcheck black flake8 libcmocka-dev redis-server iproute2
    python3-pytest python3-numpy python3-scipy python3-zmq python3-msgpack
    libigraph-dev raptor2-utils graphviz chromium locales dpkg-dev file man-db
)
fuzz_packages=(clang libclang-rt-dev)
benchmark_packages=(python3-faiss python3-matplotlib time)

# install_packages JOB...: those to build with, and those to check, fuzz or benchmark with.
install_packages() {
    local wanted=("${build_packages[@]}") missing=() sudo=() package
    [[ $* != *check* ]] || wanted+=("${check_packages[@]}")
    [[ $* != *fuzz* ]] || wanted+=("${fuzz_packages[@]}")
    [[ $* != *benchmark* ]] || wanted+=("${benchmark_packages[@]}")
    if ! grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release; then
        echo "This is not Debian 12, so nothing is installed. akin needs the likes of:" >&2
        echo "  ${wanted[*]}" >&2
        return
    fi
    for package in "${wanted[@]}"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
