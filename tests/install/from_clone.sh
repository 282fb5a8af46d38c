#!/usr/bin/env bash
# from_clone.sh REPOSITORY [CMAKE OPTION...]
# Installs the last commit from a clone, deletes the clone, and runs the quickstart. With the same
# options as the main build, the compiler cache supplies nearly every object.
set -euo pipefail

repository=$1
shift
if [[ ! -e $repository/.git ]]; then
    echo "skipped: $repository is not a git repository"
    exit 77
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone --quiet "file://$repository" clone
cmake -S clone --preset release -DCMAKE_PREFIX_PATH="$repository/build-cvode" "$@"
cmake --build clone/build --target product --parallel "$(nproc)"
cmake --install clone/build --prefix "$scratch/prefix"
rm -rf clone

XDG_DATA_HOME=$scratch XDG_CACHE_HOME=$scratch EPISOLVE_PLUGIN_PATH='' \
    prefix/bin/episolve run prefix/share/doc/episolve/examples/quickstart.yaml --out report
test -s report/report.html
