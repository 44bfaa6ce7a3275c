#include "stability/triplets.hpp"

#include "linalg/lanczos.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

Triplets from_left_vectors(const SparseLu& lu, const Matrix& left) {
  Triplets triplets{Vector(left.cols()), left, left};
  for (int k = 0; k < left.cols(); ++k) {
    const Vector response = lu.solve(left.col(k));
    triplets.sigma[k] = 1 / response.norm();
    triplets.right.col(k) = response.normalized();
  }
  return triplets;
}

}  // namespace

Triplets lowest_triplets(const SparseLu& lu, int wanted) {
  const auto inverse_gram = [&](const Vector& u) { return lu.solve_transposed(lu.solve(u)); };
  return from_left_vectors(lu, largest_eigenpairs(inverse_gram, lu.order(), wanted).vectors);
}

SparseLu factorized(const SparseColumns& jacobian) {
  SparseLu lu;
  if (!lu.factorize(jacobian)) throw SolverError("the Jacobian is singular at these voltages");
  return lu;
}

Triplets triplets_within(const SparseLu& lu, const Matrix& basis) {
  Matrix responses = basis;
  for (int k = 0; k < basis.cols(); ++k) responses.col(k) = lu.solve(basis.col(k));
  const SymmetricEigen gram = symmetric_eigen(-responses.transpose().lazyProduct(responses));
  return from_left_vectors(lu, basis.lazyProduct(gram.vectors));
}

double smallest_singular_value(const SparseColumns& jacobian) {
  if (jacobian.rows() == 0) return kInfinity;
  SparseLu lu;
  return lu.factorize(jacobian) ? lowest_triplets(lu, 1).sigma[0] : 0;
}

}  // namespace vscopf::detail
