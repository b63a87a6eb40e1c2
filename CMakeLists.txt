cmake_minimum_required(VERSION 3.25)
project(Saddle VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A referee and players for learning in zero-sum games under bandit feedback")

option(SADDLE_BUILD_TESTS "Build the tests and benchmarks, which need GoogleTest" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# No fused multiply-adds, so that a seed gives the same trace with any instruction set.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)
add_compile_definitions(SADDLE_VERSION="${PROJECT_VERSION}")
add_link_options(LINKER:--as-needed)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/components.cmake)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(TOML_INCLUDE_DIR toml++/toml.h REQUIRED)

add_subdirectory(proto)
add_subdirectory(common)
add_subdirectory(server)
add_subdirectory(player)
if(SADDLE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(cmake/install.cmake)
