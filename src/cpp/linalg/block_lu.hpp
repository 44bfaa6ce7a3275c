// LU of sparse matrices of 2 × 2 blocks that share one symmetric pattern, such as a grid's
// Jacobians. It pivots only within a block, so the order and every index are worked out once. That
// makes it some ten times quicker than SparseLu and less accurate, which suits methods that
// iterate.
#pragma once

#include <array>
#include <memory>

#include "linalg/algebra.hpp"

namespace vscopf::detail {

using Block = std::array<double, 4>;  // by rows

class BlockPattern {
 public:
  // From a compressed symmetric pattern that holds its whole diagonal.
  BlockPattern(int order, const int* starts, const int* indices);

 private:
  friend class BlockLu;

  // Blocks are stored as the pivots by step, then for each of `later_` the one below its pivot
  // and the one to the right of it.
  int below(int at) const { return count(index_of_step_) + 2 * at; }
  int slot(int row_step, int column_step) const;

  std::vector<int> index_of_step_;
  std::vector<int> first_later_, later_;  // for each step, the later steps that it is joined to
  std::vector<int> entry_slots_;          // of the pattern's own entries
  std::vector<int> update_slots_;         // in the order in which elimination meets them
};

class BlockLu {
 public:
  explicit BlockLu(std::shared_ptr<const BlockPattern> pattern);

  // Clear it, set entries by their place in the pattern, and factorise.
  void clear();
  Block& entry(int place) { return blocks_[pattern_->entry_slots_[place]]; }
  // A pivot that vanishes is moved off zero. False if one is not finite, or a row is empty.
  bool factorize();

  // Each entry of a vector holds a block's two values, as its real and imaginary parts.
  ComplexVector solve(const ComplexVector& rhs) const;
  ComplexVector solve_transposed(const ComplexVector& rhs) const;
  int determinant_sign() const { return sign_; }

 private:
  std::shared_ptr<const BlockPattern> pattern_;
  std::vector<Block> blocks_;  // once factorised, the pivots are inverted
  int sign_ = 0;
};

}  // namespace vscopf::detail
