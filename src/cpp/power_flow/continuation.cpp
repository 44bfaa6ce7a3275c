#include "power_flow/continuation.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace vscopf::detail {
namespace {

constexpr int kCorrectorSteps = 8;
constexpr int kLocatingSteps = 60;
constexpr int kMostPlainSteps = 1000;
constexpr double kShortestStep = 1e-9;
constexpr double kLargestMove = 0.05;    // of any angle (radians) or magnitude in one step
constexpr double kLeastAlignment = 0.9;  // of neighbouring tangents; less may be another branch
constexpr double kEventTolerance = kReactiveSlack;

struct CurvePoint {
  ComplexVector voltage;
  double lambda = 0;
  Vector tangent;  // with `rate`, of unit length
  double rate = 1;
  Vector events;  // each turns positive past its event: reactive limits, then the nose
};

class Tracer {
 public:
  Tracer(FlowEquations& equations, const PowerFlowOptions& options)
      : equations_(equations), options_(options) {}

  // Gives the point its tangent, on the side of the one that it has, and its events.
  bool orient(CurvePoint& point) {
    if (!equations_.factorize(point.voltage)) return false;
    const Vector slope = polar_response(point, equations_.growth());
    const double side = point.tangent.dot(slope) + point.rate;
    point.rate = std::copysign(1 / std::sqrt(1 + slope.squaredNorm()), side);
    point.tangent = point.rate * slope;
    const int limits = options_.reactive_limits ? equations_.layout().half() : 0;
    point.events.resize(limits + 1);
    if (limits) point.events.head(limits) = equations_.reactive_excess(point.voltage, point.lambda);
    point.events[limits] = -point.rate;
    return point.tangent.allFinite();
  }

  std::optional<CurvePoint> advance(const CurvePoint& from, double step) {
    CurvePoint point = from;
    point.voltage = equations_.moved(from.voltage, step * from.tangent);
    point.lambda += step * from.rate;
    for (int k = 0; k < kCorrectorSteps; ++k) {
      const Vector rows = equations_.mismatch(point.voltage, point.lambda);
      if (within(rows, options_.tolerance)) {
        if (!orient(point)) break;
        if (point.tangent.dot(from.tangent) + point.rate * from.rate < kLeastAlignment) break;
        return point;
      }
      if (!equations_.factorize(point.voltage)) break;
      const Vector fixed = polar_response(point, -rows);
      const Vector slope = polar_response(point, equations_.growth());
      const double rise = -from.tangent.dot(fixed) / (from.tangent.dot(slope) + from.rate);
      point.voltage = equations_.moved(point.voltage, fixed + rise * slope);
      point.lambda += rise;
    }
    return std::nullopt;
  }

  // The first event between `from` and the point `step` further on, which has the events `beyond`.
  std::optional<std::pair<CurvePoint, int>> locate(const CurvePoint& from, double step,
                                                   Vector beyond) {
    Vector before = from.events;
    double low = 0, high = step;
    for (int k = 0; k < kLocatingSteps; ++k) {
      int first = 0;
      double fraction = kInfinity;
      for (int event = 0; event < beyond.size(); ++event) {
        if (beyond[event] <= kEventTolerance) continue;
        const double crossing = std::max(before[event] / (before[event] - beyond[event]), 0.0);
        if (crossing < fraction) fraction = crossing, first = event;
      }
      // Regula falsi alone can creep up from one side.
      const double trial = low + (k % 3 == 2 ? 0.5 : fraction) * (high - low);
      const std::optional<CurvePoint> point = advance(from, trial);
      if (!point) break;
      if (point->events.maxCoeff() > kEventTolerance) {
        high = trial, beyond = point->events;
      } else if (point->events[first] < -kEventTolerance) {
        low = trial, before = point->events;
      } else {
        return std::pair{*point, first};
      }
    }
    return std::nullopt;
  }

  // A bus at its upper limit goes on with a falling voltage, and one at its lower with a rising.
  bool hold_at_limit(CurvePoint& point, int place) {
    const bool upper = equations_.hold_at_limit(place, point.voltage, point.lambda);
    point.rate = 0;
    point.tangent.setZero();
    point.tangent[equations_.layout().half() + place] = upper ? -1 : 1;
    return orient(point);
  }

 private:
  Vector polar_response(const CurvePoint& point, const Vector& rhs) const {
    return equations_.to_polar(point.voltage, equations_.response(rhs));
  }

  FlowEquations& equations_;
  const PowerFlowOptions& options_;
};

}  // namespace

NoseCurve trace_nose(const Grid& grid, const PowerFlowOptions& options,
                     const std::function<bool()>& interrupted) {
  FlowEquations equations(grid);
  const Flow base = equations.solve(stored_voltage(grid), options);
  NoseCurve curve;
  if (!base.converged) return curve;
  Tracer tracer(equations, options);
  CurvePoint point{base.voltage, 0, Vector::Zero(equations.layout().order()), 1, {}};
  const auto record = [&] {
    curve.lambda.push_back(point.lambda);
    curve.voltage.push_back(point.voltage);
  };
  record();
  if (equations.growth().isZero(0) || !tracer.orient(point)) return curve;

  double step = kInfinity;
  for (int plain_steps = 0; plain_steps < kMostPlainSteps && !interrupted();) {
    step = std::min(2 * step, kLargestMove / point.tangent.cwiseAbs().maxCoeff());
    if (step < kShortestStep) break;
    const std::optional<CurvePoint> next = tracer.advance(point, step);
    if (next && next->events.maxCoeff() <= kEventTolerance) {
      point = *next;
      record();
      ++plain_steps;
      continue;
    }
    const auto event = next ? tracer.locate(point, step, next->events) : std::nullopt;
    if (!event) {
      step /= 4;
      continue;
    }
    point = event->first;
    record();
    if (event->second == point.events.size() - 1) {
      curve.end = NoseCurve::End::kNose;
      break;
    }
    if (!tracer.hold_at_limit(point, event->second)) break;
    if (point.rate < 0) {
      curve.end = NoseCurve::End::kReactiveLimit;
      break;
    }
  }
  return curve;
}

}  // namespace vscopf::detail
