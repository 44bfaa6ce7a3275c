#include "dispatch/status.hpp"

#include <algorithm>
#include <cmath>

#include "verify/limits.hpp"

namespace vscopf::detail {

const char* name_of(Status status) {
  constexpr const char* kNames[] = {"optimal", "feasible", "infeasible", "unreached"};
  return kNames[static_cast<int>(status)];
}

Claim claim(std::optional<double> cost, const std::vector<double>& bounds, double cost_scale,
            double gap_tolerance) {
  // A dispatch may undercut a bound by what its tolerances are worth, and by no more.
  const double ceiling =
      cost ? *cost + kTolerance * std::max(std::abs(*cost), cost_scale) : kInfinity;
  Claim claim;
  double bound = -kInfinity;
  for (int k = 0; k < count(bounds); ++k) {
    claim.discarded |= bounds[k] > ceiling;
    if (bounds[k] <= ceiling && bounds[k] > bound) bound = bounds[claim.best = k];
  }
  if (std::isfinite(bound)) claim.lower_bound = std::min(bound, cost.value_or(kInfinity));
  if (!cost) {
    claim.status = bound == kInfinity ? Status::kInfeasible : Status::kUnreached;
    return claim;
  }
  if (claim.lower_bound && *cost != 0) claim.gap = (*cost - *claim.lower_bound) / std::abs(*cost);
  if (claim.lower_bound && *cost == 0 && bound > -kTolerance) claim.gap = 0;
  claim.status = claim.gap && *claim.gap <= gap_tolerance ? Status::kOptimal : Status::kFeasible;
  return claim;
}

}  // namespace vscopf::detail
