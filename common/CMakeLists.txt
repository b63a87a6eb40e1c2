file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(saddle_common STATIC ${sources})
saddle_publish_headers(saddle_common)
saddle_precompile(saddle_common)
saddle_join_folders(saddle_common)
target_compile_features(saddle_common PUBLIC cxx_std_20)
target_link_libraries(saddle_common
  PUBLIC saddle_proto Eigen3::Eigen absl::statusor absl::str_format absl::strings
  PRIVATE absl::random_distributions OpenSSL::Crypto PkgConfig::SaddleClp)
set_source_files_properties(sampling/counts.cc sampling/uniforms.cc
  PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math"
             SKIP_PRECOMPILE_HEADERS ON)
