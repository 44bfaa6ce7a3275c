// Pseudo-arclength continuation in (θ, |V|, λ), from the grid's power flow up to the nose.
// The bordered system is solved by block elimination, so the Jacobian's factors are all it needs.
// The nose, where the tangent's λ vanishes, and reactive limits are located by regula falsi.
#pragma once

#include <functional>

#include "power_flow/equations.hpp"

namespace vscopf::detail {

struct NoseCurve {
  enum class End { kNose, kReactiveLimit, kNotFound };
  End end = End::kNotFound;
  std::vector<double> lambda;  // empty if the power flow at λ = 0 did not converge
  std::vector<ComplexVector> voltage;
};

NoseCurve trace_nose(const Grid& grid, const PowerFlowOptions& options,
                     const std::function<bool()>& interrupted);

}  // namespace vscopf::detail
