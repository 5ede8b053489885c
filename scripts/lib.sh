# shellcheck shell=bash
# Shared by the scripts: installing what is missing, with apt or conda, and building.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/sumcor

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

find_conda() {
  local tool
  for tool in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
    if type -P "$tool"; then return; fi
  done
  return 1
}

can_use_apt() {
  grep -qsx VERSION_CODENAME=bookworm /etc/os-release &&
    { [ "$(id -u)" = 0 ] || sudo -n true || { type sudo && id -nG | grep -qw sudo; }; } &>/dev/null
}

# Where the packages come from: apt or conda. $SUMCOR_PACKAGES overrules it.
PACKAGES=${SUMCOR_PACKAGES:-$(if ! can_use_apt && find_conda >/dev/null; then echo conda; else echo apt; fi)}

VENV=$CACHE/venv${PACKAGES#apt}
# What the R package needs, by their names in Debian.
# shellcheck disable=SC2034
R_PACKAGES=(r-base-core make r-cran-cpp11 r-cran-ggplot2 r-cran-jsonlite r-cran-matrix)

# conda_install FOLDER PACKAGE...: adds them to that environment, from conda-forge alone.
conda_install() {
  local folder=$1 tool verb=install
  shift
  local stamp=$folder/conda-meta/sumcor-wanted
  if [ -f "$stamp" ] && ! printf '%s\n' "$@" | grep -qvxFf "$stamp"; then return; fi
  tool=$(find_conda) || { echo "This needs conda, mamba or micromamba on the PATH." >&2 && exit 1; }
  [ -f "$stamp" ] || verb=create
  echo "Installing conda-forge's packages in $folder"
  "$tool" "$verb" --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@" >/dev/null
  printf '%s\n' "$@" >>"$stamp"
}

# Installs environment.yml and the named packages, and puts them first on the PATH.
use_conda() {
  local packages
  mapfile -t packages < <(sed -n '/^dependencies:/,$s/^  - //p' "$ROOT/environment.yml" | tr -d ' ')
  # The version for which scripts/requirements.txt is pinned.
  conda_install "$CACHE/conda" "${packages[@]}" python=3.11 "$@"
  export CONDA_PREFIX=$CACHE/conda PATH=$CACHE/conda/bin:$PATH
}

# Installs those of the named packages that are missing.
apt_install() {
  local package missing=()
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if ! type apt-get &>/dev/null || { [ "$(id -u)" != 0 ] && ! type sudo &>/dev/null; }; then
    echo "This needs root on Debian 12. Elsewhere, put conda, mamba or micromamba on the PATH." >&2
    exit 1
  fi
  echo "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# These two take further packages by their names in Debian, for apt alone.
install_build_packages() {
  if [ "$PACKAGES" = conda ]; then use_conda; return; fi
  local packages
  mapfile -t packages < <(grep -v '^#' "$ROOT/scripts/build-packages.txt")
  apt_install "${packages[@]}" "$@"
}

install_test_packages() {
  if [ "$PACKAGES" = conda ]; then use_conda gtest gmock graphblas pybind11 nss_wrapper prometheus; return; fi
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
  local wanted=$ROOT/scripts/requirements.txt python=$CACHE/conda/bin/python
  if [ "$PACKAGES" = apt ]; then
    apt_install python3 python3-venv python3-dev
    python=/usr/bin/python3
  fi
  if ! cmp -s "$wanted" "$VENV/requirements.txt"; then
    "$python" -m venv "$VENV"
    "$VENV/bin/pip" install --quiet -r "$wanted"
    cp "$wanted" "$VENV/requirements.txt"
  fi
  export PATH=$VENV/bin:$PATH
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
  local r=
  if [ "$PACKAGES" = apt ] && Rscript -e 'library(cpp11)' &>/dev/null; then r=$ROOT/client/r/src; fi
  configure "$ROOT/build" -DSUMCOR_TESTS=ON -DSUMCOR_BENCHMARKS=ON -DSUMCOR_PYTHON=ON \
    -DPython_EXECUTABLE="$VENV/bin/python" -DSUMCOR_R="$r"
}

# build FOLDER [TARGET...]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" --target "${@:-all}"
}
