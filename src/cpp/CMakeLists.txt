function(vscopf_strict target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /utf-8 /bigobj $<$<BOOL:${VSCOPF_WERROR}>:/WX>)
  else()
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic $<$<BOOL:${VSCOPF_WERROR}>:-Werror>)
  endif()
endfunction()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER core_sources EXCLUDE REGEX "/bindings/[^/]*$")

add_library(vscopf_core STATIC ${core_sources})
add_library(vscopf::core ALIAS vscopf_core)
set_target_properties(vscopf_core PROPERTIES EXPORT_NAME core POSITION_INDEPENDENT_CODE ON
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_compile_features(vscopf_core PUBLIC cxx_std_17)
target_include_directories(vscopf_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(vscopf_core PUBLIC Eigen3::Eigen Threads::Threads)
vscopf_strict(vscopf_core)
# The solver's kernels take square roots in vector registers, and pass them only to inlined code.
file(GLOB solver_sources conic/native/*.cpp)
if(NOT MSVC)
  set_source_files_properties(${solver_sources} PROPERTIES COMPILE_OPTIONS "-fno-math-errno;-Wno-psabi")
  # GCC would otherwise turn the tile's broadcasts into slower shuffles.
  set_property(SOURCE conic/native/dense_front.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-tree-slp-vectorize)
endif()

if(VSCOPF_PYTHON)
  file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE vscopf::core)
  target_include_directories(_core PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(_core PRIVATE VSCOPF_VERSION="${PROJECT_VERSION}")
  # The bindings hold no numerics, and optimising them would double the install time.
  target_compile_options(_core PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O1>)
  vscopf_strict(_core)
  if(SKBUILD)
    install(TARGETS _core DESTINATION vscopf)
  else()
    set_target_properties(_core PROPERTIES
      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_SOURCE_DIR}/python/vscopf)
  endif()
endif()
