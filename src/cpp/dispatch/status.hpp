// The one rule for what may be claimed, from a verified cost and checked bounds.
#pragma once

#include <optional>

#include "linalg/algebra.hpp"

namespace vscopf::detail {

enum class Status { kOptimal, kFeasible, kInfeasible, kUnreached };  // as DispatchStatus
const char* name_of(Status status);

struct Claim {
  Status status = Status::kUnreached;
  int best = -1;  // the bound that it rests on, if any
  std::optional<double> lower_bound, gap;
  bool discarded = false;  // whether a bound lay above the cost by more than tolerances explain
};

// A bound of +∞ is a proof of infeasibility, and one of −∞ is none. `cost_scale` is the size of a
// marginal cost.
Claim claim(std::optional<double> cost, const std::vector<double>& bounds, double cost_scale,
            double gap_tolerance);

}  // namespace vscopf::detail
