find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

set(protos saddle/v1/action_set.proto saddle/v1/referee.proto)
set(generated saddle/v1/action_set.pb.cc saddle/v1/referee.pb.cc saddle/v1/referee.grpc.pb.cc)
list(TRANSFORM generated PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)
string(REPLACE .pb.cc .pb.h headers "${generated}")
add_custom_command(
  OUTPUT ${generated} ${headers}
  COMMAND protobuf::protoc --cpp_out=${CMAKE_CURRENT_BINARY_DIR} --grpc_out=${CMAKE_CURRENT_BINARY_DIR}
          --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} ${protos}
  DEPENDS ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

add_library(saddle_proto STATIC ${generated})
target_include_directories(saddle_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(saddle_proto PUBLIC protobuf::libprotobuf PkgConfig::SaddleGrpc)
