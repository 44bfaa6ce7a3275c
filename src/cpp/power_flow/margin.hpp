// The loading margin of a grid's stored dispatch, intact and after outages.
#pragma once

#include "network/edits.hpp"
#include "power_flow/flow.hpp"

namespace vscopf::detail {

struct FlowSolution {
  ComplexVector voltage, outputs;
  double loss = 0;
};

struct Margin {
  // Buses that the outage splits from the largest part of their island, or leaves with no supply.
  // If there are any, nothing else is computed.
  std::vector<int> cut_off;
  Flow flow;           // at today's load
  FlowSolution today;  // if that converged
  // Unless no loading has a power flow, or none was to be traced. It may end below today's load.
  std::optional<Curve> curve;
  FlowSolution at_end;
  std::optional<FlowSolution> at_waypoint;  // if one was asked for, and reached
  double load = 0;                          // that grows, of which λ is a share

  // How far the curve was followed; −∞ without one.
  double loading() const { return curve ? curve->last.lambda : -kInfinity; }
  // Of a curve that was traced with no target.
  bool found_end() const { return curve && curve->end != Curve::End::kNotFound; }
};

struct MarginSettings {
  TraceSettings trace;                  // a target of −∞ asks for the power flow alone
  std::optional<double> waypoint = {};  // a loading on the way at which to keep the solution
  // Whether to trace again without lower reactive limits if a bus is on one at the waypoint or at
  // the end, and keep the shorter curve. The optimisation leaves those limits out.
  bool also_without_lower_limits = false;
};

// Safe to share between threads.
class MarginTracer {
 public:
  MarginTracer(Grid grid, Stress stress, const NewtonSettings& newton = {});

  const Grid& grid() const { return grid_; }
  const Stress& stress() const { return stress_; }
  ReactiveLimits limits() const {
    return stress_.reactive_limits ? ReactiveLimits::kBoth : ReactiveLimits::kNone;
  }
  FlowEquations intact_equations() const { return {grid_, limits(), stress_.growth}; }
  Grid grid_after(const Outage& outage) const;
  // An outage of no elements is the intact grid.
  Margin margin(const Outage& outage, const MarginSettings& settings) const;

 private:
  Grid grid_;
  Stress stress_;
  NewtonSettings newton_;
  Flow intact_;
};

}  // namespace vscopf::detail
