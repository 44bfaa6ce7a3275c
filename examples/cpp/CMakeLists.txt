cmake_minimum_required(VERSION 3.20)
project(monitor LANGUAGES CXX)

find_package(vscopf CONFIG REQUIRED)
add_executable(monitor monitor.cpp)
target_link_libraries(monitor PRIVATE vscopf::core)
