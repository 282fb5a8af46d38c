#!/usr/bin/env bash
# from_wheel.sh REPOSITORY
# Makes the wheel, installs it outside the checkout, and uses it from Python and as a command.
set -euo pipefail

repository=$1
"$repository/dev" wheel
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export XDG_DATA_HOME=$scratch XDG_CACHE_HOME=$scratch EPISOLVE_PLUGIN_PATH=''

python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check --no-compile "$repository"/build/wheels/*.whl
package=$(echo "$scratch"/venv/lib/python*/site-packages/episolve)

# All but the system's own libraries come from the wheel.
find "$package" \( -name '*.so' -o -path '*/bin/episolve' \) -exec ldd {} + | grep '=>' >libraries
if grep -vE "=> $scratch/|lib(c|m|mvec|z|gcc_s|stdc\+\+|expat)\.so" libraries; then exit 1; fi

cp "$package/share/doc/episolve/examples/quickstart.yaml" .
venv/bin/episolve run quickstart.yaml --out report
test -s report/report.html
test -s "$package/include/episolve/method.hpp"
venv/bin/python -c '
import episolve
assert episolve.run("quickstart.yaml")["errors"]["max_abs"].max() < 1e-4
assert set(episolve.Model("seirs").solve(method="bdf").table) == set("tSEIR")'
