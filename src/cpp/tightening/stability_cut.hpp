// Linear cuts that every dispatch in a region with σ_min ≥ σ obeys.
//
// For a unit u and any ζ, such a dispatch has σ ζᵀ D M⁻¹ u ≤ (1 + ζᵀ D ζ) / 2. About the centre of
// the ranges, with Δ = M − M₀, z = σ M₀⁻¹ u and y = M₀⁻ᵀ D₀ ζ, the left side is
//
//   ζᵀ D z − yᵀ Δ z + aᵀ M⁻¹ b,      a = Δᵀ y − (D − D₀) ζ,      b = Δ z.
//
// If Δ = L Θ R with Θ diagonal and |Θ| ≤ 1, and ν = ‖R M₀⁻¹ L‖ < 1, then for any t > 0
//
//   aᵀ M⁻¹ b ≥ aᵀ M₀⁻¹ b − (t ‖Lᵀ M₀⁻ᵀ a‖² + ‖R M₀⁻¹ b‖² / t) / (2 (1 − ν)).
//
// That is a quadratic in the quantities. Its convex directions are replaced by tangents, and its
// concave ones by secants over their own ranges.
#pragma once

#include "tightening/ranges.hpp"
#include "tightening/relative_jacobian.hpp"

namespace vscopf::detail {

// The expansion about the centre of a region's ranges, as they are now.
class Expansion {
 public:
  Expansion(const Region& region, const RelativeJacobian& jacobian);

  // An upper bound on ν. There are no cuts unless it is below 1.
  double contraction() const { return contraction_; }

  // One cut for each point, at which its tangents touch. The share `negligible` of σ may be given
  // away to save solves.
  std::vector<Cut> cuts(const SingularPair& pair, double sigma, const std::vector<Vector>& points,
                        double negligible, RangeSolver& solver) const;

 private:
  // constant + linearᵀ ξ + ξᵀ curvature ξ ≤ 0, where the ranges are ξ in [−1, 1].
  struct Quadratic {
    double constant;
    Vector linear;
    Matrix curvature;
  };
  Quadratic quadratic(const SingularPair& pair, double sigma) const;
  Vector on_quantities(const Vector& weights) const;

  const Region& region_;
  const RelativeJacobian& jacobian_;
  Vector centre_, radius_;               // by quantity
  std::vector<int> varying_;             // the quantity of each entry of ξ
  std::vector<int> place_;               // in ξ, by quantity; −1 if it has none
  Matrix inverse_;                       // M₀⁻¹
  Matrix inverse_left_, right_inverse_;  // M₀⁻¹ L and R M₀⁻¹
  double contraction_ = kInfinity;
};

}  // namespace vscopf::detail
