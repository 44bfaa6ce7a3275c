#include "dispatch/held_states.hpp"

#include <algorithm>

#include "problem/opf.hpp"
#include "problem/stress.hpp"

namespace vscopf::detail {

namespace {

constexpr double kFreeCapacitors = 1e-3;  // their weight where the loading is what counts

}  // namespace

std::vector<int> HeldStates::margins() const {
  std::vector<int> indices;
  for (const Held& held : held_) indices.push_back(held.margin);
  return indices;
}

bool HeldStates::holds(int margin) const {
  return std::any_of(held_.begin(), held_.end(),
                     [&](const Held& held) { return held.margin == margin; });
}

HeldStates::Held& HeldStates::find(int margin) {
  return *std::find_if(held_.begin(), held_.end(),
                       [&](const Held& held) { return held.margin == margin; });
}

void HeldStates::hold(int margin, double loading, const MarginTracer& tracer) {
  if (!holds(margin)) held_.push_back({margin, kTolerance, {}});
  const auto& [outage, target] = requirements_->margins[margin];
  const Margin traced = trace_required(tracer, outage, loading, loading);
  find(margin).start =
      traced.curve ? traced.at_end : FlowSolution{schedule_.voltage, schedule_.outputs};
  if (traced.curve)
    surplus_ = std::min(held_.size() == 1 ? kInfinity : surplus_, traced.loading() - target);
}

void HeldStates::raise(int margin, double amount) { find(margin).extra += amount; }

Formulation HeldStates::formulate(const Goal& goal) const {
  Formulation made{plain_opf(*grid_), {}, {}, {}, {}};
  Problem& problem = made.problem;
  const bool largest = goal.kind == Goal::Kind::kLargestLoading;
  if (largest) {
    made.surplus = problem.add_control({-kInfinity, goal.most_surplus});
    problem[made.surplus].linear = -goal.weight;
  }
  std::vector<State> states;
  for (const Held& held : held_) {
    const RequiredMargin& required = requirements_->margins[held.margin];
    const double aim = required.target + held.extra;
    const Variable loading = made.loadings.emplace_back(
        problem.add_control(largest ? Range{-1, kInfinity} : Range{aim, aim}));
    if (largest) problem.add_row({{loading}, {made.surplus, -1}}, {aim, aim});
    states.push_back(
        add_stressed_state(problem, kBaseState, required.outage, requirements_->stress, loading));
  }
  for (const int bus : goal.candidates) {
    problem[made.capacitors.emplace_back(add_capacitor(problem, bus, goal.largest_capacitor))]
        .linear = (largest ? kFreeCapacitors : 1) * goal.weight;
    problem[kBaseState].operated = false;  // its grid lacks the capacitors
  }
  if (goal.kind == Goal::Kind::kLeastEasing)
    made.reactive_gives = ease_limits(problem, goal.weight, goal.fixed_voltages);

  made.start = problem.blank_values();
  problem.set_state(made.start, kBaseState, schedule_.voltage, schedule_.outputs);
  for (int k = 0; k < count(held_); ++k) {
    start_stressed_state(problem, states[k], held_[k].start.voltage, held_[k].start.outputs,
                         made.start);
    if (largest)
      made.start.controls[made.loadings[k].index] =
          requirements_->margins[held_[k].margin].target + surplus_;
  }
  if (largest) made.start.controls[made.surplus.index] = surplus_;
  for (int k = 0; k < count(made.capacitors) && schedule_.capacitors.size(); ++k) {
    made.start.controls[made.capacitors[k].index] = schedule_.capacitors[goal.candidates[k]];
  }
  return made;
}

Problem HeldStates::at_targets(const std::vector<int>& margins) const {
  Problem problem = plain_opf(*grid_);
  for (const int margin : margins) {
    const auto& [outage, target] = requirements_->margins[margin];
    add_stressed_state(problem, kBaseState, outage, requirements_->stress,
                       problem.add_control({target, target}));
  }
  return problem;
}

void HeldStates::move_to(const Formulation& formulation, const Goal& goal, const Point& point) {
  const Problem& problem = formulation.problem;
  schedule_ = {point.voltage(), problem.outputs(point.values, kBaseState), {}};
  if (!goal.candidates.empty()) schedule_.capacitors.setZero(count(grid_->buses));
  for (int k = 0; k < count(goal.candidates); ++k) {
    schedule_.capacitors[goal.candidates[k]] =
        std::max(point.values[formulation.capacitors[k]], 0.0);
  }
  for (int k = 0; k < count(formulation.reactive_gives); ++k) {
    const auto& [below, above] = formulation.reactive_gives[k];
    const auto eased_by = [&](const std::optional<Variable>& give) {
      return give && point.values[*give] > kTolerance / 2 ? point.values[*give] : 0;
    };
    const Range own = grid_->injectors[k].q;
    schedule_.reactive.push_back({own.lower - eased_by(below), own.upper + eased_by(above)});
  }
  if (goal.kind == Goal::Kind::kLargestLoading) surplus_ = point.values[formulation.surplus];
  const std::vector<State> states = problem.states();
  for (int k = 0; k < count(held_); ++k) {
    held_[k].start = {point.values.voltage(states[k + 1]),
                      problem.outputs(point.values, states[k + 1])};
  }
}

}  // namespace vscopf::detail
