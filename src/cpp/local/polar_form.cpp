#include "local/polar_form.hpp"

#include <cmath>

namespace vscopf::detail {

using Sum = PolarProgram::Sum;

PolarForm::PolarForm(const Problem& problem, const Values& start, double cost_weight,
                     double proximity)
    : problem_(problem), start_(start), angle_rows_(problem[kBaseState].grid.branches.size(), -1) {
  for (const State state : problem.states()) add_voltages(state, start.voltage(state));
  add_controls(start);
  add_objective(cost_weight, proximity);
  add_rows();
  for (const State state : problem.states()) add_angle_limits(state, start.voltage(state));
}

// Each island is turned so that its references stand at their own angles.
void PolarForm::add_voltages(State state, const ComplexVector& start) {
  const StateData& data = problem_[state];
  const std::vector<Bus>& buses = data.grid.buses;
  std::vector<double> turn(data.grid.islands);
  std::vector<bool> fixed(buses.size());
  for (const int bus : data.references) {
    turn[buses[bus].island] = std::arg(buses[bus].voltage) - std::arg(start[bus]);
    fixed[bus] = true;
  }
  for (int bus = 0; bus < count(buses); ++bus) {
    double first = std::arg(start[bus]) + turn[buses[bus].island];
    if (fixed[bus]) first = nearest_turn(std::arg(buses[bus].voltage), first);
    const double freedom = fixed[bus] ? 0 : kInfinity;
    program.add_variable(first - freedom, first + freedom, first, Problem::site(state, bus));
  }
  for (int bus = 0; bus < count(buses); ++bus) {
    program.add_variable(data.magnitudes[bus].lower, data.magnitudes[bus].upper,
                         std::abs(start[bus]), Problem::site(state, bus));
  }
  first_angle_.push_back(count(program.start));
}

void PolarForm::add_controls(const Values& start) {
  for (int k = 0; k < start.controls.size(); ++k) {
    const Control& control = problem_.controls()[k];
    program.add_variable(control.limits.lower, control.limits.upper, start.controls[k],
                         control.site);
  }
  for (const CostLevel& level : problem_.levels) {
    program.start[control(level.level)] =
        level.cost.highest_line(program.start[control(level.output)]) / level.scale;
  }
}

void PolarForm::add_objective(double cost_weight, double proximity) {
  const auto add = [&](int variable, double quadratic, double linear) {
    if (quadratic != 0) program.add(Sum::kObjective, monomial(quadratic, variable, variable));
    if (linear != 0) program.add(Sum::kObjective, monomial(linear, variable));
  };
  int variable = first_angle_.back();
  for (const Control& control : problem_.controls()) {
    add(variable++, cost_weight * control.quadratic, cost_weight * control.linear);
  }
  for (int bus = 0; bus < problem_[kBaseState].pattern.buses(); ++bus) {
    variable = magnitude(kBaseState, bus);
    add(variable, proximity / 2, -proximity * program.start[variable]);
  }
}

void PolarForm::add_rows() {
  const auto add = [&](Sum sum, const Expression& terms) {
    for (const LinearTerm& term : terms) program.add(sum, polar(term));
  };
  for (const Constraint& row : problem_.rows()) {
    const Sum sum = program.add_constraint(row.range.lower, row.range.upper, row.site);
    add(sum, row.terms);
    for (const auto& [shared, term] : row.products)
      program.add(sum, polar(term).times(control(shared)));
  }
  for (const Disc& disc : problem_.discs) {
    // |S|² / 2r ≤ r / 2, so that a violation reads in per unit.
    const Sum limit = program.add_constraint(-kInfinity, disc.radius / 2, disc.site);
    add(program.add_square(limit, 0.5 / disc.radius), disc.p);
    add(program.add_square(limit, 0.5 / disc.radius), disc.q);
    if (!disc.give) continue;
    const int give = control(*disc.give);
    program.add(limit, monomial(-1, give));
    program.add(limit, monomial(-0.5 / disc.radius, give, give));
  }
}

void PolarForm::add_angle_limits(State state, const ComplexVector& start) {
  if (!problem_[state].angles_limited) return;
  const std::vector<Branch>& branches = problem_[state].grid.branches;
  for (int k = 0; k < count(branches); ++k) {
    const Branch& branch = branches[k];
    if (std::isinf(branch.angle.lower) && std::isinf(branch.angle.upper)) continue;
    const int from = angle(state, branch.from), to = angle(state, branch.to);
    const double first = program.start[from] - program.start[to];
    const double turns =
        2 * kPi * std::round((angle_difference(branch, start) - first) / (2 * kPi));
    if (state == kBaseState) angle_rows_[k] = program.constraints();
    const Sum difference = program.add_constraint(
        branch.angle.lower - turns, branch.angle.upper - turns, Problem::site(state, branch.from));
    program.add(difference, monomial(1, from));
    program.add(difference, monomial(-1, to));
    if (problem_[state].angle_gives.empty()) continue;
    for (const auto& [give, way] : problem_[state].angle_gives[k])
      program.add(difference, monomial(-way, control(give)));
  }
}

Term PolarForm::polar(const LinearTerm& term) const {
  if (!term.variable.w_of) return monomial(term.coefficient, control(term.variable));
  const State state = *term.variable.w_of;
  const Pattern& pattern = problem_[state].pattern;
  const int place = term.variable.index;
  if (place < pattern.buses())
    return monomial(term.coefficient, magnitude(state, place), magnitude(state, place));
  const auto [low, high] = pattern.edges()[pattern.edge_at(place)];
  const bool sine = pattern.is_imaginary(place);
  return {{magnitude(state, low), magnitude(state, high), Term::kNone},
          sine ? 0 : term.coefficient,
          sine ? term.coefficient : 0,
          angle(state, low),
          angle(state, high)};
}

Values PolarForm::values(const Vector& x) const {
  Values values{{}, x.segment(first_angle_.back(), count(problem_.controls()))};
  for (const State state : problem_.states()) {
    ComplexVector& voltage = values.voltages.emplace_back(problem_[state].pattern.buses());
    for (int bus = 0; bus < voltage.size(); ++bus) {
      voltage[bus] = x[magnitude(state, bus)] * std::polar(1.0, x[angle(state, bus)]);
    }
  }
  return values;
}

}  // namespace vscopf::detail
