#include "relaxation/rounds.hpp"

#include <algorithm>
#include <cmath>

#include "conic/certificate.hpp"
#include "linalg/lanczos.hpp"
#include "stability/jacobian.hpp"
#include "stability/triplets.hpp"

namespace vscopf::detail {
namespace {

constexpr double kAccuracy = 1e-5;  // relative, of the bound and of σ
constexpr double kFeasibility = 1e-6;
constexpr int kFirstDirections = 4;
constexpr int kNewDirections = 4;

Matrix first_subspace(const Grid& grid, const ComplexVector& voltage) {
  const SparseColumns jacobian =
      stability_jacobian(grid, voltage.size() ? voltage : stored_voltage(grid));
  SparseLu lu;
  if (!lu.factorize(jacobian)) return Matrix(jacobian.rows(), 0);
  return lowest_triplets(lu, kFirstDirections).left;
}

// The lowest eigenpairs of U(w), as square roots. U is semidefinite, so a shift makes it definite.
SymmetricEigen weakest_directions(const LmiMap& lmi, const Vector& w, double sigma) {
  SparseColumns shifted = lmi.evaluate(w);
  for (int k = 0; k < lmi.order; ++k) shifted.coeffRef(k, k) += sigma * sigma;
  SparseLu lu;
  if (!lu.factorize(shifted)) return {Vector::Zero(1), Matrix::Zero(lmi.order, 1)};
  SymmetricEigen pairs =
      largest_eigenpairs([&](const Vector& v) { return lu.solve(v); }, lmi.order, kNewDirections);
  pairs.values = (pairs.values.array().inverse() - sigma * sigma).max(0.0).sqrt();
  return pairs;
}

// Σ |Y_ij| (|V_j|² W_ii + |V_i|² W_jj − 2 Re(conj(V_i) V_j W_ij)) over the branches, as weights on
// w. It is zero only where W agrees with V.
Vector rank_penalty(const Grid& grid, const Pattern& pattern, const ComplexVector& voltage) {
  RowBuilder<> row;
  for (const Branch& branch : grid.branches) {
    const int i = branch.from, j = branch.to;
    const double weight = std::abs(branch.yft);
    if (weight == 0) continue;
    row.add(i, weight * std::norm(voltage[j]));
    row.add(j, weight * std::norm(voltage[i]));
    pattern.add_real_part(row, i, j, -2 * weight * std::conj(voltage[i]) * voltage[j]);
  }
  row.end_row();
  return row.matrix(pattern.size()).toDense().transpose();
}

// Multipliers from a solve that was cut short can be worse than none at all.
double best_bound(const ConicProgram& program, const ConicSolution& solution) {
  const double bound = checked_bound(program, solution.y, solution.z);
  if (solution.status == ConicStatus::kSolved || !std::isfinite(bound)) return bound;
  return std::max(bound, checked_bound(program, Vector::Zero(program.b.size()),
                                       Vector::Zero(program.g.size())));
}

bool bound_meets_objective(const ConicProgram& program, const Vector& x, double bound) {
  const double objective = objective_value(program, x), rough = program.rough_error(objective);
  if (primal_violation(program, x) > std::max(kFeasibility, 10 * rough)) return false;
  return std::abs(objective - bound) <=
         std::max(kAccuracy, 2 * rough) * std::max(std::abs(objective), 1e-3);
}

}  // namespace

bool checks_out(const ConicProgram& program, const ConicSolution& solution) {
  return bound_meets_objective(program, solution.x,
                               checked_bound(program, solution.y, solution.z)) ||
         proves_infeasible(program, solution.y, solution.z);
}

Bound solve_in_rounds(const Grid& grid, const ConicForm& form, const RoundSettings& settings,
                      const ConicSolver& solver) {
  const double scale = form.cost_scale();
  const bool constrained = settings.sigma > 0 && form.lmi().order > 0;
  const bool by_subspace = constrained && !settings.whole_lmi;
  Bound outcome;
  outcome.cliques = settings.cliques();
  Matrix& basis = outcome.basis;
  if (by_subspace)
    basis = settings.basis.size() ? settings.basis : first_subspace(grid, settings.voltage);
  const Pattern& pattern = form.linear().pattern(kBaseState);
  const Vector penalty = settings.penalty > 0 ? settings.penalty / scale *
                                                    rank_penalty(grid, pattern, settings.voltage)
                                              : Vector(Vector::Zero(pattern.size()));
  while (outcome.rounds < settings.most_rounds) {
    ConicProgram program = by_subspace   ? form.subspace_program(settings.sigma, basis)
                           : constrained ? form.whole_program(settings.sigma)
                                         : form.plain_program();
    program.linear.head(penalty.size()) += penalty;
    program.decisive = settings.decisive / scale;
    ConicSolution solution = solver(program);
    ++outcome.rounds;
    outcome.solver = solution.solver;
    if (proves_infeasible(program, solution.y, solution.z)) {
      solution.x.resize(0);
      outcome.solution = std::move(solution);
      outcome.status = RelaxationStatus::kInfeasible;
      outcome.objective = outcome.lower_bound = kInfinity;
      return outcome;
    }
    outcome.lower_bound = std::max(outcome.lower_bound, scale * best_bound(program, solution));
    if (solution.status == ConicStatus::kInfeasible || solution.x.size() != program.linear.size() ||
        !solution.x.allFinite()) {
      break;
    }
    outcome.solution = std::move(solution);
    const Vector& x = outcome.solution.x;
    outcome.objective = scale * objective_value(program, x);
    outcome.cost = outcome.objective - scale * penalty.dot(x.head(penalty.size()));

    const auto known = basis.cols();
    bool lmi_holds = true;
    if (constrained) {
      const double needed = settings.sigma * (1 - kAccuracy);
      const SymmetricEigen weakest =
          weakest_directions(form.lmi(), x.head(pattern.size()), settings.sigma);
      outcome.lmi_sigma = weakest.values[0];
      lmi_holds = outcome.lmi_sigma >= needed;
      if (by_subspace && !lmi_holds) {
        // Directions that nearly bind would be the next round's, so they come along.
        const auto near = (weakest.values.array() < 1.2 * settings.sigma).count();
        basis = extend_basis(basis, weakest.vectors.leftCols(near));
      }
    }
    if (lmi_holds && bound_meets_objective(program, x, outcome.lower_bound / scale)) {
      outcome.status = RelaxationStatus::kSolved;
    }
    if (basis.cols() == known || outcome.lower_bound >= settings.enough ||
        outcome.solution.status == ConicStatus::kStopped) {
      break;
    }
  }
  return outcome;
}

}  // namespace vscopf::detail
