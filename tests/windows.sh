#!/usr/bin/env bash
# `make test-windows`: a Windows Python under wine runs the tests marked `portable`, and then the
# whole study, whose files must agree with those of a run on Linux.
#
#     bash tests/windows.sh [tests | study]     one half; any further arguments go to pytest
#
# It needs Debian's wine, wine64 and binutils-mingw-w64-x86-64, and micromamba. The Windows Python is
# kept in .venv/wine, or in the folder that WINDOWS_HOME names.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
home=${WINDOWS_HOME:-$project/.venv/wine}
part=${1:-both}

stop() { echo "test-windows: $1" >&2; exit 2; }
[[ $part =~ ^(both|tests|study)$ ]] || stop "$part is not a part. Name tests or study."
for program in wine x86_64-w64-mingw32-ld micromamba uv; do
    command -v $program >/dev/null || stop "no $program. The head of $0 says what to install."
done

# Wine shows the whole file system as the drive Z.
windows_path() { echo "Z:${1//\//\\}"; }

export WINEPREFIX=$home/prefix WINEDEBUG=-all LANG=C.UTF-8
export WINEPATH="$(windows_path "$home/python");$(windows_path "$home/python/Library/bin")"
# No offer to install .NET or a browser, and no debugger that waits after a crash. NumPy needs the
# C library that comes with Python, since that of wine 8 is incomplete.
export WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=d;ucrtbase=n,b"

# Under wine, Python does not start if a standard stream is a file, so it gets pipes.
windows_python() { : | wine "$home/python/python.exe" "$@" 2>&1 | cat; }

set_up_python() {
    micromamba create --quiet --yes --prefix "$home/python" --platform win-64 \
        --channel conda-forge python=3.11
    # micromamba puts pip in lib, as for Linux, which wine would confuse with Lib. uv brings another.
    rm -rf "${home:?}/python/lib"
    wine winecfg -v win10 </dev/null >/dev/null 2>&1
    # Libraries written in Rust take random numbers from a DLL that wine 8 lacks. This one passes
    # the call on to an older function that does the same.
    if [ ! -e "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" ]; then
        printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$work/random.def"
        x86_64-w64-mingw32-as -o "$work/nothing.o" /dev/null
        x86_64-w64-mingw32-ld --shared --entry 0 -o "$home/python/bcryptprimitives.dll" \
            "$work/nothing.o" "$work/random.def"
    fi
    touch "$home/ready"
}

# uv runs on Linux and fetches the wheels for Windows, which is much quicker than pip under wine.
install_riskprice() {
    uv build --quiet --wheel --out-dir "$work" "$project"
    uv pip install --quiet --python-platform windows --python-version 3.11 \
        --target "$home/python/Lib/site-packages" --reinstall-package riskprice \
        --requirement "$project/envs/requirements.txt" pip "$work"/riskprice-*.whl
}

run_tests() {
    cd "$project"
    windows_python -m pytest -m portable -p no:cacheprovider tests/workflow "$@"
}

# Both runs take the thesis's panel if it is at hand, and else simulated data.
run_study() {
    mkdir "$work/linux" "$work/thèse de João"
    cd "$work/linux"
    RISKPRICE_DATA=$data python -m riskprice run
    cd "$work/thèse de João"
    RISKPRICE_DATA=$(windows_path "$data") windows_python -m riskprice run
    python "$project/tests/compare_runs.py" "$work/linux/results" results
}

data=$(realpath --canonicalize-missing "${RISKPRICE_DATA:-$project/data}")
unset RISKPRICE_DATA
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$home"
[ -e "$home/ready" ] || set_up_python
install_riskprice
[ "$part" = study ] || run_tests "${@:2}"
[ "$part" = tests ] || run_study
