#pragma once

#include "linalg/sparse_lu.hpp"

namespace vscopf::detail {

// J right = sigma left, column by column, lowest first.
struct Triplets {
  Vector sigma;
  Matrix left;
  Matrix right;
};

// By Lanczos on (J Jᵀ)⁻¹, from J's factors.
Triplets lowest_triplets(const SparseLu& jacobian, int wanted);

// The best triplets whose left vectors lie in the span of an orthonormal basis.
Triplets triplets_within(const SparseLu& jacobian, const Matrix& basis);

// Throws SolverError if J is exactly singular.
SparseLu factorized(const SparseColumns& jacobian);

// 0 if J is singular, and infinite if it is empty.
double smallest_singular_value(const SparseColumns& jacobian);

}  // namespace vscopf::detail
