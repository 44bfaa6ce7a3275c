// Dense eigendecompositions behind one translation unit: they are slow to compile.
#pragma once

#include "linalg/algebra.hpp"

namespace vscopf::detail {

struct HermitianEigen {
  Vector values;  // ascending
  Eigen::MatrixXcd vectors;
};

struct SymmetricEigen {
  Vector values;  // ascending
  Matrix vectors;
};

HermitianEigen hermitian_eigen(const Eigen::MatrixXcd& matrix);
SymmetricEigen symmetric_eigen(const Matrix& matrix);

}  // namespace vscopf::detail
