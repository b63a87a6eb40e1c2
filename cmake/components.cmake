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

# The library headers that nearly every file reads, parsed once for all the libraries. GCC uses them
# only in files that are compiled with the same options.
function(saddle_precompile target)
  if(target STREQUAL saddle_common)
    target_precompile_headers(${target} PRIVATE
      <Eigen/Core> <absl/status/statusor.h> <absl/strings/str_cat.h> <absl/strings/str_format.h>
      <google/protobuf/message.h> <filesystem>)
  elseif(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${target} REUSE_FROM saddle_common)
  endif()
endfunction()

# Compiles the files of each folder as one, so that the templates they share are compiled once. Names
# in anonymous namespaces must therefore differ within a folder.
function(saddle_join_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SADDLE_JOIN_FOLDERS} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
