#include "refinement/local_opf.hpp"

#include <cmath>

#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

using Sum = PolarProgram::Sum;

// The voltages' angles, with each island turned so that its slacks stand at their own.
std::vector<double> starting_angles(const Grid& grid, const ComplexVector& voltage) {
  std::vector<double> turn(grid.islands), angle;
  for (const int slack : grid.slacks) {
    turn[grid.buses[slack].island] = std::arg(grid.buses[slack].voltage) - std::arg(voltage[slack]);
  }
  for (int bus = 0; bus < voltage.size(); ++bus) {
    angle.push_back(std::arg(voltage[bus]) + turn[grid.buses[bus].island]);
  }
  for (const int slack : grid.slacks) {
    angle[slack] = nearest_turn(std::arg(grid.buses[slack].voltage), angle[slack]);
  }
  return angle;
}

void add_variables(const Grid& grid, const OpfModel& model, const LocalSettings& settings,
                   PolarProgram& program) {
  const int n = count(grid.buses);
  const std::vector<double> angle = starting_angles(grid, settings.voltage);
  for (int bus = 0; bus < n; ++bus) {
    const double freedom = grid.buses[bus].slack ? 0 : kInfinity;
    program.add_variable(angle[bus] - freedom, angle[bus] + freedom, angle[bus]);
  }
  for (int bus = 0; bus < n; ++bus) {
    const Range limits = grid.buses[bus].magnitude;
    program.add_variable(limits.lower, limits.upper, std::abs(settings.voltage[bus]));
  }
  for (int k = 0; k < 2 * model.injectors; ++k) {
    const Complex output = settings.outputs[k % model.injectors];
    const Range limits = model.controls[k].limits;
    program.add_variable(limits.lower, limits.upper,
                         k < model.injectors ? output.real() : output.imag());
  }
  for (const CostLevel& level : model.levels) {
    const double output = program.start[2 * n + level.output];
    program.add_variable(-kInfinity, kInfinity, level.cost.highest_line(output) / level.scale);
  }
}

void add_objective(const OpfModel& model, const LocalSettings& settings, PolarProgram& program) {
  const int n = model.pattern.buses();
  const auto add_quadratic = [&](int variable, double quadratic, double linear) {
    if (quadratic != 0) program.add(Sum::kObjective, monomial(quadratic, variable, variable));
    if (linear != 0) program.add(Sum::kObjective, monomial(linear, variable));
  };
  for (int k = 0; k < count(model.controls); ++k) {
    add_quadratic(2 * n + k, settings.cost_weight * model.controls[k].quadratic,
                  settings.cost_weight * model.controls[k].linear);
  }
  for (int bus = 0; bus < n; ++bus) {
    add_quadratic(n + bus, settings.proximity / 2, -settings.proximity * program.start[n + bus]);
  }
}

}  // namespace

Term polar_term(const Pattern& pattern, int place, double coefficient) {
  const int n = pattern.buses();
  if (place >= pattern.size()) return monomial(coefficient, 2 * n + place - pattern.size());
  if (place < n) return monomial(coefficient, n + place, n + place);
  const auto [low, high] = pattern.edges()[pattern.edge_at(place)];
  const bool sine = pattern.is_imaginary(place);
  return {
      {n + low, n + high, Term::kNone}, sine ? 0 : coefficient, sine ? coefficient : 0, low, high};
}

PolarProgram local_opf(const Grid& grid, const OpfModel& model, const LocalSettings& settings) {
  if (settings.voltage.size() != count(grid.buses) || settings.outputs.size() != model.injectors) {
    throw OptionError("the starting point does not fit the network");
  }
  PolarProgram program;
  add_variables(grid, model, settings, program);
  add_objective(model, settings, program);
  const auto add_form = [&](Sum sum, const SparseRows& forms, int row) {
    for (SparseRows::InnerIterator entry(forms, row); entry; ++entry) {
      program.add(sum, polar_term(model.pattern, entry.index(), entry.value()));
    }
  };
  for (int row = 0; row < model.rows.rows(); ++row) {
    add_form(program.add_constraint(model.ranges[row].lower, model.ranges[row].upper), model.rows,
             row);
  }
  for (int k = 0; k < count(model.ratings); ++k) {
    // |S|² / 2r ≤ r / 2, so that a violation reads in per unit.
    const double rating = model.ratings[k];
    const Sum limit = program.add_constraint(-kInfinity, rating / 2);
    add_form(program.add_square(limit, 0.5 / rating), model.flows.p, k);
    add_form(program.add_square(limit, 0.5 / rating), model.flows.q, k);
  }
  for (const Branch& branch : grid.branches) {
    if (std::isinf(branch.angle.lower) && std::isinf(branch.angle.upper)) continue;
    const double start = program.start[branch.from] - program.start[branch.to];
    const double turns = nearest_turn(start, angle_difference(branch, settings.voltage)) - start;
    const Sum difference =
        program.add_constraint(branch.angle.lower - turns, branch.angle.upper - turns);
    program.add(difference, monomial(1, branch.from));
    program.add(difference, monomial(-1, branch.to));
  }
  return program;
}

}  // namespace vscopf::detail
