# The programs and the Python package, as one conda package:
#   rattler-build build --recipe recipe --channel conda-forge
package:
  name: sumcor
  version: 0.1.0

source:
  path: ..

build:
  script:
    - cmake -S . -B out -G Ninja $CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release
    - cmake --build out --parallel $CPU_COUNT
    - cmake --install out --prefix $PREFIX --component runtime --strip
    - $PYTHON -m pip install --no-deps --no-build-isolation --config-settings build-dir=out-python .

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
    - pip
    - pybind11
    - python >=3.11
    - scikit-build-core >=0.11
    - bzip2
    - cli11
    - cpp-httplib
    - eigen
    - expat
    - fast_float
    - fmt
    - hdf5
    - icu
    - libabseil
    - libdeflate
    - libgrpc
    - libhwy
    - libiconv
    - liblzf
    - libmatio
    - libprotobuf
    - libsqlite
    - minizip
    - nlohmann_json
    - openssl
    - prometheus-cpp
    - re2
    - uchardet
    - xxhash
    - zlib
  run:
    - numpy >=1.24
    - python
    - tqdm >=4.60

tests:
  - script:
      - sumcor synth views --rows 500 --features 50 --density 0.1 --views 2
      - sumcor fit views/v0.npz views/v1.npz -k 2 -o model.sumcor
      - python -c "import sumcor; assert sumcor.GCCA.load('model.sumcor').n_components_ == 2"
      - sumcor-worker --version
      - sumcor-coordinator --version

about:
  summary: Multi-view canonical correlation analysis that scales
  license: Apache-2.0
  license_file: LICENSE
