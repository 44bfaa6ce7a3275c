#include "support/sparse_lu.hpp"

#include <Eigen/SparseLU>

namespace vscopf::detail {

struct SparseLu::Factors {
  Eigen::SparseLU<SparseColumns> lu;
  int order = 0;
};

SparseLu::SparseLu() : factors_(std::make_unique<Factors>()) {}
SparseLu::~SparseLu() = default;

bool SparseLu::factorize(const SparseColumns& matrix) {
  if (matrix.rows() == 0) return true;
  if (!Eigen::Map<const Vector>(matrix.valuePtr(), matrix.nonZeros()).allFinite()) return false;
  if (factors_->order == 0) factors_->lu.analyzePattern(matrix);
  factors_->order = static_cast<int>(matrix.rows());
  factors_->lu.factorize(matrix);
  return factors_->lu.info() == Eigen::Success;
}

int SparseLu::order() const { return factors_->order; }

Vector SparseLu::solve(const Vector& rhs) const {
  if (rhs.size() == 0) return rhs;
  return factors_->lu.solve(rhs);
}

Vector SparseLu::solve_transposed(const Vector& rhs) const {
  if (rhs.size() == 0) return rhs;
  return factors_->lu.transpose().solve(rhs);
}

}  // namespace vscopf::detail
