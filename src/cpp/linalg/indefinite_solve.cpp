// Substitution with the factors of IndefiniteLdl, four columns of a front at a time.
#include <algorithm>

#include "linalg/algebra.hpp"
#include "linalg/indefinite_ldl.hpp"
#include "linalg/lanes.hpp"

namespace vscopf::detail {

// x ← D⁻¹ L⁻¹ x
VSCOPF_INLINE void IndefiniteLdl::forward(const Factor& factor, double* x) {
  const std::ptrdiff_t stride = PivotedFront::stride_for(factor.size);
  const int* const unknowns = unknowns_.data() + factor.first_unknown;
  const InversePivot* const inverse = inverse_.data() + factor.first_pivot;
  double* const rest = scratch_.data();
  for (int i = 0; i < stride; ++i) rest[i] = i < factor.size ? x[unknowns[i]] : 0;
  double last = 0, tie = 0;  // of the pivot before
  for (int j = 0; j < factor.pivots; j += kLanes) {
    const int width = std::min(kLanes, factor.pivots - j);
    const double* columns[kLanes];
    double found[kLanes] = {};
    for (int c = 0; c < kLanes; ++c) {
      columns[c] = values_.data() + factor.first_value + (j + std::min(c, width - 1)) * stride;
      if (c >= width) continue;
      found[c] = rest[j + c];
      for (int k = 0; k < c; ++k) found[c] -= found[k] * columns[k][j + c];
      if (j + c > 0) x[unknowns[j + c - 1]] += tie * found[c];
      x[unknowns[j + c]] = tie * last + inverse[j + c].diagonal * found[c];
      last = found[c];
      tie = inverse[j + c].below;
    }
    for (int i = width == kLanes ? j + kLanes : j; i < stride; i += kLanes) {
      Lanes left = load(rest + i);
      for (int c = 0; c < kLanes; ++c) left = left - found[c] * load(columns[c] + i);
      store(rest + i, left);
    }
  }
  for (int i = factor.pivots; i < factor.size; ++i) x[unknowns[i]] = rest[i];
}

// x ← L⁻ᵀ x
VSCOPF_INLINE void IndefiniteLdl::backward(const Factor& factor, double* x) {
  const std::ptrdiff_t stride = PivotedFront::stride_for(factor.size);
  const int* const unknowns = unknowns_.data() + factor.first_unknown;
  double* const known = scratch_.data();
  for (int i = factor.pivots / kLanes * kLanes; i < stride; ++i) {
    known[i] = i >= factor.pivots && i < factor.size ? x[unknowns[i]] : 0;
  }
  for (int j = PivotedFront::stride_for(factor.pivots) - kLanes; j >= 0; j -= kLanes) {
    const int width = std::min(kLanes, factor.pivots - j);
    const double* columns[kLanes];
    Lanes sums[kLanes];
    for (int c = 0; c < kLanes; ++c) {
      columns[c] = values_.data() + factor.first_value + (j + std::min(c, width - 1)) * stride;
      sums[c] = all(0);
    }
    for (int i = width == kLanes ? j + kLanes : j; i < stride; i += kLanes) {
      for (int c = 0; c < kLanes; ++c) sums[c] += load(columns[c] + i) * load(known + i);
    }
    for (int c = kLanes - 1; c >= 0; --c) {
      if (c >= width) continue;
      double rest = x[unknowns[j + c]] - sum(sums[c]);
      for (int k = width - 1; k > c; --k) rest -= columns[c][j + k] * known[j + k];
      x[unknowns[j + c]] = known[j + c] = rest;
    }
  }
}

void IndefiniteLdl::solve(double* x) {
  const int leaves = count(tree_.leaves) - 1;
  for (int l = 0; l < leaves; ++l) {
    const double share = x[tree_.leaves[l].unknown] * leaf_inverse_[l];
    for (int k = tree_.leaves[l].first_link; k < tree_.leaves[l + 1].first_link; ++k) {
      x[tree_.links[k].neighbour] -= share * link_values_[k];
    }
  }
  vectorised([&]() VSCOPF_KERNEL {
    for (const Factor& factor : factors_) forward(factor, x);
    for (auto factor = factors_.rbegin(); factor != factors_.rend(); ++factor) backward(*factor, x);
  });
  for (int l = 0; l < leaves; ++l) {
    if (leaf_inverse_[l] == 0) continue;
    double rest = x[tree_.leaves[l].unknown];
    for (int k = tree_.leaves[l].first_link; k < tree_.leaves[l + 1].first_link; ++k) {
      rest -= link_values_[k] * x[tree_.links[k].neighbour];
    }
    x[tree_.leaves[l].unknown] = rest * leaf_inverse_[l];
  }
}

}  // namespace vscopf::detail
