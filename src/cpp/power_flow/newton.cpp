#include "power_flow/newton.hpp"

namespace vscopf::detail {
namespace {

constexpr double kRoughMismatch = 1e-2;  // below which clear excesses are acted on at once
constexpr int kMostReleases = 4;         // of one bus

// Changes the regulation of the buses that are more than `slack` past a change. A bus that has
// been released twice waits until nothing else changes, which breaks cycles among neighbours.
bool change_regulation(const FlowEquations& equations, FlowPoint& point, double slack,
                       std::vector<int>& releases, std::vector<int>& stuck) {
  const Vector excess = equations.excess(point);
  bool changed = false;
  int waiting = -1;
  const auto change = [&](int k) {
    const int bus = equations.limited_buses()[k];
    releases[k] += point.regulation[bus] != Regulation::kHolding;
    equations.change_regulation(point, bus);
    changed = true;
  };
  stuck.clear();
  for (int k = 0; k < excess.size(); ++k) {
    const int bus = equations.limited_buses()[k];
    if (!(excess[k] > slack)) continue;
    if (point.regulation[bus] == Regulation::kHolding || releases[k] < 2) {
      change(k);
    } else if (releases[k] == kMostReleases) {
      stuck.push_back(bus);
    } else if (waiting < 0 || excess[k] > excess[waiting]) {
      waiting = k;
    }
  }
  if (!changed && waiting >= 0) change(waiting);
  return changed;
}

}  // namespace

NewtonOutcome solve_by_newton(FlowEquations& equations, FlowPoint& point,
                              const NewtonSettings& settings) {
  NewtonOutcome outcome;
  std::vector<int> releases(equations.limited_buses().size());
  double previous = kInfinity, least = kInfinity;
  for (int steps = 0;;) {
    const ComplexVector rows = equations.mismatch(point);
    const double worst = std::sqrt(rows.cwiseAbs2().maxCoeff());
    if (worst < least) {
      least = worst;
      rows.cwiseAbs2().maxCoeff(&outcome.worst_bus);
      outcome.worst_mismatch = rows[outcome.worst_bus];
    }
    const bool solved = equations.within(rows, settings.tolerance);
    if (solved || (steps > 0 && worst < kRoughMismatch)) {
      const double slack = kReactiveSlack + (solved ? 0 : 10 * worst);
      if (change_regulation(equations, point, slack, releases, outcome.stuck)) {
        steps = 0;
        previous = least = kInfinity;
        continue;
      }
    }
    outcome.converged = solved;
    if (solved || steps == settings.most_iterations) return outcome;
    if ((settings.near && steps > 1 && worst > previous) || !equations.factorize(point))
      return outcome;
    FlowEquations::move(point, equations.response(point, -rows));
    previous = worst;
    ++steps;
    ++outcome.iterations;
  }
}

}  // namespace vscopf::detail
