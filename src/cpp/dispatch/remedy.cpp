#include "dispatch/remedy.hpp"

#include "dispatch/generation.hpp"
#include "problem/opf.hpp"

namespace vscopf::detail {
namespace {

constexpr double kEasingPrice = 1e3;     // in units of the largest marginal cost
constexpr double kEasingReserve = 1e-4;  // on each target, which leaves the mended problem room

std::vector<Limit> eased_limits(const Grid& grid, const Schedule& dispatch) {
  std::vector<Limit> limits;
  for (const Limit& limit : violated_limits(grid, dispatch.voltage, dispatch.outputs)) {
    if (limit.kind != "qmax") limits.push_back(limit);
  }
  // Stressed states may need more than today's output.
  for (int k = 0; k < count(grid.injectors); ++k) {
    const Injector& unit = grid.injectors[k];
    const double needed = dispatch.reactive[k].upper;
    if (needed <= unit.q.upper + kTolerance / 2) continue;
    limits.push_back({"qmax", "gen", unit.row, number(grid.buses[unit.bus].id),
                      needed * grid.base_mva, unit.q.upper * grid.base_mva});
  }
  return limits;
}

}  // namespace

std::optional<Remedy> least_easing(const Grid& grid, Requirements requirements, double sigma,
                                   const std::vector<int>& fixed,
                                   const std::optional<Schedule>& start, Solvers solvers) {
  solvers.bound = BoundChoice::kNone;
  sigma *= 1 + kEasingReserve;
  for (RequiredMargin& required : requirements.margins) required.target += kEasingReserve;
  const Screener screener = local_screener(grid, requirements, solvers.monitor, solvers.threads);
  Generation generation(grid, requirements, solvers, screener);

  const Problem plain = plain_opf(grid);
  Point first;
  first.values = plain.stored_values();
  if (start) plain.set_state(first.values, kBaseState, start->voltage, start->outputs);
  generation.start_at(plain, first);
  Goal goal{Goal::Kind::kLeastEasing, kEasingPrice * plain.cost_scale()};
  goal.fixed_voltages = fixed;
  std::optional<Screened> found = generation.solve(goal, sigma);
  if (found) found = generation.meet_targets(*found, goal, sigma);
  if (!found) return std::nullopt;
  return Remedy{eased_limits(grid, found->schedule), found->schedule};
}

}  // namespace vscopf::detail
