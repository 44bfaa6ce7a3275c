// The sparse factorisations and Lanczos, on seeded random matrices, against dense algebra.
#include <algorithm>
#include <cmath>
#include <random>

#include "check.hpp"
#include "linalg/block_lu.hpp"
#include "linalg/dense_front.hpp"
#include "linalg/lanczos.hpp"
#include "linalg/minimum_degree.hpp"
#include "linalg/sparse_lu.hpp"

using namespace vscopf::detail;

namespace {

std::mt19937 generator(1);
double uniform() { return generator() / 2147483648.0 - 1; }
Matrix random_matrix(int rows, int columns) {
  return Matrix::NullaryExpr(rows, columns, [] { return uniform(); });
}

// A symmetric pattern with its diagonal.
SparseColumns random_pattern(int order) {
  Matrix dense = Matrix::Identity(order, order);
  for (int k = 0; k < 2 * order; ++k) {
    const int i = generator() % order, j = generator() % order;
    dense(i, j) = dense(j, i) = 1;
  }
  return dense.sparseView();
}

// By Gaussian elimination with row swaps.
int dense_determinant_sign(Matrix matrix) {
  int sign = 1;
  for (int k = 0, n = static_cast<int>(matrix.rows()); k < n; ++k) {
    int pivot = k;
    for (int i = k; i < n; ++i)
      pivot = std::abs(matrix(i, k)) > std::abs(matrix(pivot, k)) ? i : pivot;
    matrix.row(k).swap(matrix.row(pivot));
    if ((pivot != k) != (matrix(k, k) < 0)) sign = -sign;
    for (int i = k + 1; i < n; ++i) matrix.row(i) -= matrix(i, k) / matrix(k, k) * matrix.row(k);
  }
  return sign;
}

void check_sparse_lu(int order) {
  SparseColumns matrix = random_pattern(order);
  const std::vector<int> columns =
      minimum_degree_order(order, matrix.outerIndexPtr(), matrix.innerIndexPtr());
  for (int k = 0; k < order; ++k) CHECK(std::count(columns.begin(), columns.end(), k) == 1);
  SparseLu lu;
  for (int repeat = 0; repeat < 2; ++repeat) {
    matrix.coeffs() = random_matrix(static_cast<int>(matrix.nonZeros()), 1).array();
    const Matrix dense = matrix;
    const Vector x = random_matrix(order, 1);
    CHECK(lu.factorize(matrix));
    CHECK((lu.solve(dense.lazyProduct(x)) - x).norm() < 1e-7);
    CHECK((lu.solve_transposed(dense.transpose().lazyProduct(x)) - x).norm() < 1e-7);
  }
  matrix.col(order / 2) *= 0;
  CHECK(!lu.factorize(matrix));
}

void check_block_lu(int order) {
  const SparseColumns pattern = random_pattern(order);
  BlockLu lu(
      std::make_shared<BlockPattern>(order, pattern.outerIndexPtr(), pattern.innerIndexPtr()));
  Matrix dense = Matrix::Zero(2 * order, 2 * order);
  for (int row = 0, place = 0; row < order; ++row) {
    for (SparseColumns::InnerIterator entry(pattern, row); entry; ++entry, ++place) {
      for (int k = 0; k < 4; ++k)
        dense(2 * row + k / 2, 2 * entry.index() + k % 2) = lu.entry(place)[k] = uniform();
    }
  }
  CHECK(lu.factorize());
  CHECK(lu.determinant_sign() == dense_determinant_sign(dense));
  const Vector x = random_matrix(2 * order, 1), rhs = dense.lazyProduct(x);
  ComplexVector pairs(order);
  for (int k = 0; k < order; ++k) pairs[k] = {rhs[2 * k], rhs[2 * k + 1]};
  pairs = lu.solve(pairs);
  for (int k = 0; k < order; ++k)
    CHECK(std::abs(pairs[k] - Complex(x[2 * k], x[2 * k + 1])) < 1e-6);
}

// A quasi-definite front: L D Lᵀ and the Schur complement must give the matrix back.
void check_front(int order, int pivots, ThreadPool* pool) {
  std::vector<signed char> signs(order);
  Matrix dense = random_matrix(order, order);
  dense += dense.transpose().eval();
  for (int k = 0; k < order; ++k) dense(k, k) += 3 * order * (signs[k] = k % 3 == 2 ? -1 : 1);
  std::vector<double> values(Front::storage(order)), scratch(elimination_scratch(order));
  std::copy_n(dense.data(), order * order, values.begin());
  eliminate({values.data(), order}, pivots, signs.data(), {}, scratch.data(), pool);
  const auto at = [&](int i, int j) { return values[j * order + i]; };
  for (int j = 0; j < order; ++j) {
    for (int i = j; i < order; ++i) {
      double sum = j < pivots ? 0 : at(i, j);
      for (int k = 0; k <= std::min(j, pivots - 1); ++k)
        sum += (i == k ? 1 : at(i, k)) * at(k, k) * (j == k ? 1 : at(j, k));
      CHECK(std::abs(sum - dense(i, j)) < 1e-10 * order);
    }
  }
}

void check_lanczos(int order, int copies) {
  const Matrix root = random_matrix(order, order), block = root.lazyProduct(root.transpose());
  Matrix dense = Matrix::Zero(copies * order, copies * order);
  for (int k = 0; k < copies; ++k) dense.block(k * order, k * order, order, order) = block;
  const Vector expected = symmetric_eigen(dense).values.reverse();
  const SymmetricEigen found = largest_eigenpairs(
      [&](const Vector& x) -> Vector { return dense.lazyProduct(x); }, copies* order, 4);
  for (int k = 0; k < found.values.size(); ++k) {
    CHECK(std::abs(found.values[k] - expected[k]) < 1e-8 * expected[0]);
    CHECK((dense.lazyProduct(found.vectors.col(k)) - expected[k] * found.vectors.col(k)).norm() <
          1e-6 * expected[0]);
  }
}

}  // namespace

int main() {
  ThreadPool pool(2);
  for (const int order : {1, 2, 5, 17, 40}) {
    check_sparse_lu(order);
    check_block_lu(order);
    check_front(order, order, nullptr);
    check_front(3 * order, 2 * order, &pool);
    check_lanczos(order, 1);
    check_lanczos(order, 2);
  }
}
