#include "power_flow/limit_order.hpp"

#include <algorithm>
#include <cmath>

namespace vscopf::detail {
namespace {

constexpr double kResolution = 1.0 / 256;

// A step of the continuation passes many limits at once. Halving it tells them apart.
class LimitFinder {
 public:
  LimitFinder(FlowEquations& equations, double shortest, Vector& loadings)
      : equations_(equations), shortest_(shortest), loadings_(loadings) {}

  void search(const FlowPoint& from, const FlowPoint& to) {
    const std::vector<int>& buses = equations_.limited_buses();
    const auto arrives = [&](int bus) {
      return to.regulation[bus] == Regulation::kAtUpper && std::isnan(loadings_[bus]);
    };
    if (std::none_of(buses.begin(), buses.end(), arrives)) return;
    const double length = to.lambda - from.lambda;
    if (length > shortest_) {
      if (const std::optional<FlowPoint> middle = point_between(equations_, from, to)) {
        search(from, *middle);
        return search(*middle, to);
      }
    }
    FlowPoint ahead = from;
    ahead.lambda = to.lambda;
    if (equations_.factorize(from))
      FlowEquations::move(ahead, length * equations_.response(from, equations_.growth(from)));
    const Vector before = equations_.excess(from), after = equations_.excess(ahead);
    for (int k = 0; k < count(buses); ++k) {
      if (!arrives(buses[k])) continue;
      const double share =
          after[k] > std::max(before[k], 0.0) ? before[k] / (before[k] - after[k]) : 1;
      loadings_[buses[k]] = from.lambda + std::max(share, 0.0) * length;
    }
  }

 private:
  FlowEquations& equations_;
  double shortest_;
  Vector& loadings_;
};

}  // namespace

Vector loadings_at_upper_limits(FlowEquations& equations, const Curve& curve) {
  Vector loadings = Vector::Constant(count(equations.grid().buses), std::nan(""));
  if (curve.points.empty()) return loadings;
  const FlowPoint& first = curve.points[0];
  for (int bus = 0; bus < loadings.size(); ++bus) {
    if (first.regulation[bus] == Regulation::kAtUpper) loadings[bus] = first.lambda;
  }
  LimitFinder finder(equations, kResolution * (curve.last.lambda - first.lambda), loadings);
  for (int k = 1; k < count(curve.points); ++k) finder.search(curve.points[k - 1], curve.points[k]);
  if (const int bus = curve.limiting_bus; bus >= 0 && std::isnan(loadings[bus])) {
    FlowPoint end = curve.last;
    equations.change_regulation(end, bus);
    if (end.regulation[bus] == Regulation::kAtUpper) loadings[bus] = end.lambda;
  }
  return loadings;
}

}  // namespace vscopf::detail
