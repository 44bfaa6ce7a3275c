#include "linalg/sparse_lu.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "linalg/minimum_degree.hpp"

namespace vscopf::detail {

void SparseLu::Triangle::clear() {
  starts.assign(1, 0);
  rows.clear();
  values.clear();
}

void SparseLu::Triangle::add(int row, double value) {
  rows.push_back(row);
  values.push_back(value);
}

void SparseLu::Triangle::subtract_column(int column, double factor, Vector& x) const {
  for (int at = starts[column]; at < starts[column + 1]; ++at) x[rows[at]] -= factor * values[at];
}

double SparseLu::Triangle::dot_column(int column, const Vector& x) const {
  double sum = 0;
  for (int at = starts[column]; at < starts[column + 1]; ++at) sum += values[at] * x[rows[at]];
  return sum;
}

// Of the entries that are large enough, the one that the ordering wanted first. −1 if all are 0.
int SparseLu::choose_pivot(const std::vector<int>& candidates, const Vector& x) const {
  constexpr double kThreshold = 0.1;
  double largest = 0;
  for (const int row : candidates) largest = std::max(largest, std::abs(x[row]));
  int pivot = -1;
  for (const int row : candidates) {
    const bool large = largest > 0 && std::abs(x[row]) >= kThreshold * largest;
    if (large && (pivot < 0 || rank_[row] < rank_[pivot])) pivot = row;
  }
  return pivot;
}

bool SparseLu::factorize(const SparseColumns& matrix) {
  const int n = static_cast<int>(matrix.rows());
  if (order() != n) {
    columns_ = minimum_degree_order(n, matrix.outerIndexPtr(), matrix.innerIndexPtr());
    rank_.resize(n);
    for (int step = 0; step < n; ++step) rank_[columns_[step]] = step;
  }
  row_scale_.setZero(n);
  for (int at = 0; at < matrix.nonZeros(); ++at) {
    row_scale_[matrix.innerIndexPtr()[at]] += std::abs(matrix.valuePtr()[at]);
  }
  if (!row_scale_.allFinite() || (row_scale_.array() < 1e-300).any()) return false;
  row_scale_ = row_scale_.cwiseInverse();
  step_of_row_.assign(n, -1);
  pivots_.resize(n);
  lower_.clear();
  upper_.clear();

  Vector x = Vector::Zero(n);
  std::vector<int> seen_at(n, -1), row_of_step(n), candidates;
  std::priority_queue<int, std::vector<int>, std::greater<>> earlier;
  for (int step = 0; step < n; ++step, candidates.clear()) {
    const auto add = [&](int row, double value) {
      x[row] += value;
      if (std::exchange(seen_at[row], step) == step) return;
      step_of_row_[row] < 0 ? candidates.push_back(row) : earlier.push(step_of_row_[row]);
    };
    for (SparseColumns::InnerIterator entry(matrix, columns_[step]); entry; ++entry) {
      add(entry.index(), row_scale_[entry.index()] * entry.value());
    }
    while (!earlier.empty()) {
      const int column = earlier.top();
      earlier.pop();
      const double value = std::exchange(x[row_of_step[column]], 0);
      if (value == 0) continue;
      upper_.add(column, value);
      for (int at = lower_.starts[column], end = lower_.starts[column + 1]; at < end; ++at) {
        add(lower_.rows[at], -value * lower_.values[at]);
      }
    }
    const int pivot = row_of_step[step] = choose_pivot(candidates, x);
    if (pivot < 0) return false;
    step_of_row_[pivot] = step;
    pivots_[step] = std::exchange(x[pivot], 0);
    for (const int row : candidates) {
      if (x[row] != 0) lower_.add(row, std::exchange(x[row], 0) / pivots_[step]);
    }
    lower_.end_column();
    upper_.end_column();
  }
  for (int& row : lower_.rows) row = step_of_row_[row];
  return true;
}

Vector SparseLu::solve(const Vector& rhs) const {
  Vector x(order()), solution(order());
  for (int row = 0; row < order(); ++row) x[step_of_row_[row]] = row_scale_[row] * rhs[row];
  for (int step = 0; step < order(); ++step) lower_.subtract_column(step, x[step], x);
  for (int step = order() - 1; step >= 0; --step) {
    upper_.subtract_column(step, solution[columns_[step]] = x[step] / pivots_[step], x);
  }
  return solution;
}

Vector SparseLu::solve_transposed(const Vector& rhs) const {
  Vector x(order()), solution(order());
  for (int step = 0; step < order(); ++step) {
    x[step] = (rhs[columns_[step]] - upper_.dot_column(step, x)) / pivots_[step];
  }
  for (int step = order() - 1; step >= 0; --step) x[step] -= lower_.dot_column(step, x);
  for (int row = 0; row < order(); ++row) solution[row] = row_scale_[row] * x[step_of_row_[row]];
  return solution;
}

}  // namespace vscopf::detail
