#pragma once

#include <algorithm>

#include "linalg/algebra.hpp"

namespace vscopf::detail {

// Writes a sparse matrix row by row. Entries of a row come in any order, and repeats are summed.
template <typename Scalar = double>
class RowBuilder {
 public:
  using Rows = Eigen::SparseMatrix<Scalar, Eigen::RowMajor>;

  void add(int column, Scalar value) { open_.emplace_back(column, value); }

  void add_row(const Rows& source, int row, Scalar factor = 1) {
    for (typename Rows::InnerIterator entry(source, row); entry; ++entry) {
      add(entry.index(), factor * entry.value());
    }
  }

  void end_row() {
    std::sort(open_.begin(), open_.end(),
              [](const auto& left, const auto& right) { return left.first < right.first; });
    for (const auto& [column, value] : open_) {
      if (count(columns_) > starts_.back() && columns_.back() == column) {
        values_.back() += value;
      } else {
        columns_.push_back(column);
        values_.push_back(value);
      }
    }
    starts_.push_back(count(columns_));
    open_.clear();
  }

  int rows() const { return count(starts_) - 1; }

  Rows matrix(int columns) const {
    Rows result(rows(), columns);
    result.resizeNonZeros(count(values_));
    std::copy(starts_.begin(), starts_.end(), result.outerIndexPtr());
    std::copy(columns_.begin(), columns_.end(), result.innerIndexPtr());
    std::copy(values_.begin(), values_.end(), result.valuePtr());
    return result;
  }

 private:
  std::vector<std::pair<int, Scalar>> open_;
  std::vector<int> starts_{0};
  std::vector<int> columns_;
  std::vector<Scalar> values_;
};

}  // namespace vscopf::detail
