# shellcheck shell=bash
# Formatting and static checks. Run from the root, once the presets lint and clang are configured.

files_like() {
    local file
    git ls-files --cached --others --exclude-standard -- "$@" | while read -r file; do
        if [[ -f $file ]]; then echo "$file"; fi
    done
}

# Those with the extension, and the programs whose first line names the interpreter.
scripts_in() {
    local extension=$1 interpreter=$2 file
    files_like | while read -r file; do
        if [[ $file == *.$extension ]] ||
            { [[ -x $file ]] && head -n 1 "$file" | grep -qE "^#!.*$interpreter"; }; then
            echo "$file"
        fi
    done
}

lint_format() {
    # The frozen headers stay as they were released.
    files_like '*.c' '*.cpp' '*.h' '*.hpp' ':!tests/compatibility/abi1/include' |
        xargs -d '\n' clang-format --dry-run --Werror
}

# tsort refuses a cycle, whether among the files of core or among its folders.
lint_includes() {
    local pairs
    pairs=$(grep -rHoP '^#include "\K[a-z]+/[^"]+' core --exclude-dir=sdk | sed 's|^core/||; s|:| |')
    tsort <<<"$pairs" >/dev/null && sed -E 's|/[^ ]*||g' <<<"$pairs" | tsort >/dev/null
}

lint_shell() {
    scripts_in sh 'sh$' | xargs -d '\n' shellcheck --external-sources --source-path=SCRIPTDIR
}

lint_python() {
    local files
    mapfile -t files < <(scripts_in py python)
    "${venv:?}/bin/ruff" check --no-cache "${files[@]}" hosts/python/episolve/*.pyi || return
    printf '%s\n' "${files[@]}" | grep -v '^tests/python/' |
        xargs -d '\n' "$venv/bin/mypy" --strict --ignore-missing-imports --scripts-are-modules \
            --cache-dir build-lint/mypy
}

# The compile commands name unity sources, so each library's headers are parsed once a folder.
lint_tidy() {
    local log=build-lint/clang-tidy.log
    run-clang-tidy -p build-lint -j "$(nproc)" -quiet -extra-arg=-Wno-unknown-warning-option \
        >"$log" 2>&1 && return
    grep -vE 'clang-tidy[-0-9]* .*-p=|warnings? generated\.$' "$log"
    return 1
}

# A second, recent compiler reads each of the product's sources on its own, which also shows that
# it includes the headers that it uses. Most of the time would go to the standard ones, so those are
# precompiled, under flags that override each target's. GCC 12's library uses what it deprecates.
lint_clang() (
    cd build-clang || exit
    local flags=(-std=c++20 -O0 -fPIC -pthread -fopenmp-simd -Wno-deprecated-declarations)
    printf '#include <%s>\n' algorithm array atomic chrono cmath filesystem fstream functional map \
        memory mutex numeric optional random ranges set span sstream string unordered_map variant \
        vector >standard.hpp
    clang++-19 "${flags[@]}" -fpch-instantiate-templates standard.hpp -o standard.pch || exit
    ninja -t commands | grep -E ' -c .*\.cpp"?$' |
        sed "s/ -MD .* -c / ${flags[*]} -fsyntax-only -include-pch standard.pch /" |
        xargs -d '\n' -n 1 -P "$(nproc)" sh -c
)

# Runs them all, so that one pass shows every finding.
lint_all() {
    local check failed=()
    for check in format includes shell python clang tidy; do
        say "lint: $check"
        "lint_$check" || failed+=("$check")
    done
    ((${#failed[@]} == 0)) || fail "lint failed: ${failed[*]}"
}
