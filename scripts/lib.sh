# Shared by the scripts in this folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

as_root() {
  if [[ $EUID == 0 ]]; then "$@"; else sudo "$@"; fi
}

# Whether the active environment is one made from environment.yml.
in_conda() {
  [[ -n ${CONDA_PREFIX:-} && -x $CONDA_PREFIX/bin/grpc_cpp_plugin ]]
}

# Installs those of the named Debian packages that are missing.
install_packages() {
  local package missing=()
  ! in_conda || return 0
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "There is no apt here, so nothing is installed. If the next step fails, install what your" \
      "system has for these Debian packages: $*" >&2
    return 0
  fi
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
  # shellcheck disable=SC2046
  install_packages $(<"$root/cmake/packages.txt")
}

install_test_packages() {
  install_build_packages
  install_packages clang libclang-rt-dev libbenchmark-dev libgmock-dev libgtest-dev python3-dev
}

# debian_sources [SUITE] prints apt's lines for Debian's own repositories, on whichever mirror serves
# them here: for this machine's suites, or for another.
debian_sources() {
  list_sources() {
    # shellcheck disable=SC2016
    apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
      'Origin: Debian' 'Identifier: Packages' 'Component: main' | grep -v backports | sort -u
  }
  list_sources >/dev/null || as_root apt-get update >&2
  local own
  own=$(source /etc/os-release && echo "$VERSION_CODENAME")
  list_sources | sed "s/ $own/ ${1:-$own}/"
}

# unpack_package PACKAGE [SUITE] puts a Debian package's files in build/tools/PACKAGE, and installs
# nothing.
unpack_package() {
  local folder=$root/build/tools/$1 work options=()
  [[ ! -d $folder ]] || return 0
  work=$(mktemp -d)
  mkdir -p "$work/lists/partial" "$root/build/tools"
  debian_sources "${2:-}" | sed 's|^deb|& [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]|' >"$work/sources.list"
  options=(-qq -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=/dev/null
    -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o Dir::State::status=/dev/null
    -o "APT::Sandbox::User=$(id -un)" -o APT::Update::Post-Invoke-Success=)
  (cd "$work" && apt-get "${options[@]}" update && apt-get "${options[@]}" download "$1") >&2
  dpkg-deb --extract "$work"/*.deb "$work/files"
  mv "$work/files" "$folder"
  rm -rf "$work"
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

# These options add the tests and the Python module to a build. They need use_python_tools.
with_tests=(-DSADDLE_BUILD_TESTS=ON -DSADDLE_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$root/build/venv/bin/python")

build_with_tests() {
  use_python_tools
  grep -qs '^SADDLE_BUILD_PYTHON:BOOL=ON' "$root/build/release/CMakeCache.txt" ||
    (cd "$root" && cmake --preset release "${with_tests[@]}" >&2)
  build release "$@"
}

# The programs, and in build/release/site the full Python package, as links to its parts.
build_python_package() {
  build_with_tests python_package
  rm -rf "$root/build/release/site"
  CMAKE_INSTALL_MODE=ABS_SYMLINK cmake --install "$root/build/release" --component python \
    --prefix "$root/build/release/site" >/dev/null
  python -m compileall -q "$root/build/release/site" # As pip would.
}

# Puts the Python tools of the tests and the linters on the PATH.
use_python_tools() {
  local venv=$root/build/venv wanted=$root/tests/requirements.txt
  if ! cmp -s "$wanted" "$venv/requirements.txt"; then
    install_packages python3-venv
    "$(in_conda || PATH=/usr/bin:$PATH; command -v python3)" -m venv "$venv"
    "$venv/bin/pip" install --quiet --requirement "$wanted" >&2
    cp "$wanted" "$venv/requirements.txt"
  fi
  export PATH=$venv/bin:$PATH
}
