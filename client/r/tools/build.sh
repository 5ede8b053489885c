#!/usr/bin/env bash
# Makes src/sumcor.so for R CMD INSTALL. $SUMCOR_R_LIBRARY may name one that is built already.
set -euo pipefail
package=$(cd "$(dirname "$0")/.." && pwd)
if [ -n "${SUMCOR_R_LIBRARY:-}" ]; then exec cp "$SUMCOR_R_LIBRARY" "$package/src/sumcor.so"; fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
field() { "${R_HOME:?}/bin/Rscript" -e "cat(na.omit(c(read.dcf('$package/DESCRIPTION', '$1'))))"; }

if [ -f "$package/tools/library.tar.gz" ]; then
  source=$work/source
  mkdir "$source"
  tar -xzf "$package/tools/library.tar.gz" -C "$source"
elif [ -f "$package/../../cmake/targets.cmake" ]; then
  source=$package/../..
elif [ -n "$(field RemoteUrl)" ]; then
  # remotes::install_git copies this folder alone, and notes where it came from.
  source=$work/source
  git clone --quiet -- "$(field RemoteUrl)" "$source"
  git -C "$source" checkout --quiet "$(field RemoteSha)"
else
  echo "This copy of the package lacks sumcor's C++ library. Make it with scripts/r-package." >&2
  exit 1
fi

# R's own flags for make are not meant for this build.
unset MAKEFLAGS MAKELEVEL
cmake -S "$source" -B "$work/build" -G Ninja -DSUMCOR_R="$package/src" -DSUMCOR_PROGRAMS=OFF
cmake --build "$work/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target sumcor_r
cp "$work/build/client/r/sumcor.so" "$package/src/sumcor.so"
