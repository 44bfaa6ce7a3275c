// The Jacobian for relative changes of voltage, x = V ∘ ζ. Then J x = M ζ and ‖x‖² = ζᵀ D ζ, where
//
//   dS_i = 2 S_i Re ζ_i + Σ_j conj(Y_ij) W_ij conj(ζ_j − ζ_i),    d|V_i|² = 2 W_ii Re ζ_i,
//
// and D = diag(W_ii). Both are linear in a region's quantities π. M = L diag(π of each term) R.
#pragma once

#include "tightening/region.hpp"

namespace vscopf::detail {

struct RelativeJacobian {
  explicit RelativeJacobian(const Region& region);

  int order() const { return count(squared); }
  SparseColumns at(const Vector& quantities) const;
  Vector metric(const Vector& quantities) const { return quantities(squared); }  // D's diagonal

  SparseColumns left;
  SparseRows right;
  std::vector<int> quantity;  // by term
  std::vector<int> squared;   // the quantity W_ii, by entry of ζ
};

// With ‖u‖ = 1 and ζᵀ D ζ = 1, and M ζ = sigma u at some point.
struct SingularPair {
  double sigma;
  Vector u, zeta;
};

// Lowest first; none where M is singular, or Lanczos does not converge.
std::vector<SingularPair> lowest_pairs(const RelativeJacobian& jacobian, const Vector& quantities,
                                       int wanted);

}  // namespace vscopf::detail
