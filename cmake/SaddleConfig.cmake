# find_package(Saddle) gives the target Saddle::player.
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/SaddleTargets.cmake)
