cmake_minimum_required(VERSION 3.20)
project(monitor LANGUAGES CXX)

find_package(vscopf CONFIG REQUIRED)
foreach(name monitor secure_dispatch)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE vscopf::core)
endforeach()
