# All that a build needs, without root: conda env create -f environment.yml
name: sumcor
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - ccache
  - cmake >=3.25
  - cxx-compiler
  - git
  - ninja
  - pip
  - pkg-config
  - python >=3.11
  # Libraries. recipe/recipe.yaml has the same.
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
