file(GLOB sources CONFIGURE_DEPENDS client/*.cc learners/*.cc)
add_library(saddle_player STATIC ${sources})
saddle_publish_headers(saddle_player)
saddle_precompile(saddle_player)
saddle_join_folders(saddle_player)
target_link_libraries(saddle_player PUBLIC saddle_common)
# Apart from their folder, so that the Python module can do without gRPC.
set_source_files_properties(client/connection.cc client/play.cc PROPERTIES UNITY_GROUP grpc)

add_executable(saddle-player main.cc)
target_link_libraries(saddle-player PRIVATE saddle_player CLI11::CLI11)
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O1) # See server/CMakeLists.txt.
