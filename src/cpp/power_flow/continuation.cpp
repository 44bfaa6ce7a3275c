#include "power_flow/continuation.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "power_flow/newton.hpp"

namespace vscopf::detail {
namespace {

constexpr NewtonSettings kCorrector{1e-8, 8, true};
constexpr int kLocatingSteps = 60;
constexpr int kMostPlainSteps = 1000;
constexpr int kFewestPoints = 24;  // of a curve that keeps them
constexpr double kShortestStep = 1e-9;
constexpr double kFineMove = 0.05;         // of any angle (radians) or magnitude in one step
constexpr double kCoarseMove = 0.15;       // of any magnitude, or angle across a branch
constexpr double kLargestSettling = 0.05;  // of any magnitude, as buses change their regulation
constexpr double kLeastAlignment = 0.9;    // of neighbouring tangents; less may be another branch
// A limit is located just past where Newton's method would act on it.
constexpr double kEventWidth = kReactiveSlack / 4, kEventOffset = kReactiveSlack + 2 * kEventWidth;
// Limits that are reached together, as from an OPF, are settled together this far on.
constexpr double kPastTies = 1e-4;

struct CurvePoint : FlowPoint {
  ComplexVector tangent;  // with `rate`, of unit length
  double rate = 1;
  int sign = 0;   // of det J
  Vector events;  // each turns positive past its event: changes of regulation, the target, the nose

  int target_event() const { return count(events) - 2; }
  int nose_event() const { return count(events) - 1; }
  bool past_an_event() const { return events.maxCoeff() > kEventWidth; }
};

double dot(const ComplexVector& a, const ComplexVector& b) { return a.dot(b).real(); }

class Tracer {
 public:
  Tracer(FlowEquations& equations, const TraceSettings& settings)
      : equations_(equations), settings_(settings) {}

  // The point with its events, and its tangent on the side of that of `before`, or else forwards.
  std::optional<CurvePoint> oriented(FlowPoint at, const CurvePoint* before = nullptr) {
    if (!equations_.factorize(at)) return std::nullopt;
    const ComplexVector slope = equations_.response(at, equations_.growth(at));
    if (!slope.allFinite()) return std::nullopt;
    const double side = before ? dot(before->tangent, slope) + before->rate : 1;
    const double rate = std::copysign(1 / std::sqrt(1 + slope.squaredNorm()), side);
    Vector events(equations_.limited_buses().size() + 2);
    events.head(events.size() - 2) = equations_.excess(at).array() - kEventOffset;
    events.tail(2) << std::max(at.lambda - settings_.target, -1e6), -rate;
    return CurvePoint{std::move(at), rate * slope, rate, equations_.determinant_sign(), events};
  }

  double longest_step(const CurvePoint& point) const {
    double move = point.tangent.imag().cwiseAbs().maxCoeff();
    if (settings_.keep_points) {
      return kFineMove / std::max(move, point.tangent.real().cwiseAbs().maxCoeff());
    }
    for (const Branch& branch : equations_.grid().branches) {
      const double across = (point.tangent[branch.from] - point.tangent[branch.to]).real();
      if (branch.in_service) move = std::max(move, std::abs(across));
    }
    return kCoarseMove / move;
  }

  // One step with every bus's regulation as it is.
  std::optional<CurvePoint> advance(const CurvePoint& from, double step) {
    FlowPoint point = predicted(from, step);
    const ComplexVector growth = equations_.growth(point);
    for (int k = 0; k < kCorrector.most_iterations; ++k) {
      const ComplexVector rows = equations_.mismatch(point);
      if (equations_.within(rows, kCorrector.tolerance)) {
        std::optional<CurvePoint> next = oriented(std::move(point), &from);
        if (next && dot(next->tangent, from.tangent) + next->rate * from.rate >= kLeastAlignment)
          return next;
        break;
      }
      if (!equations_.factorize(point)) break;
      const ComplexVector fixed = equations_.response(point, -rows);
      const ComplexVector slope = equations_.response(point, growth);
      const double rise = -dot(from.tangent, fixed) / (dot(from.tangent, slope) + from.rate);
      FlowEquations::move(point, fixed + rise * slope);
      point.lambda += rise;
    }
    return std::nullopt;
  }

  // The power flow at the loading of `guess`, if it is near that and on the side of `from`.
  std::optional<CurvePoint> settle(const CurvePoint& from, const FlowPoint& guess) {
    FlowPoint point = guess;
    if (!solve_by_newton(equations_, point, kCorrector).consistent()) return std::nullopt;
    const Vector change =
        point.voltage.cwiseAbs2().cwiseSqrt() - guess.voltage.cwiseAbs2().cwiseSqrt();
    if (change.cwiseAbs().maxCoeff() > kLargestSettling) return std::nullopt;
    std::optional<CurvePoint> next = oriented(std::move(point));
    return next && next->sign == from.sign ? next : std::nullopt;
  }

  std::optional<CurvePoint> settle_at(const CurvePoint& from, double lambda) {
    FlowPoint guess = predicted(from, (lambda - from.lambda) / from.rate);
    guess.lambda = lambda;
    return settle(from, guess);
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
        if (beyond[event] <= kEventWidth) continue;
        const double crossing = std::max(before[event] / (before[event] - beyond[event]), 0.0);
        if (crossing < fraction) fraction = crossing, first = event;
      }
      // Regula falsi alone can creep up from one side.
      const double trial = low + (k % 3 == 2 ? 0.5 : fraction) * (high - low);
      const std::optional<CurvePoint> point = advance(from, trial);
      if (!point) break;
      if (point->past_an_event()) {
        high = trial, beyond = point->events;
      } else if (point->events[first] < -kEventWidth) {
        low = trial, before = point->events;
      } else {
        return std::pair{*point, first};
      }
    }
    return std::nullopt;
  }

