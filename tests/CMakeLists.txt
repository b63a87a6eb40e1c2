find_package(GTest REQUIRED)

# Only tests may see both sides of the boundary.
add_library(saddle_test_support STATIC support/in_process.cc support/samples.cc)
saddle_publish_headers(saddle_test_support)
target_link_libraries(saddle_test_support PUBLIC saddle_server saddle_player)

file(GLOB sources CONFIGURE_DEPENDS unit/*.cc)
add_executable(unit_tests ${sources})
saddle_precompile(unit_tests <gmock/gmock.h> <gtest/gtest.h>)
target_link_libraries(unit_tests PRIVATE saddle_test_support GTest::gmock GTest::gtest_main)
target_compile_options(unit_tests PRIVATE -O0) # The work is in the libraries.
add_test(NAME unit_tests COMMAND unit_tests)

add_executable(learner_figures benchmarks/learners.cc)
target_link_libraries(learner_figures PRIVATE saddle_test_support)
