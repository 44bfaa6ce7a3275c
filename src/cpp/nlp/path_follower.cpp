#include "nlp/path_follower.hpp"

#include <algorithm>
#include <cmath>

namespace vscopf::detail::nlp {
namespace {

constexpr double kLeastMu = 1e-9;
constexpr double kLargestEstimate = 1e8;  // of a multiplier that is believed
constexpr double kMostRise = 1e3;         // of μ, over the products at the start
constexpr double kNearPath = 10;          // the error, in units of μ, at which μ falls
// The share of the mean product that an adaptive step aims at. It falls slowly where the Hessian is
// shifted, since a small μ makes the iterates creep along the bounds of a concave region.
constexpr double kLeastShare = 1e-3, kLeastShareIfConcave = 0.7;
constexpr double kJammed = 0.05, kShareIfJammed = 3;
constexpr int kPatience = 4;              // shortened steps in a row, after which one is forced
constexpr double kNearlyFeasible = 1e-6;  // where rounding can defeat the line search

}  // namespace

PathFollower::PathFollower(BarrierProblem& problem, Workspace& workspace)
    : problem_(problem),
      system_(problem, workspace),
      search_(problem, system_),
      step_(problem.empty_step()),
      targets_(count(problem.bounds)),
      no_residual_(Vector::Zero(problem.m)) {}

void PathFollower::restart(double mu, bool adaptive) {
  mu_ = std::max(mu, kLeastMu);
  largest_mu_ = kMostRise * std::max(mu_, problem_.errors.mean_product);
  adaptive_ = free_ = adaptive && !problem_.bounds.empty();
  shortened_ = 0;
  progress_.clear();
  search_.forget();
}

// With no multipliers the Hessian knows nothing of the rows' curvature, and the first step can go
// anywhere. These are the ones that best balance the gradient.
void PathFollower::estimate_multipliers() {
  if (!system_.factor()) return;
  targets_.setConstant(mu_);
  system_.estimate(mu_, targets_, no_residual_, step_);
  if (!(step_.rows.array().abs() <= kLargestEstimate).all()) return;
  problem_.at.rows = step_.rows;
  problem_.linearise();
}

void PathFollower::choose_mode() {
  const Iterate& at = problem_.at;
  const Errors& errors = problem_.errors;
  const bool was_free = free_;
  free_ = progress_.admits(at.infeasibility, at.objective);
  if (free_) {
    const double margin = 1e-5 * std::min(1.0, errors.overall(0));
    progress_.add(at.infeasibility - margin, at.objective - margin);
  } else if (was_free) {
    mu_ = std::clamp(0.8 * errors.mean_product, kLeastMu, largest_mu_);
    search_.forget();
  }
}

void PathFollower::lower_barrier() {
  while (mu_ > kLeastMu && problem_.errors.overall(mu_) <= kNearPath * mu_) {
    mu_ = std::max(std::min(0.2 * mu_, std::pow(mu_, 1.5)), kLeastMu);
    search_.forget();
  }
}

// Mehrotra's rule: μ falls as far as a step towards μ = 0 could go, and the next step allows for
// that one's products.
double PathFollower::predict_and_correct() {
  const Iterate& at = problem_.at;
  const Errors& errors = problem_.errors;
  targets_.setZero();
  system_.estimate(0, targets_, at.residual, step_);
  const double primal = step_to_boundary(at.gaps, step_.gaps, 1);
  const double dual = step_to_boundary(at.duals, step_.duals, 1);
  const double reached =
      (at.gaps + primal * step_.gaps).dot(at.duals + dual * step_.duals) / count(at.gaps);
  const double least = system_.shift() > 0 ? kLeastShareIfConcave : kLeastShare;
  double share = std::clamp(std::pow(reached / errors.mean_product, 2), least, 1.0);
  // Far more is to be gained than the bounds allow, so the point must first get away from them.
  if (std::min(primal, dual) < kJammed &&
      problem_.gradient.dot(step_.primal.head(problem_.n)) < 0) {
    share = kShareIfJammed;
  }
  mu_ = std::clamp(share * errors.mean_product, kLeastMu, largest_mu_);
  search_.forget();
  targets_ = mu_ - std::sqrt(primal * dual) * step_.gaps.array() * step_.duals.array();
  system_.solve(mu_, targets_, at.residual, step_);
  return search_.advance(mu_, targets_, step_, false);
}

double PathFollower::step() {
  if (adaptive_) choose_mode();
  if (!free_) lower_barrier();
  if (!system_.factor()) return 0;
  double length = free_ ? predict_and_correct() : 0;
  if (length > 0) {
    shortened_ = 0;
    return length;
  }
  targets_.setConstant(mu_);
  system_.solve(mu_, targets_, problem_.at.residual, step_);
  if (shortened_ >= kPatience) {
    shortened_ = 0;
    length = search_.force(mu_, step_);
    if (length > 0) return length;
  }
  length = search_.advance(mu_, targets_, step_, true);
  shortened_ = search_.halvings() > 0 ? shortened_ + 1 : 0;
  if (length == 0 && problem_.errors.primal < kNearlyFeasible) length = search_.force(mu_, step_);
  if (length == 0) problem_.evaluate(problem_.at);
  return length;
}

}  // namespace vscopf::detail::nlp
