# shellcheck shell=bash
# The Python tools that build, test and lint the package, and the wheel.

venv=${root:?}/build-python

provide_python_tools() {
    local wanted=$root/scripts/python-requirements.txt
    if cmp -s "$wanted" "$venv/requirements.txt"; then return; fi
    say "installing Python's tools into $venv"
    python3 -m venv --clear "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$wanted"
    cp "$wanted" "$venv/requirements.txt"
}

# auditwheel adds the libraries that a bare system lacks.
make_wheel() {
    local folder=$root/build-wheel
    rm -rf "$folder/plain" "$root/build/wheels"
    # Under CMake's own names for the compilers, ccache knows what ./dev build has compiled.
    CC=${CC:-cc} CXX=${CXX:-c++} CMAKE_ARGS=${EPISOLVE_CMAKE_OPTIONS:-} \
        "$venv/bin/pip" wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation \
        --config-settings build-dir="$folder" --wheel-dir "$folder/plain" "$root"
    PATH=$venv/bin:$PATH auditwheel repair --zip-compression-level 3 \
        --wheel-dir "$root/build/wheels" "$folder"/plain/*.whl 2>"$folder/auditwheel.log" ||
        fail "auditwheel failed: $(tail -n 5 "$folder/auditwheel.log")"
    say "made $(echo "$root"/build/wheels/*.whl)"
}

# prepare_for_pip PYTHON. pip brings CMake and Ninja, and must not install system packages.
prepare_for_pip() {
    command -v dpkg-query >/dev/null || return 0
    local missing
    mapfile -t missing < <(missing_packages build | grep -vxE 'cmake|ninja-build')
    [[ -f $("$1" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h ]] ||
        missing+=(python3-dev)
    ((${#missing[@]} == 0)) || fail "building episolve needs system packages. As root, run:
    apt-get install --no-install-recommends ${missing[*]@Q}"
    provide_cvode_headers "$root/build-cvode"
}
