# Makes a library of the named .proto files, which lie under `root`.
function(saddle_add_protos target root)
  set(out ${CMAKE_CURRENT_BINARY_DIR})
  list(TRANSFORM ARGN PREPEND ${root}/ OUTPUT_VARIABLE inputs)
  foreach(ending pb.cc pb.h grpc.pb.cc grpc.pb.h)
    list(TRANSFORM ARGN REPLACE "(.+)proto$" "${out}/\\1${ending}" OUTPUT_VARIABLE files)
    list(APPEND generated ${files})
  endforeach()
  add_custom_command(
    OUTPUT ${generated}
    COMMAND protobuf::protoc -I ${root} --cpp_out=${out} --grpc_out=${out}
            --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} ${inputs}
    DEPENDS ${inputs}
    COMMENT "Generating ${target}")
  add_custom_target(${target}_sources DEPENDS ${generated}) # For tools that only read them.
  list(FILTER generated EXCLUDE REGEX action_set.grpc) # It has no service.
  add_library(${target} STATIC ${generated})
  target_include_directories(${target} SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
  target_link_libraries(${target} PUBLIC protobuf::libprotobuf PkgConfig::SaddleGrpc)
endfunction()
