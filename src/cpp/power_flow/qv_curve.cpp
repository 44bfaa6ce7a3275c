#include "power_flow/qv_curve.hpp"

#include <algorithm>

#include "power_flow/newton.hpp"

namespace vscopf::detail {
namespace {

// Per unit of voltage.
constexpr double kQvStep = 0.01, kShortestQvStep = 1e-3;
constexpr double kAboveToday = 0.05, kPastLowest = 0.08, kLeastMagnitude = 0.2;

Grid with_condenser(Grid grid, int bus) {
  grid.buses[bus].regulates = true;
  grid.injectors.emplace_back().bus = bus;
  return grid;
}

}  // namespace

std::vector<QvPoint> qv_curve(const Grid& grid, ReactiveLimits limits, const FlowPoint& today,
                              int bus, const std::function<bool()>& interrupted) {
  if (today.regulation.at(bus) != Regulation::kNone) return {};
  const FlowEquations unaided(grid, limits);
  Grid aided = with_condenser(grid, bus);
  const double start = std::abs(today.voltage[bus]);
  std::vector<QvPoint> points{{start, 0}};
  QvPoint lowest = points[0];
  for (const double way : {-1.0, 1.0}) {
    FlowPoint point = today;
    for (double magnitude = start, step = kQvStep; step >= kShortestQvStep && !interrupted();) {
      const double next = magnitude + way * step;
      if (next > start + kAboveToday ||
          next < std::max(lowest.magnitude - kPastLowest, kLeastMagnitude))
        break;
      aided.injectors.back().voltage_setpoint = next;
      FlowEquations equations(aided, limits);
      FlowPoint moved = equations.adopt(point);
      if (!solve_by_newton(equations, moved, {1e-8, 8, true}).consistent()) {
        step /= 2;
        continue;
      }
      point = std::move(moved);
      point.regulation[bus] = Regulation::kNone;  // so that its Q shows as a mismatch
      points.push_back({magnitude = next, unaided.mismatch(point)[bus].imag()});
      if (way < 0 && points.back().reactive < lowest.reactive) lowest = points.back();
      step = std::min(2 * step, kQvStep);
    }
    if (way < 0) std::reverse(points.begin(), points.end());
  }
  return points;
}

}  // namespace vscopf::detail
