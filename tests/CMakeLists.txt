find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)

# Only tests may see both sides of the boundary.
add_library(saddle_test_support STATIC support/in_process.cc support/samples.cc)
saddle_publish_headers(saddle_test_support)
saddle_precompile(saddle_test_support)
saddle_join_folders(saddle_test_support)
target_link_libraries(saddle_test_support PUBLIC saddle_server saddle_player)

file(GLOB sources CONFIGURE_DEPENDS unit/*.cc)
add_executable(unit_tests ${sources})
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ${SADDLE_JOIN_FOLDERS} UNITY_BUILD_BATCH_SIZE 6)
target_link_libraries(unit_tests PRIVATE saddle_test_support GTest::gmock GTest::gtest_main)
target_compile_options(unit_tests PRIVATE -O0) # The work is in the libraries.
target_compile_definitions(unit_tests PRIVATE SADDLE_SOURCE="${PROJECT_SOURCE_DIR}")
add_test(NAME unit_tests COMMAND unit_tests)

# The tests build this example against an installed Saddle. Here it is only for clang-tidy to find.
add_library(cpp_example OBJECT EXCLUDE_FROM_ALL ../examples/cpp-player/gradient_ascent.cc)
target_link_libraries(cpp_example PRIVATE saddle_player)

add_library(looks_around OBJECT EXCLUDE_FROM_ALL support/looks_around.cc) # Likewise.

add_executable(learner_figures benchmarks/learners.cc)
target_link_libraries(learner_figures PRIVATE saddle_test_support)
add_executable(kernel_benchmarks benchmarks/kernels.cc)
target_link_libraries(kernel_benchmarks PRIVATE saddle_test_support benchmark::benchmark_main)
add_executable(bare_stream benchmarks/bare_stream.cc)
target_link_libraries(bare_stream PRIVATE PkgConfig::SaddleGrpc)
add_executable(bare_lane benchmarks/bare_lane.cc)
add_executable(bare_exp3 benchmarks/bare_exp3.cc)
target_link_libraries(bare_exp3 PRIVATE saddle_common)

if(CMAKE_CXX_FLAGS_RELEASE MATCHES fuzzer-no-link)
  add_executable(fuzz_readers fuzz/readers.cc)
  target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzz_readers OBJECT fuzz/readers.cc) # So that it keeps compiling.
endif()
target_link_libraries(fuzz_readers PRIVATE saddle_test_support)
