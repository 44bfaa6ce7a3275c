// Eigen, configured as this library was built.
//
// Eigen picks its allocator by the instruction set, so a program built with -march=native would
// otherwise free the library's vectors with the wrong one. The CMake target sets the macro; where
// the library is built with the program's own flags, it sets VSCOPF_HOST_EIGEN instead.
#pragma once

#if !defined(VSCOPF_HOST_EIGEN) && !defined(EIGEN_MAX_ALIGN_BYTES)
#define EIGEN_MAX_ALIGN_BYTES 64
#endif

#include <Eigen/SparseCore>

#if !defined(VSCOPF_HOST_EIGEN) && EIGEN_MAX_ALIGN_BYTES != 64
#error "vscopf needs -DEIGEN_MAX_ALIGN_BYTES=64, which linking to vscopf::core sets"
#endif
