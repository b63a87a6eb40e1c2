cmake_minimum_required(VERSION 3.25)
project(GradientAscent LANGUAGES CXX)

find_package(Saddle REQUIRED)
add_executable(gradient-ascent gradient_ascent.cc)
target_link_libraries(gradient-ascent PRIVATE Saddle::player)
