#include "stochastic/planner.hpp"

#include <algorithm>

#include "dispatch/unconstrained.hpp"
#include "network/least_current.hpp"
#include "problem/stress.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

// The power flow with every set point held, whatever that takes of the generators.
std::optional<Schedule> flow_at_set_points(const Grid& grid, const Plan& plan,
                                           const Schedule& start) {
  const Margin flow = tracer_for(grid, start, {}).margin({}, {{-kInfinity, false, {}}});
  if (!flow.flow.converged) return std::nullopt;
  // A power flow gives the imbalance to a slack bus's first injector, which may not be free.
  ComplexVector outputs = flow.today.outputs;
  for (int k = 0; k < outputs.size(); ++k) {
    if (plan.roles[k] == Role::kBalances) continue;
    for (int free = 0; free < outputs.size() && outputs[k].real() != start.outputs[k].real();
         ++free) {
      if (plan.roles[free] != Role::kBalances || grid.injectors[free].bus != grid.injectors[k].bus)
        continue;
      outputs[free] += outputs[k].real() - start.outputs[k].real();
      outputs[k].real(start.outputs[k].real());
    }
  }
  return Schedule{flow.today.voltage, outputs, {}};
}

}  // namespace

Planner::Planner(std::vector<Sample> samples, const std::vector<int>& intermittent, double band,
                 SampleTargets targets, const Solvers& solvers)
    : samples_(std::move(samples)),
      roles_(roles_on(samples_.at(0).grid, intermittent)),
      band_(band),
      targets_(std::move(targets)),
      solvers_(solvers) {
  const Grid& first = samples_[0].grid;
  for (const Sample& sample : samples_) {
    const Grid& grid = sample.grid;
    if (grid.buses.size() != first.buses.size() ||
        grid.injectors.size() != first.injectors.size() || grid.balancing != first.balancing)
      throw OptionError("the samples differ in their energised buses or in their slack");
  }
}

bool Planner::follows_plan(const Planned& planned) const {
  for (int s = 0; s < count(samples_); ++s) {
    const Grid& grid = samples_[s].grid;
    const ComplexVector outputs = planned_outputs(grid, planned.plan);
    if (departure(grid, planned.plan, outputs, planned.dispatches[s]) > kTolerance / 2)
      return false;
  }
  return true;
}

Planned Planner::find(std::vector<Schedule> separate) const {
  if (separate.size() != samples_.size()) throw OptionError("each sample needs a dispatch");
  Planned start{fitted_plan(samples_, separate, roles_, band_), std::move(separate)};
  if ((start.serves_all = follows_plan(start))) return start;
  const auto solve = [&](const Planned& from, Links links) {
    return solve_in_sample_rounds(samples_, targets_, solvers_, from, links);
  };
  if (Planned exact = solve(start, Links::kExact); exact.serves_all) return exact;
  Planned elastic = solve(start, Links::kElastic);
  if (!(elastic.serves_all = elastic.serves_all && follows_plan(elastic))) return elastic;
  Planned polished = solve(elastic, Links::kExact);
  return polished.serves_all ? polished : elastic;
}

std::optional<Bound> Planner::bound(const Planned& planned, double most_seconds,
                                    std::vector<std::string>& notes) const {
  Problem problem = SampleFormulation(samples_, planned.plan, Links::kRelaxed).problem;
  for (const int s : planned.held_loading) {
    add_stressed_state(problem, State{s}, {}, targets_.stress,
                       problem.add_control({*targets_.loading, *targets_.loading}));
  }
  Unconstrained relaxed(std::move(problem), solvers_);
  if (relaxed.relaxations().round_seconds(Cliques::kPlain) > most_seconds) return std::nullopt;
  std::optional<Bound> found = relaxed.try_bound({});
  notes = relaxed.notes();
  return found;
}

Trial try_plan(const Grid& grid, const Plan& plan, const SampleTargets& targets,
               const Solvers& solvers) {
  Trial trial;
  const ComplexVector outputs = attainable_outputs(grid, plan),
                      unlimited = planned_outputs(grid, plan);
  for (int k = 0; k < outputs.size(); ++k) {
    trial.saturated |=
        plan.roles[k] != Role::kBalances && std::abs(outputs[k] - unlimited[k]) > kTolerance;
  }
  const auto offer = [&](const Schedule& dispatch) {
    const SampleCheck check = check_sample(grid, targets, plan, outputs, dispatch, 0);
    if (check.fault.empty() || !trial.within_band) trial.check = check;
    trial.within_band |= check.fault.empty();
    return check.fault.empty();
  };

  Schedule start{plausible_voltage(grid), outputs, {}};
  for (int bus = 0; bus < start.voltage.size(); ++bus)
    start.voltage[bus] = std::polar(plan.magnitude[bus], std::arg(start.voltage[bus]));
  trial.check.fault = "it has no power flow";
  if (const std::optional<Schedule> flow = flow_at_set_points(grid, plan, start))
    trial.at_set_points = offer(start = *flow);
  try {
    const Planned found =
        solve_in_sample_rounds({{grid}}, targets, solvers, {plan, {start}}, Links::kGiven);
    if (!found.local_solver.empty()) offer(found.dispatches[0]);
  } catch (const SolverError& error) {
    solvers.monitor.say(text("the search within the band ended early: ", error.what()));
  }
  return trial;
}

}  // namespace vscopf::detail
