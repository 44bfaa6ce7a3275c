#include "linalg/dense_eigen.hpp"

#include <Eigen/Eigenvalues>

namespace vscopf::detail {

HermitianEigen hermitian_eigen(const Eigen::MatrixXcd& matrix) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

SymmetricEigen symmetric_eigen(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace vscopf::detail
