// A grid's power flow at today's load: the root that the grid would be operated at.
//
// Newton's method may diverge from the stored voltages, or find a collapsed root. It is then
// started from the voltages that drive the least current, and last from a lighter load, which is
// raised along the curve. Where that curve ends short of today's load, the margin is negative.
#pragma once

#include <optional>

#include "power_flow/continuation.hpp"
#include "power_flow/newton.hpp"

namespace vscopf::detail {

struct Flow : NewtonOutcome {
  FlowPoint point;  // unless `converged`, the last iterate from the first start
  std::optional<ComplexVector> collapsed;  // a root that was found and is no operating point
  std::optional<Curve> short_curve;        // from a lighter load, if it ends below today's
};

// A solution at today's load or a lighter one, by some other way.
using LastResort = std::function<std::optional<FlowPoint>()>;

// Throws OptionError for bad settings.
Flow solve_flow(FlowEquations& equations, const FlowPoint& start, const NewtonSettings& settings,
                const LastResort& last_resort = {});

// In the branches, per unit.
double branch_losses(const Grid& grid, const ComplexVector& voltage);

}  // namespace vscopf::detail
