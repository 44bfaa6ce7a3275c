#include "nlp/newton_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace vscopf::detail::nlp {
namespace {

// On the rows' diagonal, so that redundant ones do not make the system singular.
constexpr double kRowShift = 1e-13, kLargestRowShift = 1e-6;
constexpr double kLeastRowSize = 1e-6;
constexpr double kFirstShift = 1e-4, kLeastShift = 1e-12, kLargestShift = 1e16;
constexpr int kUnshiftedEvery = 3;
constexpr double kFirstGrowth = 1e6, kLeastGrowth = 1e2;  // allowed in L
constexpr double kRefined = 1e-10, kUsable = 1e-6;        // relative residuals
constexpr int kMostRefinements = 4;

double largest_of(const Vector& values) {
  return values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0;
}

}  // namespace

const SymmetricPattern& Workspace::adopt(SymmetricPattern pattern) {
  if (!tree_ || !(pattern == pattern_)) {
    tree_.reset();
    pattern_ = std::move(pattern);
    tree_.emplace(pattern_);
    ++analyses_;
  }
  return pattern_;
}

NewtonSystem::NewtonSystem(BarrierProblem& problem, Workspace& workspace)
    : problem_(problem),
      pattern_(workspace.adopt(find_pattern())),
      factors_(workspace.tree()),
      hessian_(count(problem.program.hessian_rows)),
      row_sizes_(problem.m),
      entries_(count(sources_)),
      most_growth_(kFirstGrowth) {
  for (Vector* vector :
       {&diagonal_, &weights_, &scale_, &force_, &right_, &solution_, &correction_}) {
    vector->resize(problem.n + problem.m);
  }
}

// What is not an unknown keeps its place, with no entries beside the diagonal.
SymmetricPattern NewtonSystem::find_pattern() {
  const Program& program = problem_.program;
  const int n = problem_.n;
  SymmetricPattern pattern;
  for (int k = 0; k < n + problem_.m; ++k) {
    const std::vector<Site>& sites = k < n ? program.variable_sites : program.row_sites;
    const Site site = sites.empty() ? Site{} : sites[k < n ? k : k - n];
    pattern.unknowns.push_back(
        {site.node, site.layer, problem_.is_bounded(k) || !problem_.is_unknown(k)});
  }
  for (std::vector<int>* list : {&pattern.rows, &pattern.columns, &sources_}) {
    list->reserve(program.hessian_rows.size() + program.jacobian_rows.size());
  }
  const auto add = [&](int row, int column, int source) {
    if (!problem_.is_unknown(row) || !problem_.is_unknown(column)) return;
    pattern.rows.push_back(row);
    pattern.columns.push_back(column);
    sources_.push_back(source);
    if (row < n) pattern.unknowns[row].definite = pattern.unknowns[column].definite = false;
  };
  for (int k = 0; k < count(program.hessian_rows); ++k) {
    if (program.hessian_rows[k] == program.hessian_columns[k]) {
      curvatures_.push_back(k);
    } else {
      add(program.hessian_rows[k], program.hessian_columns[k], k);
    }
  }
  hessian_entries_ = count(sources_);
  for (int k = 0; k < count(program.jacobian_rows); ++k) {
    add(n + program.jacobian_rows[k], program.jacobian_columns[k], k);
  }
  return pattern;
}

// Scales the variables to unit curvature and then the rows to unit entries, so that the test of a
// pivot does not depend on the multipliers' size.
void NewtonSystem::equilibrate() {
  const int n = problem_.n;
  const std::vector<int>&rows = pattern_.rows, &columns = pattern_.columns;
  for (int j = 0; j < n; ++j) scale_[j] = std::max(std::abs(weights_[j]), 1.0);
  for (int k = 0; k < hessian_entries_; ++k) {
    entries_[k] = hessian_[sources_[k]];
    scale_[rows[k]] = std::max(scale_[rows[k]], std::abs(entries_[k]));
    scale_[columns[k]] = std::max(scale_[columns[k]], std::abs(entries_[k]));
  }
  scale_.head(n) = scale_.head(n).array().rsqrt();
  row_sizes_.setZero();
  for (int k = 0; k < hessian_entries_; ++k) entries_[k] *= scale_[columns[k]];
  for (int k = hessian_entries_; k < count(sources_);) {
    const int row = rows[k];
    double size = row_sizes_[row - n];
    for (; k < count(sources_) && rows[k] == row; ++k) {
      entries_[k] = problem_.jacobian[sources_[k]] * scale_[columns[k]];
      size = std::max(size, std::abs(entries_[k]));
    }
    row_sizes_[row - n] = size;
  }
  for (int i = 0; i < problem_.m; ++i) {
    scale_[n + i] = row_sizes_[i] > 0 ? 1 / std::max(row_sizes_[i], kLeastRowSize) : 1;
  }
  for (int k = 0; k < count(sources_); ++k) entries_[k] *= scale_[rows[k]];
}

