function(vscopf_strict target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /utf-8 /bigobj $<$<BOOL:${VSCOPF_WERROR}>:/WX>)
  else()
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic $<$<BOOL:${VSCOPF_WERROR}>:-Werror>)
  endif()
endfunction()

add_library(vscopf_core STATIC)
add_library(vscopf::core ALIAS vscopf_core)
# Each folder compiles as one unit, so that Eigen's templates are instantiated once for it.
foreach(folder linalg case conic/native conic nlp network stability power_flow verify problem
    relaxation tightening local dispatch stochastic)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  string(MAKE_C_IDENTIFIER ${folder} group)
  target_sources(vscopf_core PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
endforeach()
set_target_properties(vscopf_core PROPERTIES EXPORT_NAME core POSITION_INDEPENDENT_CODE ON
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD ${VSCOPF_UNITY} UNITY_BUILD_MODE GROUP)
target_compile_features(vscopf_core PUBLIC cxx_std_17)
target_include_directories(vscopf_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(vscopf_core PUBLIC $<BUILD_INTERFACE:Eigen3::Eigen> Threads::Threads)
# See include/vscopf/eigen.hpp.
target_compile_definitions(vscopf_core PUBLIC
  $<IF:$<BOOL:${vscopf_is_top_level}>,EIGEN_MAX_ALIGN_BYTES=64,VSCOPF_HOST_EIGEN>)
vscopf_strict(vscopf_core)
if(NOT MSVC)
  # The solver's kernels take square roots in vector registers, and pass those to inlined code only.
  target_compile_options(vscopf_core PRIVATE -fno-math-errno -Wno-psabi)
  # GCC would otherwise turn the tile's broadcasts into slower shuffles.
  set_source_files_properties(linalg/dense_front.cpp PROPERTIES
    COMPILE_OPTIONS -fno-tree-slp-vectorize)
endif()

if(VSCOPF_PYTHON)
  file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${sources})
  target_link_libraries(_core PRIVATE vscopf::core)
  target_include_directories(_core PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(_core PRIVATE VSCOPF_VERSION="${PROJECT_VERSION}")
  set_target_properties(_core PROPERTIES UNITY_BUILD ${VSCOPF_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  # The bindings hold no numerics, and optimising them fully would double the install time.
  if(NOT MSVC)
    target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  vscopf_strict(_core)
  if(SKBUILD)
    install(TARGETS _core DESTINATION vscopf)
  else()
    set_target_properties(_core PROPERTIES
      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_SOURCE_DIR}/python/vscopf)
  endif()
endif()

if(vscopf_is_top_level)
  include(cmake/Install.cmake)
endif()
