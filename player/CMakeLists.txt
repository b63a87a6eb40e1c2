file(GLOB sources CONFIGURE_DEPENDS client/*.cc learners/*.cc)
add_library(saddle_player STATIC learner.cc play.cc ${sources})
saddle_publish_headers(saddle_player)
saddle_precompile(saddle_player)
target_link_libraries(saddle_player PUBLIC saddle_common)

add_executable(saddle-player main.cc)
target_link_libraries(saddle-player PRIVATE saddle_player CLI11::CLI11)
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0)
