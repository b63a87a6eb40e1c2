# Builds Saddle on any Linux, with no root:
#
#   micromamba create --file environment.yml && micromamba activate saddle
name: saddle
channels: [conda-forge, nodefaults]
dependencies:
  - binutils
  - c-ares
  - cli11
  - cmake >=3.25
  - coin-or-clp
  - cxx-compiler
  - eigen >=3.4
  - libabseil
  - libgrpc
  - libprotobuf
  - ninja
  - nlohmann_json
  - openssl
  - pip
  - pkg-config
  - python =3.12
  - re2
  - tomlplusplus
  - uchardet
  - zlib
  # For the tests.
  - benchmark
  - gmock
  - gtest
