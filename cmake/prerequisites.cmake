# Whoever builds through pip has not run the scripts, and is told what to install all at once.
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin)
find_path(TOML_INCLUDE_DIR toml++/toml.h)
find_library(UCHARDET_LIBRARY uchardet)
find_package(CLI11 QUIET)
if(NOT GRPC_CPP_PLUGIN OR NOT TOML_INCLUDE_DIR OR NOT UCHARDET_LIBRARY OR NOT CLI11_FOUND)
  file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/packages.txt packages)
  list(JOIN packages " " packages)
  message(FATAL_ERROR "Saddle needs some C++ libraries. On Debian 12 or 13:\n"
                      " sudo apt-get install python3-dev ${packages}\n"
                      "Elsewhere, or without root, work in the environment of environment.yml.")
endif()
