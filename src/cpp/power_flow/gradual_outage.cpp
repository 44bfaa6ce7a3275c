#include "power_flow/gradual_outage.hpp"

#include <cmath>

#include "power_flow/newton.hpp"

namespace vscopf::detail {
namespace {

constexpr int kMostGradualSteps = 150;
constexpr double kLeastShare = 0.05;  // of what is left of the elements, that one step takes out
constexpr double kLoadStep = 0.03, kLeastLoading = -0.97;
constexpr double kLargestChange = 0.1;  // of a magnitude in one step

// With the share `left` of what the outage takes away.
Grid partly_out(const Grid& before, const Grid& after, double left) {
  if (left == 0) return after;
  Grid grid = before;
  grid.admittance.coeffs() =
      left * before.admittance.coeffs() + (1 - left) * after.admittance.coeffs();
  for (int k = 0; k < count(grid.injectors); ++k) {
    Injector& unit = grid.injectors[k];
    unit.output = left * unit.output + (1 - left) * after.injectors[k].output;
    if (!after.injectors[k].in_service) unit.q = {left * unit.q.lower, left * unit.q.upper};
  }
  return grid;
}

}  // namespace

std::optional<FlowPoint> flow_by_gradual_outage(const Grid& before, const Grid& after,
                                                FlowPoint point, ReactiveLimits limits,
                                                const Growth& growth) {
  const auto move_to = [&](double left, double lambda) {
    const Grid grid = partly_out(before, after, left);
    FlowEquations equations(grid, limits, growth);
    FlowPoint next = equations.adopt({point.voltage, lambda, point.regulation});
    if (!solve_by_newton(equations, next, {NewtonSettings().tolerance, 10, true}).consistent())
      return false;
    if ((next.voltage.cwiseAbs() - point.voltage.cwiseAbs()).cwiseAbs().maxCoeff() > kLargestChange)
      return false;
    point = std::move(next);
    return true;
  };
  // A strong branch matters until little of it is left, so steps are in proportion.
  double left = 1, share = 0.5, load_step = kLoadStep;
  for (int step = 0; step < kMostGradualSteps && load_step > kLoadStep / 16; ++step) {
    if (share >= 0.5 && left < 1 && move_to(0, point.lambda)) return point;
    if (share >= kLeastShare) {
      const bool moved = move_to(left * (1 - share), point.lambda);
      if (moved) left *= 1 - share;
      share = moved ? std::min(2 * share, 0.8) : share / 3;
    } else if (point.lambda - load_step < kLeastLoading) {
      break;
    } else if (move_to(left, point.lambda - load_step)) {
      share = 0.5;
    } else {
      load_step /= 2;
    }
  }
  return std::nullopt;
}

}  // namespace vscopf::detail
