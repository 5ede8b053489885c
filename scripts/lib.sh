# shellcheck shell=bash
# Shared by the scripts: installing what is missing on Debian 12, and building.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/sumcor

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named packages that are missing.
apt_install() {
  local package missing=()
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

install_build_packages() {
  local packages
  mapfile -t packages < <(grep -v '^#' "$ROOT/scripts/build-packages.txt")
  apt_install "${packages[@]}" "$@"
}

install_test_packages() {
  install_build_packages libgtest-dev libgmock-dev libgraphblas-dev pybind11-dev "$@"
}

# Unpacks Debian packages into a folder without installing them, so no service starts.
unpack_packages() {
  local folder=$1 download deb
  shift
  download=$(mktemp -d)
  chmod a+rwx "$download" # apt drops its privileges to download.
  (cd "$download" && { apt-get download -qq "$@" 2>/dev/null ||
    { as_root apt-get update -qq && apt-get download -qq "$@"; }; })
  rm -rf "$folder.partial"
  mkdir -p "$folder.partial"
  for deb in "$download"/*.deb; do dpkg -x "$deb" "$folder.partial"; done
  rm -rf "$download" "$folder"
  mv "$folder.partial" "$folder"
}

# Puts a Python environment with scripts/requirements.txt first on the PATH.
use_python() {
  local wanted=$ROOT/scripts/requirements.txt venv=$CACHE/venv
  apt_install python3 python3-venv python3-dev
  if ! cmp -s "$wanted" "$venv/requirements.txt"; then
    /usr/bin/python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet -r "$wanted"
    cp "$wanted" "$venv/requirements.txt"
  fi
  export PATH=$venv/bin:$PATH
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1 generator=(-G Ninja)
  shift
  [ ! -f "$folder/CMakeCache.txt" ] || generator=()
  # Relative paths let checkouts in different folders share one compiler cache.
  export CCACHE_BASEDIR=$ROOT CCACHE_NOHASHDIR=1
  cmake -S "$ROOT" -B "$folder" "${generator[@]}" -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
    --log-level=WARNING "$@" >/dev/null
}

# Turns on everything in build/ that tests, benchmarks and linters use. Call use_python first.
configure_tests() {
  configure "$ROOT/build" -DSUMCOR_TESTS=ON -DSUMCOR_BENCHMARKS=ON -DSUMCOR_PYTHON=ON \
    -DPython_EXECUTABLE="$CACHE/venv/bin/python"
}

# build FOLDER [TARGET...]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" --target "${@:-all}"
}
