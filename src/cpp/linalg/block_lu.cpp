#include "linalg/block_lu.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/minimum_degree.hpp"

namespace vscopf::detail {
namespace {

Block product(const Block& a, const Block& b) {
  return {a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2],
          a[2] * b[1] + a[3] * b[3]};
}

Complex product(const Block& a, Complex x) {
  return {a[0] * x.real() + a[1] * x.imag(), a[2] * x.real() + a[3] * x.imag()};
}

Block transposed(const Block& a) { return {a[0], a[2], a[1], a[3]}; }

double determinant(const Block& a) { return a[0] * a[3] - a[1] * a[2]; }

double row_size(const Block& a, int row) { return std::abs(a[2 * row]) + std::abs(a[2 * row + 1]); }

}  // namespace

BlockPattern::BlockPattern(int order, const int* starts, const int* indices)
    : index_of_step_(minimum_degree_order(order, starts, indices)), first_later_{0} {
  std::vector<int> step_of(order);
  for (int step = 0; step < order; ++step) step_of[index_of_step_[step]] = step;
  std::vector<std::vector<int>> inherited(order);
  for (int step = 0; step < order; ++step) {
    std::vector<int> reach = std::move(inherited[step]);
    for (int at = starts[index_of_step_[step]]; at < starts[index_of_step_[step] + 1]; ++at) {
      if (step_of[indices[at]] > step) reach.push_back(step_of[indices[at]]);
    }
    std::sort(reach.begin(), reach.end());
    reach.erase(std::unique(reach.begin(), reach.end()), reach.end());
    later_.insert(later_.end(), reach.begin(), reach.end());
    first_later_.push_back(count(later_));
    if (reach.empty()) continue;
    inherited[reach[0]].insert(inherited[reach[0]].end(), reach.begin() + 1, reach.end());
  }
  for (int row = 0; row < order; ++row) {
    for (int at = starts[row]; at < starts[row + 1]; ++at) {
      entry_slots_.push_back(slot(step_of[row], step_of[indices[at]]));
    }
  }
  for (int step = 0; step < order; ++step) {
    for (int a = first_later_[step]; a < first_later_[step + 1]; ++a) {
      for (int b = first_later_[step]; b < first_later_[step + 1]; ++b) {
        update_slots_.push_back(slot(later_[a], later_[b]));
      }
    }
  }
}

int BlockPattern::slot(int row_step, int column_step) const {
  if (row_step == column_step) return row_step;
  const auto [first, second] = std::minmax(row_step, column_step);
  const auto found = std::lower_bound(later_.begin() + first_later_[first],
                                      later_.begin() + first_later_[first + 1], second);
  return below(static_cast<int>(found - later_.begin())) + (row_step < column_step);
}

BlockLu::BlockLu(std::shared_ptr<const BlockPattern> pattern)
    : pattern_(std::move(pattern)), blocks_(pattern_->below(count(pattern_->later_))) {}

void BlockLu::clear() { std::fill(blocks_.begin(), blocks_.end(), Block{}); }

bool BlockLu::factorize() {
  constexpr double kVanishing = 1e-14, kNudge = 1e-7;  // of the sizes of the pivot's rows
  const BlockPattern& pattern = *pattern_;
  const int* update = pattern.update_slots_.data();
  sign_ = 1;
  for (int step = 0; step < count(pattern.index_of_step_); ++step) {
    const int first = pattern.first_later_[step], end = pattern.first_later_[step + 1];
    Block& pivot = blocks_[step];
    double top = row_size(pivot, 0), bottom = row_size(pivot, 1);
    for (int b = first; b < end; ++b) {
      top += row_size(blocks_[pattern.below(b) + 1], 0);
      bottom += row_size(blocks_[pattern.below(b) + 1], 1);
    }
    if (std::abs(determinant(pivot)) < kVanishing * top * bottom) {
      pivot[1] += kNudge * top;
      pivot[2] += kNudge * bottom;
    }
    const double scale = 1 / determinant(pivot);
    if (!std::isfinite(scale) || scale == 0) return false;
    if (scale < 0) sign_ = -sign_;
    pivot = {scale * pivot[3], -scale * pivot[1], -scale * pivot[2], scale * pivot[0]};
    for (int a = first; a < end; ++a) {
      const Block left = blocks_[pattern.below(a)] = product(blocks_[pattern.below(a)], pivot);
      for (int b = first; b < end; ++b) {
        const Block change = product(left, blocks_[pattern.below(b) + 1]);
        Block& target = blocks_[*update++];
        for (int k = 0; k < 4; ++k) target[k] -= change[k];
      }
    }
  }
  return true;
}

ComplexVector BlockLu::solve(const ComplexVector& rhs) const {
  const BlockPattern& pattern = *pattern_;
  const int order = count(pattern.index_of_step_);
  ComplexVector x(order), solution(order);
  for (int step = 0; step < order; ++step) x[step] = rhs[pattern.index_of_step_[step]];
  for (int step = 0; step < order; ++step) {
    for (int at = pattern.first_later_[step]; at < pattern.first_later_[step + 1]; ++at) {
      x[pattern.later_[at]] -= product(blocks_[pattern.below(at)], x[step]);
    }
  }
  for (int step = order - 1; step >= 0; --step) {
    Complex rest = x[step];
    for (int at = pattern.first_later_[step]; at < pattern.first_later_[step + 1]; ++at) {
      rest -= product(blocks_[pattern.below(at) + 1], x[pattern.later_[at]]);
    }
    solution[pattern.index_of_step_[step]] = x[step] = product(blocks_[step], rest);
  }
  return solution;
}

ComplexVector BlockLu::solve_transposed(const ComplexVector& rhs) const {
  const BlockPattern& pattern = *pattern_;
  const int order = count(pattern.index_of_step_);
  ComplexVector x(order), solution(order);
  for (int step = 0; step < order; ++step) x[step] = rhs[pattern.index_of_step_[step]];
  for (int step = 0; step < order; ++step) {
    x[step] = product(transposed(blocks_[step]), x[step]);
    for (int at = pattern.first_later_[step]; at < pattern.first_later_[step + 1]; ++at)
      x[pattern.later_[at]] -= product(transposed(blocks_[pattern.below(at) + 1]), x[step]);
  }
  for (int step = order - 1; step >= 0; --step) {
    for (int at = pattern.first_later_[step]; at < pattern.first_later_[step + 1]; ++at)
      x[step] -= product(transposed(blocks_[pattern.below(at)]), x[pattern.later_[at]]);
    solution[pattern.index_of_step_[step]] = x[step];
  }
  return solution;
}

}  // namespace vscopf::detail
