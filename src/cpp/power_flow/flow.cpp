#include "power_flow/flow.hpp"

#include <cmath>

#include "network/least_current.hpp"
#include "stability/singularity_side.hpp"
#include "vscopf/errors.hpp"
#include "vscopf/power_flow.hpp"

namespace vscopf::detail {
namespace {

// Of the lowest voltage, per unit. A nose can lie near 0.4, so only a lower one is proof by itself.
constexpr double kDoubtful = 0.5, kCollapsed = 0.2, kCollapsedIfBeyond = 0.7;
constexpr double kLighterLoads[] = {-0.05, -0.15, -0.35, -0.6, -0.85, -0.99};

enum class Root { kNone, kCollapsed, kDoubtful, kSound };

double lowest_magnitude(const ComplexVector& voltage) {
  return std::sqrt(voltage.cwiseAbs2().minCoeff());
}

bool beyond_the_nose(FlowEquations& equations, const FlowPoint& point) {
  if (!equations.factorize(point)) return true;
  // Without series capacitors every block's determinant is negative at no load.
  const int usual = point.voltage.size() % 2 ? -1 : 1;
  return equations.determinant_sign() != usual &&
         equations.determinant_sign() !=
             no_load_sign(equations.grid(), equations.jacobian_rows(point));
}

Root judge(FlowEquations& equations, const FlowPoint& point, const NewtonOutcome& outcome) {
  if (!outcome.converged) return Root::kNone;
  const double lowest = lowest_magnitude(point.voltage);
  if (lowest < kCollapsed) return Root::kCollapsed;
  // Healthy voltages that were given as a solution are the one that is meant.
  if (outcome.iterations <= 1 && outcome.stuck.empty() && lowest > kCollapsedIfBeyond)
    return Root::kSound;
  if (beyond_the_nose(equations, point))
    return lowest < kCollapsedIfBeyond ? Root::kCollapsed : Root::kDoubtful;
  for (const Branch& branch : equations.grid().branches) {
    Complex across = point.voltage[branch.from] * std::conj(point.voltage[branch.to]);
    if (branch.shift != 0) across *= std::polar(1.0, -branch.shift);
    if (branch.in_service && across.real() < 0) return Root::kDoubtful;
  }
  return lowest < kDoubtful || !outcome.stuck.empty() ? Root::kDoubtful : Root::kSound;
}

// Generation beyond the load is mostly losses, which must not all flow to the slack.
FlowPoint dc_start(const FlowEquations& equations, double lambda) {
  constexpr double kMostLosses = 0.1;
  const Grid& grid = equations.grid();
  Vector injection = equations.scheduled(lambda).real();
  Vector surplus = Vector::Zero(grid.islands), demand = surplus;
  for (int bus = 0; bus < injection.size(); ++bus) {
    surplus[grid.buses[bus].island] += injection[bus];
    demand[grid.buses[bus].island] += std::max(-injection[bus], 0.0);
  }
  for (int bus = 0; bus < injection.size(); ++bus) {
    const int island = grid.buses[bus].island;
    if (injection[bus] < 0)
      injection[bus] *= 1 + std::clamp(surplus[island] / demand[island], 0.0, kMostLosses);
  }
  return equations.point_at(
      least_current_voltage(grid, grid.balancing, injection, equations.setpoints()), lambda);
}

std::optional<FlowPoint> lighter_flow(FlowEquations& equations, const FlowPoint& start,
                                      const NewtonSettings& settings) {
  for (const double lambda : kLighterLoads) {
    for (const bool from_start : {true, false}) {
      FlowPoint point = from_start ? FlowPoint{start.voltage, lambda, start.regulation}
                                   : dc_start(equations, lambda);
      const NewtonOutcome outcome =
          solve_by_newton(equations, point, {settings.tolerance, settings.most_iterations, true});
      if (judge(equations, point, outcome) == Root::kSound) return point;
    }
  }
  return std::nullopt;
}

}  // namespace

Flow solve_flow(FlowEquations& equations, const FlowPoint& start, const NewtonSettings& settings,
                const LastResort& last_resort) {
  if (!(settings.tolerance > 0) || std::isinf(settings.tolerance) || settings.most_iterations < 0) {
    throw OptionError("tolerance must be positive and finite, and max_iterations not negative");
  }
  Flow flow;
  Root best = Root::kNone;
  const auto attempt = [&](FlowPoint point, bool on_the_curve = false) {
    const NewtonOutcome outcome = solve_by_newton(equations, point, settings);
    const Root root =
        on_the_curve && outcome.converged ? Root::kSound : judge(equations, point, outcome);
    if (root == Root::kCollapsed && !flow.collapsed) flow.collapsed = point.voltage;
    if (root > std::max(best, Root::kCollapsed) || flow.point.voltage.size() == 0) {
      static_cast<NewtonOutcome&>(flow) = outcome;
      flow.converged = root > Root::kCollapsed;
      flow.point = std::move(point);
      best = root;
    }
    if (!flow.converged && root == Root::kNone && outcome.worst_bus >= 0 &&
        std::abs(outcome.worst_mismatch) < std::abs(flow.worst_mismatch)) {
      flow.worst_bus = outcome.worst_bus;
      flow.worst_mismatch = outcome.worst_mismatch;
    }
    return root == Root::kSound;
  };
  if (attempt(start) || attempt(dc_start(equations, 0))) return flow;
  std::optional<FlowPoint> lighter = lighter_flow(equations, start, settings);
  if (!lighter && last_resort) lighter = last_resort();
  if (lighter) {
    Curve curve = trace(equations, *lighter, {0, false, {}});
    if (curve.end == Curve::End::kTarget) {
      attempt(curve.last, true);
    } else {
      flow.short_curve = std::move(curve);
    }
  }
  return flow;
}

double branch_losses(const Grid& grid, const ComplexVector& voltage) {
  const ComplexVector current = grid.admittance * voltage;
  double loss = current.dot(voltage).real();
  for (int bus = 0; bus < voltage.size(); ++bus)
    loss -= grid.buses[bus].shunt.real() * std::norm(voltage[bus]);
  return loss;
}

}  // namespace vscopf::detail

namespace vscopf {

PowerFlow power_flow(const Network& network, const PowerFlowOptions& options) {
  using namespace detail;
  const Grid& grid = network.grid();
  FlowEquations equations(grid,
                          options.reactive_limits ? ReactiveLimits::kBoth : ReactiveLimits::kNone);
  const Flow flow = solve_flow(equations, equations.point_at(stored_voltage(grid), 0),
                               {options.tolerance, options.max_iterations});
  const ComplexVector outputs = to_gen_rows(grid, equations.outputs(flow.point)) * grid.base_mva;
  return {flow.converged, flow.iterations, to_rows(grid, flow.point.voltage),
          outputs.real(), outputs.imag(),  branch_losses(grid, flow.point.voltage) * grid.base_mva};
}

}  // namespace vscopf
