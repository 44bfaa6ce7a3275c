// The power flow of a grid that has lost one element, with the slack taking up the difference.
#pragma once

#include "power_flow/equations.hpp"

namespace vscopf::detail {

struct Outage {
  // The buses that are split from the larger part of their island, or are left with no supply.
  // If there are any, no power flow is run.
  std::vector<int> cut_off;
  Flow flow;  // `outputs` has a zero for a lost injector
  double sigma_min = 0;
};

// `start` is the voltage before the outage.
Outage without_branch(Grid grid, int branch, const ComplexVector& start,
                      const PowerFlowOptions& options);
Outage without_injector(Grid grid, int injector, const ComplexVector& start,
                        const PowerFlowOptions& options);

}  // namespace vscopf::detail
