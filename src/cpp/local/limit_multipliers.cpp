#include "local/limit_multipliers.hpp"

#include <cmath>

namespace vscopf::detail {
namespace {

// An interior point leaves a trace of a multiplier on every limit, and of a gap at those that bind.
double if_binding(double multiplier, double value, double lower, double upper) {
  return std::abs(multiplier) > (multiplier > 0 ? upper - value : value - lower) ? multiplier : 0;
}

}  // namespace

LimitMultipliers limit_multipliers(const PolarForm& form, const nlp::Solution& solution,
                                   double weight) {
  const PolarProgram& program = form.program;
  const nlp::Multipliers& found = solution.multipliers;
  Vector values(program.constraints()), gradient(solution.x.size()),
      slopes(program.jacobian_rows.size());
  const std::unique_ptr<nlp::Evaluator> evaluator = program.evaluator();
  evaluator->values(solution.x.data(), values.data());
  evaluator->derivatives(gradient.data(), slopes.data());
  for (int k = 0; k < slopes.size(); ++k)
    gradient[program.jacobian_columns[k]] += slopes[k] * found.rows[program.jacobian_rows[k]];

  const auto of_variable = [&](int k) {
    // A solver takes a variable with equal limits as a constant, and need not price it.
    if (program.lower[k] == program.upper[k]) return -gradient[k] / weight;
    return if_binding(found.upper[k] - found.lower[k], solution.x[k], program.lower[k],
                      program.upper[k]) /
           weight;
  };
  const auto of_row = [&](int k) {
    if (k < 0) return 0.0;
    return if_binding(found.rows[k], values[k], program.row_lower[k], program.row_upper[k]) /
           weight;
  };

  const StateData& base = form.problem()[kBaseState];
  const int buses = count(base.grid.buses), injectors = count(base.grid.injectors),
            branches = count(base.grid.branches);
  LimitMultipliers limits{Vector(buses),          Vector(injectors),      Vector(injectors),
                          Vector::Zero(branches), Vector::Zero(branches), Vector(branches)};
  for (int bus = 0; bus < buses; ++bus)
    limits.magnitude[bus] = of_variable(form.magnitude(kBaseState, bus));
  for (int k = 0; k < injectors; ++k) {
    limits.p[k] = of_variable(form.control(base.p[k]));
    limits.q[k] = of_variable(form.control(base.q[k]));
  }
  // As in MATPOWER, the side of a capability curve counts as a limit on both P and Q.
  for (int k = 0; k < count(base.coupling_rows); ++k) {
    const Coupling& coupling = base.grid.couplings[k];
    if (coupling.kind != Coupling::Kind::kCapability) continue;
    const Coupling::Term& term = coupling.terms[0];
    const double multiplier = of_row(static_cast<int>(base.coupling_rows[k]));
    limits.p[term.injector] += multiplier * term.p_weight;
    limits.q[term.injector] += multiplier * term.q_weight;
  }
  // Where it binds, |S|² / 2r − r / 2 falls by one for each unit of r.
  for (const FlowLimit& limit : base.flow_limits)
    (limit.at_from ? limits.flow_from : limits.flow_to)[limit.branch] =
        of_row(form.disc_row(limit.disc));
  for (int k = 0; k < branches; ++k) limits.angle[k] = of_row(form.angle_row(k));
  return limits;
}

}  // namespace vscopf::detail