bool NewtonSystem::factor() {
  const Iterate& at = problem_.at;
  problem_.find_hessian(hessian_.data());
  weights_.setZero();
  for (const int k : curvatures_) weights_[problem_.program.hessian_rows[k]] = hessian_[k];
  for (int b = 0; b < count(problem_.bounds); ++b) {
    weights_[problem_.bounds[b].index] += at.duals[b] / at.gaps[b];
  }

  equilibrate();

  row_shift_ = kRowShift;
  // A shift that was needed lately is likely to be needed again, so zero is not tried each time.
  shift_ = shift_ > 0 && ++unchallenged_ < kUnshiftedEvery ? std::max(shift_ / 3, kLeastShift) : 0;
  while (!factor_shifted()) {
    unchallenged_ = 0;
    if (shift_ == 0) {
      shift_ = last_shift_ == 0 ? kFirstShift : std::max(last_shift_ / 3, kLeastShift);
    } else {
      shift_ *= last_shift_ == 0 || shift_ > 1e5 * last_shift_ ? 100 : 8;
    }
    if (shift_ > kLargestShift) return false;
  }
  if (shift_ > 0) last_shift_ = shift_;
  return true;
}

// Whether the inertia is that of a minimum.
bool NewtonSystem::factor_shifted() {
  const int n = problem_.n, m = problem_.m;
  for (int j = 0; j < n; ++j) {
    diagonal_[j] = problem_.is_unknown(j) ? (weights_[j] + problem_.elasticity.proximity + shift_) *
                                                scale_[j] * scale_[j]
                                          : 1;
  }
  for (;; row_shift_ *= 100) {
    for (int k = n; k < n + m; ++k) {
      const double slack = problem_.is_bounded(k) ? 1 / (weights_[k] + shift_) : 0;
      const double give = (slack + problem_.elasticity.softness) * scale_[k] * scale_[k];
      // A row without derivatives is beyond the reach of any step.
      diagonal_[k] = give > 0 || row_sizes_[k - n] > 0 ? -std::max(give, row_shift_) : -1;
    }
    if (!factors_.factor(diagonal_.data(), entries_.data(), most_growth_)) return false;
    // Too few means that rounding has turned the pivot of a redundant row.
    const int negative = factors_.negative_eigenvalues();
    if (negative >= m || row_shift_ > kLargestRowShift) return negative == m;
  }
}

// Puts it into `correction_`, and returns its relative size.
double NewtonSystem::find_residual() {
  correction_ = right_ - diagonal_.cwiseProduct(solution_);
  for (int k = 0; k < count(entries_);) {
    const int row = pattern_.rows[k];
    const double own = solution_[row];
    double product = 0;
    for (; k < count(entries_) && pattern_.rows[k] == row; ++k) {
      product += entries_[k] * solution_[pattern_.columns[k]];
      correction_[pattern_.columns[k]] -= entries_[k] * own;
    }
    correction_[row] -= product;
  }
  const double right = largest_of(right_);
  return right == 0
             ? 0
             : largest_of(correction_) / (right + std::min(largest_of(solution_), 1e6 * right));
}

bool NewtonSystem::solve_refined() {
  solution_ = right_;
  factors_.solve(solution_.data());
  double error = find_residual();
  for (int round = 0; round < kMostRefinements && error > kRefined; ++round) {
    factors_.solve(correction_.data());
    solution_ += correction_;
    const double before = std::exchange(error, find_residual());
    if (error > before / 2) break;
  }
  return error <= kUsable;
}

void NewtonSystem::set_right_side(double mu, const Vector& targets, const Vector& residual) {
  const Iterate& at = problem_.at;
  const std::vector<Bound>& bounds = problem_.bounds;
  const int n = problem_.n, m = problem_.m;
  force_ = -problem_.stationarity;
  for (int b = 0; b < count(bounds); ++b) {
    force_[bounds[b].index] += bounds[b].side * (targets[b] / at.gaps[b] - mu * bounds[b].pull);
  }
  for (int j = 0; j < n; ++j) right_[j] = problem_.is_unknown(j) ? force_[j] : 0;
  for (int k = n; k < n + m; ++k) {
    right_[k] = (problem_.is_bounded(k) ? force_[k] / (weights_[k] + shift_) : 0) - residual[k - n];
  }
  right_.array() *= scale_.array();
}

void NewtonSystem::read_step(const Vector& targets, Step& step) {
  const Iterate& at = problem_.at;
  const std::vector<Bound>& bounds = problem_.bounds;
  const int n = problem_.n, m = problem_.m;
  solution_.array() *= scale_.array();
  step.primal.head(n) = solution_.head(n);
  step.rows = solution_.tail(m);
  for (int k = n; k < n + m; ++k) {
    step.primal[k] =
        problem_.is_bounded(k) ? (force_[k] + solution_[k]) / (weights_[k] + shift_) : 0;
  }
  for (int b = 0; b < count(bounds); ++b) {
    step.gaps[b] = bounds[b].side * step.primal[bounds[b].index];
    step.duals[b] = (targets[b] - at.duals[b] * step.gaps[b]) / at.gaps[b] - at.duals[b];
  }
}

void NewtonSystem::estimate(double mu, const Vector& targets, const Vector& residual, Step& step) {
  set_right_side(mu, targets, residual);
  solution_ = right_;
  factors_.solve(solution_.data());
  read_step(targets, step);
}

// If refinement does not mend the solution, pivots are chosen more strictly from then on.
void NewtonSystem::solve(double mu, const Vector& targets, const Vector& residual, Step& step) {
  set_right_side(mu, targets, residual);
  while (!solve_refined() && most_growth_ > kLeastGrowth) {
    if (!factors_.factor(diagonal_.data(), entries_.data(), most_growth_ / 100)) {
      factors_.factor(diagonal_.data(), entries_.data(), most_growth_);
      break;
    }
    most_growth_ /= 100;
  }
  read_step(targets, step);
}

}  // namespace vscopf::detail::nlp