  // The loading at which a limit was reached exactly, from a point located just past it.
  double loading_on_limit(const CurvePoint& past, int event) {
    constexpr double kBack = 1e-4;
    const double ahead = past.events[event] + kEventOffset;
    const double behind = equations_.excess(predicted(past, -kBack))[event];
    return past.lambda -
           past.rate * kBack * (ahead > behind ? std::min(ahead / (ahead - behind), 10.0) : 0);
  }

 private:
  static FlowPoint predicted(const CurvePoint& from, double step) {
    FlowPoint point = from;
    FlowEquations::move(point, step * from.tangent);
    point.lambda += step * from.rate;
    return point;
  }

  FlowEquations& equations_;
  const TraceSettings& settings_;
};

// Steps are sized by the voltages, so a curve that reactive limits cut short has few.
void fill_in(FlowEquations& equations, std::vector<FlowPoint>& points) {
  const double longest = (points.back().lambda - points[0].lambda) / kFewestPoints;
  for (int k = 1; k < count(points);) {
    std::optional<FlowPoint> middle;
    if (points[k].lambda - points[k - 1].lambda > std::max(longest, kPastTies))
      middle = point_between(equations, points[k - 1], points[k]);
    if (middle) {
      points.insert(points.begin() + k, std::move(*middle));
    } else {
      ++k;
    }
  }
}

}  // namespace

std::optional<FlowPoint> point_between(FlowEquations& equations, const FlowPoint& from,
                                       const FlowPoint& to) {
  const ComplexVector guess = (from.voltage + to.voltage) / 2;
  FlowPoint middle = equations.adopt({guess, (from.lambda + to.lambda) / 2, from.regulation});
  if (!solve_by_newton(equations, middle, {}).consistent()) return std::nullopt;
  // Further off, it is on another branch.
  const double step = (to.voltage - from.voltage).cwiseAbs().maxCoeff();
  if ((middle.voltage - guess).cwiseAbs().maxCoeff() > step) return std::nullopt;
  return middle;
}

Curve trace(FlowEquations& equations, const FlowPoint& start, const TraceSettings& settings) {
  Curve curve;
  const auto end_at = [&](const FlowPoint& point, Curve::End end) {
    curve.end = end;
    curve.last = point;
    if (settings.keep_points) {
      if (!curve.points.empty() && curve.points.back().lambda >= point.lambda)
        curve.points.pop_back();
      curve.points.push_back(point);
      fill_in(equations, curve.points);
    }
    return std::move(curve);
  };
  if (start.lambda >= settings.target) return end_at(start, Curve::End::kTarget);
  Tracer tracer(equations, settings);
  const std::optional<CurvePoint> first = tracer.oriented(start);
  if (!first || (first->tangent.isZero(0) && std::isinf(settings.target))) {
    return end_at(start, Curve::End::kNotFound);
  }

  CurvePoint point = *first;
  const auto move_to = [&](CurvePoint& next) {
    if (settings.keep_points && next.lambda > point.lambda) curve.points.push_back(point);
    point = std::move(next);
  };
  double step = kInfinity;
  const int most_steps = kMostPlainSteps + 4 * count(equations.limited_buses());
  for (int steps = 0; steps < most_steps && !(settings.interrupted && settings.interrupted());
       ++steps) {
    step = std::min(2 * step, tracer.longest_step(point));
    if (step < kShortestStep) break;
    if (point.lambda + step * point.rate >= settings.target) {
      if (const auto there = tracer.settle_at(point, settings.target))
        return end_at(*there, Curve::End::kTarget);
      step = (settings.target - point.lambda) / point.rate;
    }
    std::optional<CurvePoint> next = tracer.advance(point, step);
    if (next && !next->past_an_event()) {
      move_to(*next);
      continue;
    }
    if (next && next->rate > 0 && next->lambda < settings.target) {
      if (auto settled = tracer.settle(point, *next)) {
        move_to(*settled);
        continue;
      }
    }
    // Halving passes many limits more quickly than locating each.
    const bool few = next && ((next->events.array() > kEventWidth).count() <= 2 ||
                              step * point.rate < kPastTies);
    auto located = few ? tracer.locate(point, step, next->events) : std::nullopt;
    if (!located) {
      step /= next ? 4 : 6;
      continue;
    }
    auto& [at, event] = *located;
    if (event == at.nose_event()) return end_at(at, Curve::End::kNose);
    if (event == at.target_event()) {
      at.lambda = settings.target;
      return end_at(at, Curve::End::kTarget);
    }
    next = tracer.settle(point, at);
    if (!next) next = tracer.settle_at(at, std::min(at.lambda + kPastTies, settings.target));
    if (!next) {
      at.lambda = std::max(tracer.loading_on_limit(at, event), start.lambda);
      if (settings.keep_points) curve.points.push_back(point);
      curve.limiting_bus = equations.limited_buses()[event];
      return end_at(at, Curve::End::kReactiveLimit);
    }
    move_to(*next);
    if (point.lambda >= settings.target) return end_at(point, Curve::End::kTarget);
  }
  return end_at(point, Curve::End::kNotFound);
}

}  // namespace vscopf::detail
