# CLP is loaded at run time, by the name that a linker would have recorded: libClp.so.1.
pkg_check_modules(SaddleClp REQUIRED clp)
find_library(CLP_LIBRARY Clp HINTS ${SaddleClp_LIBRARY_DIRS} REQUIRED)
file(REAL_PATH ${CLP_LIBRARY} clp_file)
string(REGEX MATCH "libClp\\.so(\\.[0-9]+)?" clp_name ${clp_file})
if(SKBUILD) # See player/python/CMakeLists.txt.
  set(clp_name $ORIGIN/../saddle_games.bin/libsaddle_clp.so)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(saddle_common STATIC ${sources})
saddle_publish_headers(saddle_common)
saddle_precompile(saddle_common)
saddle_join_folders(saddle_common)
target_compile_features(saddle_common PUBLIC cxx_std_20)
target_link_libraries(saddle_common
  PUBLIC saddle_proto Eigen3::Eigen absl::statusor absl::str_format absl::strings
  PRIVATE OpenSSL::Crypto ${CMAKE_DL_LIBS})
target_include_directories(saddle_common SYSTEM PRIVATE ${SaddleClp_INCLUDE_DIRS})
set_source_files_properties(lp/linear_program.cc
  PROPERTIES COMPILE_DEFINITIONS SADDLE_CLP_LIBRARY="${clp_name}")
set_source_files_properties(sampling/counts.cc
  PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math"
             SKIP_PRECOMPILE_HEADERS ON)
# Apart from its folder, so that the Python module can do without gRPC.
set_source_files_properties(wire/grpc_settings.cc PROPERTIES UNITY_GROUP grpc)
