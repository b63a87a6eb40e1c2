# What the player library needs, both here and wherever it is installed.
find_package(absl REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(OpenSSL REQUIRED)
find_package(Protobuf REQUIRED)
find_package(PkgConfig REQUIRED)
# Debian's CMake package for gRPC insists on plugins for other languages.
pkg_check_modules(SaddleGrpc REQUIRED IMPORTED_TARGET grpc++)
