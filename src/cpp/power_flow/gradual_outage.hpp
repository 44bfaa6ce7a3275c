// An outage's power flow, found by taking its elements out a little at a time. Where that can go no
// further, the load is lowered. With reactive limits there may be a solution only in a narrow band
// of loads, which Newton's method does not find from afar.
#pragma once

#include <optional>

#include "power_flow/equations.hpp"

namespace vscopf::detail {

// From a solution `start` on `before`. The result may be at a negative loading.
std::optional<FlowPoint> flow_by_gradual_outage(const Grid& before, const Grid& after,
                                                FlowPoint start, ReactiveLimits limits,
                                                const Growth& growth);

}  // namespace vscopf::detail
