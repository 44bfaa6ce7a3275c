#include "local/local_solver.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/dense_eigen.hpp"

namespace vscopf::detail {
namespace {

constexpr double kLargestGradient = 100;  // to which the objective is scaled

// A warm start crawls along its bounds unless the barrier matches the gain still to come.
void size_barrier(const Approach& round, double penalty_a_bus, nlp::Settings& settings) {
  const double barrier = std::clamp((round.cautious ? 10 : 0.1) * round.distance, 1e-7, 0.1);
  settings.adaptive = barrier > 1e-5 && !round.cautious;
  settings.barrier = barrier * (round.cautious ? std::max(penalty_a_bus, 1.0) : 1);
  settings.push = std::min(barrier, 1e-3);
}

Vector padded(const Vector& head, int size) {
  Vector whole = Vector::Zero(size);
  whole.head(head.size()) = head;
  return whole;
}

}  // namespace

double Subproblem::merit(const Point& point) const {
  return point.cost +
         penalty * std::max(1.0, std::pow(sigma / std::max(point.sigma_min, 1e-100), 2));
}

LocalSolver::LocalSolver(const Problem& problem, const nlp::Solver& solver, const Monitor& monitor)
    : problem_(problem), solver_(solver), monitor_(monitor), cost_scale_(problem.cost_scale()) {}

Point LocalSolver::solve(const Values& start, bool adaptive, double proximity) const {
  const double weight = kLargestGradient / cost_scale_;
  PolarForm form(problem_, start, weight, weight * proximity);
  form.program.finish();
  nlp::Settings settings;
  settings.adaptive = adaptive;
  settings.interrupted = monitor_.interrupted;
  return point_of(form, solver_(form.program, settings), count(form.program.start),
                  form.program.constraints(), weight);
}

Point LocalSolver::solve(const Point& start, const Subproblem& round) const {
  SigmaReading reading = start;
  Point point = solve(start, {round}, {&reading}, round);
  if (!point.feasible()) return point;
  point.sigma_multiplier = std::move(reading.sigma_multiplier);
  point.seen_sigma = reading.seen_sigma;
  return point;
}

Point LocalSolver::solve(const Point& start, const std::vector<SigmaAim>& aims,
                         const std::vector<SigmaReading*>& readings,
                         const Approach& approach) const {
  double penalty_a_bus = 0;
  bool follows = false;
  for (const SigmaAim& aim : aims) {
    penalty_a_bus = std::max(penalty_a_bus, aim.penalty / count(grid().buses));
    follows |= aim.probes.follow;
  }
  const double weight = kLargestGradient / std::max(cost_scale_, penalty_a_bus / 10);
  PolarForm form(problem_, start.values, weight, weight * approach.proximity);
  PolarProgram& program = form.program;
  const int variables = count(program.start), rows = program.constraints();
  std::vector<SigmaConstraint> constraints;
  for (const SigmaAim& aim : aims)
    constraints.emplace_back(form, aim.state, aim.probes, aim.sigma, weight * aim.penalty);
  program.finish();

  nlp::Settings settings;
  settings.adaptive = !approach.cautious;
  settings.interrupted = monitor_.interrupted;
  if (start.multipliers.rows.size()) {
    settings.warm = {padded(weight * start.multipliers.rows, program.constraints()),
                     padded(weight * start.multipliers.lower, count(program.start)),
                     padded(weight * start.multipliers.upper, count(program.start))};
    for (int k = 0; k < count(aims); ++k) {
      const Matrix &left = aims[k].probes.triplets.left, &known = readings[k]->sigma_multiplier;
      Vector diagonal = Vector::Zero(left.cols());
      if (known.size()) diagonal = left.transpose().lazyProduct(known).rowwise().squaredNorm();
      constraints[k].warm_start(weight * diagonal, *settings.warm);
    }
    size_barrier(approach, weight * penalty_a_bus, settings);
    settings.most_iterations = follows ? 60 : 120;
  }

  const nlp::Solution solution = solver_(program, settings);
  Point point = point_of(form, solution, variables, rows, weight);
  for (int k = 0; k < count(aims) && point.feasible(); ++k) {
    const Matrix& left = aims[k].probes.triplets.left;
    const SymmetricEigen parts =
        symmetric_eigen(constraints[k].multiplier(solution.multipliers.rows) / weight);
    const Matrix directions =
        left.lazyProduct(parts.vectors) * parts.values.cwiseMax(0).cwiseSqrt().asDiagonal();
    readings[k]->sigma_multiplier = directions.rowwise().reverse();
    readings[k]->seen_sigma = constraints[k].seen_sigma(solution.x);
    // A multiplier that is not semidefinite means that a bound on L, not σ_min, held it.
    point.converged &= parts.values[0] >= -1e-4 * std::abs(parts.values[left.cols() - 1]);
  }
  return point;
}

Point LocalSolver::with_voltages_scaled(const Point& optimum, double factor) const {
  Values start = optimum.values;
  ComplexVector& voltage = start.voltages[0];
  for (int bus = 0; bus < voltage.size(); ++bus) {
    const Range limits = grid().buses[bus].magnitude;
    voltage[bus] =
        std::polar(std::clamp(factor * std::abs(voltage[bus]), limits.lower, limits.upper),
                   std::arg(voltage[bus]));
  }
  const double pull = 100 * std::max(std::abs(optimum.cost), cost_scale_) / count(voltage);
  Point point = solve(start, false, pull);
  point.converged = false;
  return point;
}

Point LocalSolver::resume(Values start, const Point& optimum) const {
  Point point = checked(std::move(start));
  point.sigma_min = smallest_singular_value(stability_jacobian(grid(), point.voltage()));
  point.multipliers = optimum.multipliers;
  point.sensitivity = optimum.sensitivity;
  point.solver = optimum.solver;
  return point;
}

Point LocalSolver::checked(Values values) const {
  Point point;
  point.cost = problem_.cost(values);
  point.violation = 0;
  for (const State state : problem_.states()) {
    if (!problem_[state].operated) continue;
    point.violation =
        std::max(point.violation, largest_violation(problem_[state].grid, values.voltage(state),
                                                    problem_.outputs(values, state)));
  }
  point.values = std::move(values);
  return point;
}

Point LocalSolver::point_of(const PolarForm& form, const nlp::Solution& solution, int variables,
                            int rows, double weight) const {
  Point point = checked(form.values(solution.x));
  const PolarProgram& program = form.program;
  if (problem_.states().size() > 1 || !problem_[kBaseState].operated) {
    // Links, and states that are not operated, have no second computation here.
    const Vector values = program.constraint_values(solution.x),
                 slopes = program.jacobian(solution.x);
    for (int row = 0; row < rows; ++row) {
      point.violation = std::max({point.violation, program.row_lower[row] - values[row],
                                  values[row] - program.row_upper[row]});
    }
    if (!values.allFinite()) point.violation = kInfinity;
    Vector gradient = Vector::Zero(solution.x.size());
    for (int k = 0; k < slopes.size(); ++k) {
      gradient[program.jacobian_columns[k]] +=
          slopes[k] * solution.multipliers.rows[program.jacobian_rows[k]];
    }
    point.sensitivity = gradient.segment(form.control({}), point.values.controls.size()) / weight;
  }
  if (point.feasible())
    point.sigma_min = smallest_singular_value(stability_jacobian(grid(), point.voltage()));
  point.converged = solution.converged;
  if (point.converged) point.limits = limit_multipliers(form, solution, weight);
  point.solver = solution.solver;
  point.status = solution.status;
  const nlp::Multipliers& found = solution.multipliers;
  point.multipliers = {found.rows.head(rows) / weight, found.lower.head(variables) / weight,
                       found.upper.head(variables) / weight};
  return point;
}

}  // namespace vscopf::detail
