#include "power_flow/margin.hpp"

#include <algorithm>

#include "network/islands.hpp"
#include "power_flow/gradual_outage.hpp"

namespace vscopf::detail {
namespace {

constexpr int kIterationsAfterOutage = 10;  // from the intact grid's voltages, a few are enough

FlowSolution solution_at(const FlowEquations& equations, const FlowPoint& point) {
  return {point.voltage, equations.outputs(point), branch_losses(equations.grid(), point.voltage)};
}

bool is_on_a_lower_limit(const FlowPoint& point) {
  return std::find(point.regulation.begin(), point.regulation.end(), Regulation::kAtLower) !=
         point.regulation.end();
}

// Fills in the margin's curve. True if it met a lower reactive limit at the waypoint or the end.
bool follow(FlowEquations& equations, const Flow& flow, const MarginSettings& settings,
            Margin& margin) {
  bool on_a_lower_limit = false;
  margin.at_waypoint.reset();
  margin.curve = flow.short_curve;
  if (flow.consistent() && settings.waypoint) {
    margin.curve =
        trace(equations, flow.point, {*settings.waypoint, false, settings.trace.interrupted});
    if (margin.curve->end == Curve::End::kTarget) {
      margin.at_waypoint = solution_at(equations, margin.curve->last);
      on_a_lower_limit = is_on_a_lower_limit(margin.curve->last);
      margin.curve = trace(equations, margin.curve->last, settings.trace);
    }
  } else if (flow.consistent()) {
    margin.curve = trace(equations, flow.point, settings.trace);
  }
  if (!margin.curve) return false;
  margin.at_end = solution_at(equations, margin.curve->last);
  return on_a_lower_limit || is_on_a_lower_limit(margin.curve->last);
}

}  // namespace

MarginTracer::MarginTracer(Grid grid, Stress stress, const NewtonSettings& newton)
    : grid_(std::move(grid)), stress_(std::move(stress)), newton_(newton) {
  FlowEquations equations = intact_equations();
  intact_ = solve_flow(equations, equations.point_at(stored_voltage(grid_), 0), newton_);
  newton_.most_iterations = std::min(newton_.most_iterations, kIterationsAfterOutage);
}

Grid MarginTracer::grid_after(const Outage& outage) const {
  Grid after = without(grid_, outage);
  if (stress_.pickup == Pickup::kSlack || outage.injectors.empty()) return after;
  // A slack's stored output is no more than a guess at what it gives.
  const ComplexVector outputs = intact_.converged
                                    ? FlowEquations(grid_, limits()).outputs(intact_.point)
                                    : stored_outputs(grid_);
  Vector lost = Vector::Zero(grid_.islands);
  for (const int k : outage.injectors)
    lost[grid_.buses[grid_.injectors[k].bus].island] += outputs[k].real();
  const Vector shares = shares_by_pmax(after, {});
  for (int k = 0; k < shares.size(); ++k) {
    after.injectors[k].output += shares[k] * lost[after.buses[after.injectors[k].bus].island];
  }
  return after;
}

Margin MarginTracer::margin(const Outage& outage, const MarginSettings& settings) const {
  const Grid grid = grid_after(outage);
  Margin margin;
  margin.load = growing_load(grid, stress_.growth).sum();
  margin.cut_off = cut_off_buses(grid);
  if (!margin.cut_off.empty()) return margin;

  FlowEquations equations(grid, limits(), stress_.growth);
  const auto start_of = [&](const FlowEquations& these) {
    return intact_.converged ? these.adopt(intact_.point) : these.point_at(stored_voltage(grid), 0);
  };
  const auto gradually = [&]() -> std::optional<FlowPoint> {
    if (!intact_.consistent()) return std::nullopt;
    return flow_by_gradual_outage(grid_, grid, intact_.point, limits(), stress_.growth);
  };
  margin.flow =
      outage.empty() ? intact_ : solve_flow(equations, start_of(equations), newton_, gradually);
  if (margin.flow.converged) margin.today = solution_at(equations, margin.flow.point);
  if (settings.trace.target == -kInfinity) return margin;

  if (follow(equations, margin.flow, settings, margin) && settings.also_without_lower_limits) {
    FlowEquations upper(grid, ReactiveLimits::kUpperOnly, stress_.growth);
    Margin other = margin;
    follow(
        upper,
        solve_flow(upper,
                   upper.adopt(margin.flow.consistent() ? margin.flow.point : start_of(equations)),
                   newton_),
        settings, other);
    if (other.loading() < margin.loading()) {
      margin.curve = std::move(other.curve);
      margin.at_end = std::move(other.at_end);
    }
  }
  return margin;
}

}  // namespace vscopf::detail
