# What the player library needs, both here and wherever it is installed.
find_package(absl REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE) # No one request admits both 3.4 and 5.
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Saddle needs Eigen 3.4 or later, and this is ${Eigen3_VERSION}")
endif()
find_package(OpenSSL REQUIRED)
find_package(Protobuf REQUIRED)
find_package(PkgConfig REQUIRED)
# Debian's CMake package for gRPC insists on plugins for other languages.
pkg_check_modules(SaddleGrpc REQUIRED IMPORTED_TARGET grpc++)
