# A host project that takes vscopf in by add_subdirectory.
cmake_minimum_required(VERSION 3.20)
project(host LANGUAGES CXX)

add_subdirectory(../../.. vscopf)
add_executable(monitor ../../../examples/cpp/monitor.cpp)
target_link_libraries(monitor PRIVATE vscopf::core)
