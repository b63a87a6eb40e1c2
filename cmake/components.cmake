# Makes the current folder's headers visible as "saddle/<folder>/..." to `target` and to whatever links
# it. No include path holds the source root, so server and player cannot see each other's headers.
function(saddle_publish_headers target)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(root ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${root}/saddle)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/saddle/${folder} SYMBOLIC)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${root}>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

# The library headers that nearly every file reads.
function(saddle_precompile target)
  target_precompile_headers(${target} PRIVATE
    <Eigen/Core> <absl/status/statusor.h> <absl/strings/str_cat.h> <absl/strings/str_format.h>
    <google/protobuf/generated_message_reflection.h> <google/protobuf/message.h> <filesystem> ${ARGN})
endfunction()
