#pragma once

#include <functional>

#include "linalg/dense_eigen.hpp"

namespace vscopf::detail {

using Operator = std::function<Vector(const Vector&)>;

// The `wanted` largest eigenpairs, largest first, of a symmetric positive semidefinite operator.
// Throws SolverError if they do not converge.
SymmetricEigen largest_eigenpairs(const Operator& apply, int order, int wanted);

// Makes `vector` orthogonal to the first `size` columns of an orthonormal basis.
void orthogonalize(const Matrix& basis, int size, Vector& vector);

// The columns of `basis` extended by what is new in `more`, all orthonormal.
Matrix extend_basis(Matrix basis, const Matrix& more, double negligible = 1e-9);

}  // namespace vscopf::detail
