// The interior-point method, on programs whose answers are known.
#include <cmath>

#include "check.hpp"
#include "local/polar_program.hpp"
#include "nlp/solver.hpp"
#include "vscopf/errors.hpp"

using namespace vscopf::detail;
using Sum = PolarProgram::Sum;

namespace {

constexpr Sum kCost = Sum::kObjective;

bool near(double a, double b, double tolerance = 1e-6) { return std::abs(a - b) <= tolerance; }

nlp::Settings rule(bool adaptive) {
  nlp::Settings settings;
  settings.adaptive = adaptive;
  return settings;
}

void add_row(PolarProgram& program, double lower, double upper, const std::vector<Term>& terms) {
  const Sum row = program.add_constraint(lower, upper);
  for (const Term& term : terms) program.add(row, term);
}

// Hock and Schittkowski's problem 71, with a fifth variable for x₀ x₁.
PolarProgram problem_71() {
  PolarProgram program;
  for (const double start : {1, 5, 5, 1}) program.add_variable(1, 5, start);
  program.add_variable(-kInfinity, kInfinity, 5);
  for (const int k : {0, 1, 2}) program.add(kCost, monomial(1, 0, 3, k));
  program.add(kCost, monomial(1, 2));
  add_row(program, 25, kInfinity, {monomial(1, 4, 2, 3)});
  add_row(program, 40, 40,
          {monomial(1, 0, 0), monomial(1, 1, 1), monomial(1, 2, 2), monomial(1, 3, 3)});
  add_row(program, 0, 0, {monomial(1, 0, 1), monomial(-1, 4)});
  program.finish();
  return program;
}

void finds_a_published_optimum(bool adaptive) {
  const PolarProgram program = problem_71();
  const nlp::Solution found = nlp::solve(program, rule(adaptive));
  CHECK(found.converged && near(program.objective(found.x), 17.0140173));
  CHECK(near(found.x[1], 4.7429994) && near(found.x[3], 1.3794082));
  CHECK(near(found.multipliers.rows[0], -0.5522937) && near(found.multipliers.rows[1], 0.1614686));
  CHECK(near(found.multipliers.lower[0], 1.0878712));
}

void takes_redundant_constant_and_free_rows_and_fixed_variables(bool adaptive) {
  PolarProgram program;
  const int x = program.add_variable(-kInfinity, kInfinity, 3);
  const int y = program.add_variable(0, kInfinity, 0), fixed = program.add_variable(2, 2, 2);
  for (const int k : {x, y, fixed}) program.add(kCost, monomial(1, k, k));
  for (const double times : {1, 1, 3}) {
    add_row(program, 4 * times, 4 * times,
            {monomial(times, x), monomial(times, y), monomial(times, fixed)});
  }
  add_row(program, 4, 4, {monomial(1, fixed, fixed)});
  add_row(program, -kInfinity, kInfinity, {monomial(1, x, y)});
  program.finish();
  const nlp::Solution found = nlp::solve(program, rule(adaptive));
  CHECK(found.converged && near(found.x[x], 1) && near(found.x[y], 1) && found.x[fixed] == 2);
  const Vector& rows = found.multipliers.rows;
  CHECK(near(rows[0] + rows[1] + 3 * rows[2], -2) && rows[4] == 0);
  CHECK(near(found.multipliers.lower[fixed], 2));
}

// The most that a line can carry is at the nose of its curve, where the Jacobian is singular.
void reaches_a_fold(bool adaptive) {
  PolarProgram program;
  const int origin = program.add_variable(0, 0, 0);
  const int angle = program.add_variable(-kInfinity, kInfinity, -0.1, {0});
  const int v = program.add_variable(0.2, 2, 1, {0});
  const int load = program.add_variable(-kInfinity, kInfinity, 0.1);
  program.add(kCost, monomial(-1, load));
  add_row(program, 0, 0, {Term{{v, -1, -1}, 0, 1, angle, origin}, monomial(1, load)});
  add_row(program, 0, 0, {Term{{v, -1, -1}, -1, 0, angle, origin}, monomial(1, v, v)});
  program.finish();
  const nlp::Solution found = nlp::solve(program, rule(adaptive));
  CHECK(found.converged && near(found.x[load], 0.5) && near(found.x[v], 1 / kSqrt2));
}

// Wächter and Biegler's example, on which steps that obey the linearised rows jam.
void restores_feasibility(bool adaptive) {
  PolarProgram program;
  const int x = program.add_variable(-kInfinity, kInfinity, -4);
  const int a = program.add_variable(0, kInfinity, 1), b = program.add_variable(0, kInfinity, 1);
  program.add(kCost, monomial(1, x));
  add_row(program, -1, -1, {monomial(1, x, x), monomial(-1, a)});
  add_row(program, 1, 1, {monomial(1, x), monomial(-1, b)});
  program.finish();
  nlp::Settings settings = rule(adaptive);
  bool restored = false;
  settings.observe = [&](const nlp::Progress& progress) { restored |= progress.restoring; };
  const nlp::Solution found = nlp::solve(program, settings);
  CHECK(found.converged && near(found.x[x], 1) && restored);
}

void gives_up_soon_where_nothing_is_feasible(bool adaptive) {
  PolarProgram program;
  for (int k = 0; k < 2; ++k) program.add(kCost, monomial(1, program.add_variable(-5, 5, k)));
  add_row(program, -kInfinity, 1, {monomial(1, 0, 0), monomial(1, 1, 1)});
  add_row(program, 3, 3, {monomial(1, 0), monomial(1, 1)});
  program.finish();
  const nlp::Solution found = nlp::solve(program, rule(adaptive));
  CHECK(!found.converged && found.status == "ended at a locally infeasible point");
  CHECK(found.iterations < 50);
}

void does_not_converge_where_there_is_no_minimum() {
  PolarProgram program;
  const int x = program.add_variable(0, kInfinity, 1);
  program.add(kCost, monomial(-1, x, x, x));
  program.finish();
  CHECK(!nlp::solve(program, {}).converged);
}

void starts_warm_and_reuses_its_analysis() {
  PolarProgram program = problem_71();
  nlp::Workspace workspace;
  const nlp::Solution cold = nlp::solve(program, {}, workspace);
  CHECK(nlp::solve(program, {}, workspace).x == cold.x);
  program.start.assign(cold.x.begin(), cold.x.end());
  program.row_lower[0] += 0.01;
  nlp::Settings settings;
  settings.warm = cold.multipliers;
  settings.barrier = settings.push = 1e-6;
  const nlp::Solution warm = nlp::solve(program, settings, workspace);
  CHECK(warm.converged && warm.iterations <= 4 && workspace.analyses() == 1);
  const double rise = program.objective(warm.x) - program.objective(cold.x);
  CHECK(near(rise, -0.01 * cold.multipliers.rows[0], 1e-5));

  program.upper[0] = 1;
  CHECK(nlp::solve(program, settings, workspace).converged && workspace.analyses() == 2);
  settings.warm->rows.resize(1);
  CHECK(throws<vscopf::OptionError>([&] { nlp::solve(program, settings); }));
  program.upper[0] = 0;
  CHECK(throws<vscopf::OptionError>([&] { nlp::solve(program, {}); }));
}

void stops_when_told() {
  nlp::Settings settings;
  settings.most_iterations = 3;
  nlp::Solution found = nlp::solve(problem_71(), settings);
  CHECK(!found.converged && found.iterations == 3 && found.status == "ran out of iterations");
  int asked = 0;
  settings.interrupted = [&] { return ++asked > 2; };
  found = nlp::solve(problem_71(), settings);
  CHECK(!found.converged && found.iterations == 2 && found.status == "was stopped");
}

}  // namespace

int main() {
  for (const bool adaptive : {false, true}) {
    finds_a_published_optimum(adaptive);
    takes_redundant_constant_and_free_rows_and_fixed_variables(adaptive);
    reaches_a_fold(adaptive);
    restores_feasibility(adaptive);
    gives_up_soon_where_nothing_is_feasible(adaptive);
  }
  does_not_converge_where_there_is_no_minimum();
  starts_warm_and_reuses_its_analysis();
  stops_when_told();
  PolarProgram empty;
  empty.finish();
  CHECK(nlp::solve(empty, {}).converged);
}
