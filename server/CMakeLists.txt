find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)
pkg_check_modules(SaddleUchardet REQUIRED IMPORTED_TARGET uchardet)
saddle_add_protos(saddle_health_proto ${CMAKE_CURRENT_SOURCE_DIR}/net health.proto)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.cc)
file(GLOB page CONFIGURE_DEPENDS results/page/*)
set(page_source ${CMAKE_CURRENT_BINARY_DIR}/page_template.cc)
add_custom_command(
  OUTPUT ${page_source}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${page_source} -P ${CMAKE_CURRENT_SOURCE_DIR}/results/embed_page.cmake
  DEPENDS ${page} results/embed_page.cmake)

set(watcher_source ${CMAKE_CURRENT_BINARY_DIR}/watcher_template.cc)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sweep/sitecustomize.py)
file(READ sweep/sitecustomize.py watcher)
file(CONFIGURE OUTPUT ${watcher_source} @ONLY
  CONTENT "namespace saddle { const char* WatcherSource() { return R\"py(@watcher@)py\"; } }\n")

add_library(saddle_server STATIC ${sources} ${page_source} ${watcher_source})
saddle_publish_headers(saddle_server)
saddle_precompile(saddle_server)
saddle_join_folders(saddle_server)
target_include_directories(saddle_server SYSTEM PRIVATE ${TOML_INCLUDE_DIR})
target_link_libraries(saddle_server
  PUBLIC saddle_common
  PRIVATE saddle_health_proto nlohmann_json::nlohmann_json PkgConfig::SaddleUchardet ${GRPC_REFLECTION})

add_executable(saddle main.cc)
target_link_libraries(saddle PRIVATE saddle_server CLI11::CLI11)
# Argument parsing is slow to optimise. But the linker keeps this file's copies of templates such as
# std::string for the whole program, so it cannot go without.
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O1)
