// The QV curve of a bus: what a condenser there would have to give to hold each voltage.
#pragma once

#include <functional>

#include "power_flow/equations.hpp"

namespace vscopf::detail {

struct QvPoint {
  double magnitude, reactive;
};

// By rising magnitude, from a little below the curve's lowest point to a little above `today`, or
// as far as there is a power flow. Empty for a bus that regulates its own voltage.
std::vector<QvPoint> qv_curve(const Grid& grid, ReactiveLimits limits, const FlowPoint& today,
                              int bus, const std::function<bool()>& interrupted);

}  // namespace vscopf::detail
