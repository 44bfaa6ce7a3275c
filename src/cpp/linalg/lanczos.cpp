#include "linalg/lanczos.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "vscopf/errors.hpp"

namespace vscopf::detail {

void orthogonalize(const Matrix& basis, int size, Vector& vector) {
  for (int pass = 0; pass < 2; ++pass) {
    for (int k = 0; k < size; ++k) vector -= basis.col(k).dot(vector) * basis.col(k);
  }
}

Matrix extend_basis(Matrix basis, const Matrix& more, double negligible) {
  int size = static_cast<int>(basis.cols());
  basis.conservativeResize(more.rows(), size + more.cols());
  for (int k = 0; k < more.cols(); ++k) {
    Vector direction = more.col(k);
    orthogonalize(basis, size, direction);
    if (direction.norm() > negligible * more.col(k).norm())
      basis.col(size++) = direction.normalized();
  }
  return basis.leftCols(size);
}

namespace {

constexpr double kResidual = 1e-9;

// One Krylov space holds only one copy of a repeated eigenvalue, unless it is exhausted.
SymmetricEigen lanczos(const Operator& apply, int order, int wanted, std::mt19937& random) {
  const int most_steps = std::min(order, 400 + 4 * wanted);
  const auto random_vector = [&] {
    Vector vector(order);
    for (int i = 0; i < order; ++i) vector[i] = random() / 2147483648.0 - 1;
    return vector;
  };

  Matrix basis(order, 0);
  Matrix tridiagonal;
  Vector next = random_vector();
  int next_check = wanted + 4;
  for (int size = 1; size <= most_steps; ++size) {
    const int last = size - 1;
    if (size > basis.cols()) {
      const int capacity = std::min(most_steps, 2 * size + 24) + 1;
      basis.conservativeResize(order, capacity - 1);
      tridiagonal.conservativeResizeLike(Matrix::Zero(capacity, capacity));
    }
    basis.col(last) = next.normalized();
    next = apply(basis.col(last));
    if (!next.allFinite()) break;
    const double length = next.norm();
    tridiagonal(last, last) = basis.col(last).dot(next);
    orthogonalize(basis, size, next);
    // An invariant subspace hides the copies of a repeated eigenvalue: go on from outside it.
    const bool invariant = next.norm() <= 1e-13 * length;
    const double coupling = invariant ? 0 : next.norm();
    tridiagonal(size, last) = tridiagonal(last, size) = coupling;
    if (invariant) {
      next = random_vector();
      orthogonalize(basis, size, next);
    }
    if (size < std::min(next_check, most_steps)) continue;
    next_check = size + 3 + size / 6;

    const SymmetricEigen ritz = symmetric_eigen(tridiagonal.topLeftCorner(size, size));
    bool converged = true;
    for (int k = size - wanted; k < size; ++k) {
      converged &= coupling * std::abs(ritz.vectors(last, k)) <=
                   std::max(kResidual * ritz.values[k], 1e-15 * ritz.values[last]);
    }
    if (!converged && size < order) continue;
    SymmetricEigen pairs{ritz.values.tail(wanted).reverse(), Matrix::Zero(order, wanted)};
    for (int k = 0; k < wanted; ++k) {
      for (int j = 0; j < size; ++j)
        pairs.vectors.col(k) += ritz.vectors(j, last - k) * basis.col(j);
    }
    return pairs;
  }
  throw SolverError("the Lanczos iteration for the lowest singular values did not converge");
}

}  // namespace

SymmetricEigen largest_eigenpairs(const Operator& apply, int order, int wanted) {
  wanted = std::min(wanted, order);
  if (wanted <= 0) return {Vector(), Matrix(order, 0)};
  std::mt19937 random(1);
  SymmetricEigen pairs = lanczos(apply, order, wanted, random);
  const auto outside_those_found = [&](Vector vector) {
    orthogonalize(pairs.vectors, wanted, vector);
    vector = apply(vector);
    orthogonalize(pairs.vectors, wanted, vector);
    return vector;
  };
  // A copy that was missed is the largest eigenvalue of what is left, and displaces the least.
  for (int copies = 1; copies < wanted && wanted < order; ++copies) {
    const SymmetricEigen left = lanczos(outside_those_found, order, 1, random);
    const double value = left.values[0];
    int place = wanted - 1;
    if (value <= pairs.values[place] * (1 + 10 * kResidual) + 1e-14 * pairs.values[0]) break;
    for (; place > 0 && pairs.values[place - 1] < value; --place) {
      pairs.values[place] = pairs.values[place - 1];
      pairs.vectors.col(place) = pairs.vectors.col(place - 1);
    }
    pairs.values[place] = value;
    pairs.vectors.col(place) = left.vectors.col(0);
  }
  return pairs;
}

}  // namespace vscopf::detail
