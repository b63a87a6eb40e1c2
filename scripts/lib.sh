# Shared by the scripts in this folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

as_root() {
  if [[ $EUID == 0 ]]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
install_packages() {
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  # An unreachable third-party repository must not stop the install.
  as_root apt-get update -qq >&2 || true
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

install_build_packages() {
  install_packages g++ cmake ninja-build pkg-config libabsl-dev libcli11-dev libeigen3-dev \
    libgrpc++-dev libprotobuf-dev libssl-dev libtomlplusplus-dev nlohmann-json3-dev \
    protobuf-compiler protobuf-compiler-grpc grpc-proto coinor-libclp-dev
}

install_test_packages() {
  install_build_packages
  install_packages clang libclang-rt-14-dev libbenchmark-dev libgmock-dev libgtest-dev
}

# build PRESET [TARGET...]
build() {
  local preset=$1
  shift
  (
    cd "$root"
    mkdir -p build
    # Scripts that run side by side take turns.
    exec 9>build/.lock
    flock 9
    [[ -f build/$preset/build.ninja ]] || cmake --preset "$preset" >&2
    cmake --build --preset "$preset" --parallel "$(nproc)" ${1:+--target "$@"} >&2
  )
}

build_with_tests() {
  grep -qs '^SADDLE_BUILD_TESTS:BOOL=ON' "$root/build/release/CMakeCache.txt" ||
    (cd "$root" && cmake --preset release -DSADDLE_BUILD_TESTS=ON >&2)
  build release "$@"
}

# Puts the Python tools of the tests and the linters on the PATH.
use_python_tools() {
  local venv=$root/build/venv wanted=$root/tests/requirements.txt
  if ! cmp -s "$wanted" "$venv/requirements.txt"; then
    install_packages python3-venv
    /usr/bin/python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --requirement "$wanted" >&2
    cp "$wanted" "$venv/requirements.txt"
  fi
  export PATH=$venv/bin:$PATH
}
