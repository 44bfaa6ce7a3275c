# A host project that takes vscopf in by add_subdirectory.
cmake_minimum_required(VERSION 3.20)
project(host LANGUAGES CXX)

add_subdirectory(../../.. vscopf)
foreach(name monitor secure_dispatch)
  add_executable(${name} ../../../examples/cpp/${name}.cpp)
  target_link_libraries(${name} PRIVATE vscopf::core)
endforeach()
