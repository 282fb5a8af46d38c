# shellcheck shell=bash
# The Debian packages that each job needs, and how the missing ones are installed.

packages_for() {
    case $1 in
    build)
        # CVODE's package is named after its version. scripts/cvode.sh brings its headers.
        echo g++ cmake ninja-build libboost-dev libcli11-dev libeigen3-dev libfmt-dev \
            libbz2-dev libminizip-dev libpugixml-dev libsbml5-dev 'libsundials-cvode[0-9]' \
            libxml2-dev libyaml-cpp-dev nlohmann-json3-dev zlib1g-dev
        if [[ $(uname -m) == x86_64 ]]; then echo libxbyak-dev; fi
        ;;
    mpi) echo libopenmpi-dev openmpi-bin ;;
    python) echo python3-dev python3-venv ;;
    test) echo catch2 make ;;
    full)
        echo ccache chromium clang git poppler-utils texlive-latex-base texlive-latex-recommended \
            texlive-pictures
        ;;
    lint) echo clang-19 clang-format clang-tidy git shellcheck ;;
    bench) echo time ;;
    package) echo dpkg-dev file ;;
    fuzz) echo clang libclang-rt-dev llvm ;;
    esac
}

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null |
        grep -x installed >/dev/null
}

missing_packages() {
    local job package
    for job in "$@"; do
        for package in $(packages_for "$job"); do
            is_installed "$package" || echo "$package"
        done
    done
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

update_package_lists() {
    as_root apt-get update -qq >&2 || say "could not update the package lists; going on"
}

# Installs what the named jobs lack. With nothing missing, it needs neither root nor a network.
install_missing() {
    if ! command -v dpkg-query >/dev/null; then
        say "this is not a Debian system, so nothing is installed; scripts/packages.sh lists what is needed"
        return
    fi
    local missing
    mapfile -t missing < <(missing_packages "$@")
    if ((${#missing[@]} > 0)); then
        say "installing ${missing[*]}"
        ((EUID == 0)) || command -v sudo >/dev/null ||
            fail "that needs root. As root, run: apt-get install --no-install-recommends ${missing[*]@Q}"
        update_package_lists
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install --yes --no-install-recommends -qq "${missing[@]}" >&2
    fi
    provide_cvode_headers "${root:?}/build-cvode"
}
