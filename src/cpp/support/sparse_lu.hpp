#pragma once

#include <memory>

#include "support/algebra.hpp"

namespace vscopf::detail {

// Sparse LU of matrices that share one pattern, behind one translation unit: it is slow to compile.
class SparseLu {
 public:
  SparseLu();
  ~SparseLu();

  // False if the matrix is singular. The ordering of the first matrix serves the later ones.
  bool factorize(const SparseColumns& matrix);
  int order() const;
  Vector solve(const Vector& rhs) const;
  Vector solve_transposed(const Vector& rhs) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace vscopf::detail
