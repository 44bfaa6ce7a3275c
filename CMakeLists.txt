cmake_minimum_required(VERSION 3.20)

file(STRINGS pyproject.toml vscopf_version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" vscopf_version "${vscopf_version_line}")
project(vscopf VERSION ${vscopf_version} LANGUAGES CXX)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" vscopf_is_top_level)
set(vscopf_is_wheel OFF)
if(SKBUILD AND vscopf_is_top_level)
  set(vscopf_is_wheel ON)
endif()

option(VSCOPF_PYTHON "Build the Python extension" ${vscopf_is_wheel})
option(VSCOPF_TESTS "Build the C++ tests" OFF)
option(VSCOPF_WERROR "Treat compiler warnings as errors" OFF)
option(VSCOPF_UNITY "Compile each folder as one unit: quicker once, slower after an edit" ON)

if(vscopf_is_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(VSCOPF_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  execute_process(COMMAND ${Python_EXECUTABLE} -m cmeel cmake
    OUTPUT_VARIABLE vscopf_eigen_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
    OUTPUT_VARIABLE vscopf_pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  find_package(pybind11 CONFIG REQUIRED HINTS ${vscopf_pybind11_hint})
endif()
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 3.4 CONFIG REQUIRED HINTS ${vscopf_eigen_hint})
endif()
find_package(Threads REQUIRED)

add_subdirectory(src/cpp)

if(VSCOPF_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
