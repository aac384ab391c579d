# Sourced by every script: installs what is missing, then sets ROOT and PYTHON.
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cd "$ROOT"
PYTHON=$ROOT/.venv/bin/python
# QGIS_HOME is the prefix of a QGIS that is not Debian's. The python3 on PATH may not be its own.
QGIS_PYTHON=$(PATH=${QGIS_HOME:-/usr}/bin:/usr/bin type -P python3 || echo /usr/bin/python3)

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

install_debian_packages() {
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

prepare_venv() {
    local wanted
    wanted=$({ echo "$ROOT"; "$QGIS_PYTHON" -V; cat scripts/requirements/dev.txt; } | sha256sum)
    [ "$(cat .venv/prepared 2>/dev/null)" = "$wanted" ] && return
    echo "Preparing .venv" >&2
    "$QGIS_PYTHON" -m venv --clear --system-site-packages .venv
    "$PYTHON" -m pip install --quiet -r scripts/requirements/dev.txt >&2
    # The checkout is the package, whatever its folder is called.
    mkdir .venv/src
    ln -s "$ROOT" .venv/src/baseflow_mapper
    echo "$ROOT/.venv/src" >"$(echo .venv/lib/python3*/site-packages)/baseflow_mapper.pth"
    echo "$wanted" >.venv/prepared
}

prepare() {
    install_debian_packages $(cat scripts/requirements/debian.txt)
    [ -n "${QGIS_HOME:-}" ] || install_debian_packages $(cat scripts/requirements/qgis.txt)
    prepare_venv
    "$PYTHON" scripts/lib/vendor.py >&2
}

# side_venv NAME [VENV OPTION] -- PIP ARGUMENTS: an environment in build/venvs/, kept between runs.
side_venv() {
    local folder=build/venvs/$1 options=()
    shift
    while [ "$1" != -- ]; do options+=("$1"); shift; done
    shift
    [ -x "$folder/bin/pip" ] || "${SIDE_PYTHON:-/usr/bin/python3}" -m venv "${options[@]}" "$folder"
    "$folder/bin/python" -m pip install --quiet "$@" >&2
}

# Three workers fill two cores, since the tests often wait. Many start a Python of their own,
# which would otherwise compile the plugin anew.
run_tests() {
    env -u PYTHONDONTWRITEBYTECODE QT_QPA_PLATFORM=offscreen OPENBLAS_NUM_THREADS=1 \
        "$PYTHON" -m pytest --numprocesses 3 --dist worksteal "$@"
}
