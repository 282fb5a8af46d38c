# shellcheck shell=bash
# CVODE's headers without libsundials-dev, which would bring PETSc, HDF5, MPI and a Fortran compiler.
# That package is only unpacked, into a prefix that plugins/bdf/CMakeLists.txt searches last.

# Of the installed package that matches the pattern.
installed_version() {
    dpkg-query --show --showformat='${db:Status-Status} ${Version}\n' "$1" |
        sed -n 's/^installed //p' | sort --version-sort | tail -n 1
}

# unpack_package NAME VERSION FOLDER
unpack_package() {
    say "unpacking the headers of $1"
    (
        cd "$3" || exit
        download() { apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$1=$2" >&2; }
        download "$@" || { update_package_lists && download "$@"; } ||
            fail "could not download $1 $2; upgrade the system, or install $1"
        dpkg-deb --extract "$1"_*.deb .
    )
}

# link_library NAME UNPACKED PREFIX: the name that the linker looks for, to the installed library.
link_library() {
    local link
    for link in "$2"/usr/lib/*/"lib$1.so"; do
        ln -s "$(dirname "${link#"$2"}")/$(readlink "$link")" "$3/lib/lib$1.so"
    done
}

# provide_cvode_headers PREFIX
provide_cvode_headers() {
    local prefix=$1 unpacked=$1/unpacked version
    if is_installed libsundials-dev; then return; fi
    version=$(installed_version 'libsundials-cvode[0-9]')
    if [[ -f $prefix/version && $(<"$prefix/version") == "$version" ]]; then return; fi

    rm -rf "$prefix"
    mkdir -p "$unpacked" "$prefix/lib"
    unpack_package libsundials-dev "$version" "$unpacked"
    mv "$unpacked/usr/include" "$prefix"
    link_library sundials_cvode "$unpacked" "$prefix"

    # From version 7 the core is a library of its own, and Debian builds it on Open MPI.
    if is_installed 'libsundials-core[0-9]'; then
        link_library sundials_core "$unpacked" "$prefix"
        unpack_package libopenmpi-dev "$(installed_version 'libopenmpi[0-9]*')" "$unpacked"
        cp "$unpacked"/usr/lib/*/openmpi/include/mpi*.h "$prefix/include"
        ln -s "$(ldd "$prefix/lib/libsundials_core.so" | awk '/libmpi\.so/ {print $3}')" \
            "$prefix/lib/libmpi.so"
    fi
    rm -r "$unpacked"
    echo "$version" >"$prefix/version"
}
