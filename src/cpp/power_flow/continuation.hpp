// Pseudo-arclength continuation in (θ, |V|, λ), from a power flow up to the nose.
//
// The bordered system is solved by block elimination, so the Jacobian's factors are all it needs.
// A step that takes buses past their reactive limits, or back past their set points, is kept if
// Newton's method settles them nearby with the sign of det J unchanged. Otherwise the first event
// is located by regula falsi: the nose, where the tangent's λ vanishes, or a limit at which the
// curve may turn back.
#pragma once

#include <functional>
#include <optional>

#include "power_flow/equations.hpp"

namespace vscopf::detail {

struct TraceSettings {
  double target = kInfinity;  // the loading at which to stop
  bool keep_points = false;   // which also takes shorter steps, for a smooth picture
  std::function<bool()> interrupted;
};

struct Curve {
  enum class End { kNose, kReactiveLimit, kNotFound, kTarget };
  End end = End::kNotFound;
  FlowPoint last;
  int limiting_bus = -1;  // with kReactiveLimit
  std::vector<FlowPoint> points;
};

// From a solution of the equations.
Curve trace(FlowEquations& equations, const FlowPoint& start, const TraceSettings& settings);

// The solution half-way in loading between two neighbouring points of a curve.
std::optional<FlowPoint> point_between(FlowEquations& equations, const FlowPoint& from,
                                       const FlowPoint& to);

}  // namespace vscopf::detail
