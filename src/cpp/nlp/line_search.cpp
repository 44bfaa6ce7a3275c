#include "nlp/line_search.hpp"

#include <algorithm>
#include <cmath>

namespace vscopf::detail::nlp {
namespace {

// The paper's γ_θ, γ_φ, η_φ, s_θ and s_φ.
constexpr double kInfeasibilityGain = 1e-5, kObjectiveGain = 1e-8, kArmijo = 1e-8;
constexpr double kInfeasibilityPower = 1.1, kSlopePower = 2.3;
constexpr double kRounding = 1e-14;
constexpr double kDualSpread = 1e10;  // the factor by which a multiplier may differ from μ / gap
constexpr int kMostHalvings = 16, kMostCorrections = 4;

double boundary_fraction(double mu) { return std::max(0.99, 1 - mu); }

}  // namespace

bool Filter::admits(double infeasibility, double objective) const {
  return std::all_of(pairs_.begin(), pairs_.begin() + std::min(added_, pairs_.size()),
                     [&](const auto& old) { return infeasibility < old[0] || objective < old[1]; });
}

double step_to_boundary(const Vector& values, const Vector& step, double fraction) {
  double length = 1 / fraction;
  for (int k = 0; k < count(values); ++k) {
    if (values[k] + length * step[k] < 0) length = -values[k] / step[k];
  }
  return length == 1 / fraction ? 1 : fraction * length;
}

LineSearch::LineSearch(BarrierProblem& problem, NewtonSystem& system)
    : problem_(problem),
      system_(system),
      trial_(problem.at),
      corrected_(problem.empty_step()),
      residual_(problem.m),
      small_(1e-4 * std::max(1.0, problem.at.infeasibility)),
      large_(1e4 * std::max(1.0, problem.at.infeasibility)) {}

double LineSearch::longest(const Step& step) const {
  return step_to_boundary(problem_.at.gaps, step.gaps, boundary_fraction(mu_));
}

void LineSearch::try_point(const Step& step, double length) {
  const Iterate& at = problem_.at;
  trial_.primal = at.primal + length * step.primal;
  trial_.rows = at.rows + length * step.rows;
  trial_.gaps = at.gaps + length * step.gaps;
  problem_.evaluate(trial_);
}

// A point that is accepted for anything but Armijo's rule puts the present one into the filter.
bool LineSearch::acceptable(double length) {
  const double before = problem_.at.infeasibility, after = trial_.infeasibility;
  const double merit = problem_.at.merit(mu_);
  const double change = trial_.merit(mu_) - merit - kRounding * std::abs(merit);
  if (!std::isfinite(change) || !(after <= large_)) return false;
  if (!filter_.admits(after, merit + change)) return false;
  const bool promising =
      slope_ < 0 && length * std::pow(-slope_, kSlopePower) > std::pow(before, kInfeasibilityPower);
  const bool armijo = promising && change <= kArmijo * length * slope_;
  if (promising && before <= small_) return armijo;
  if (after > (1 - kInfeasibilityGain) * before && change > -kObjectiveGain * before) return false;
  if (!armijo) filter_.add((1 - kInfeasibilityGain) * before, merit - kObjectiveGain * before);
  return true;
}

// Second-order corrections, which bend the step back to the rows.
double LineSearch::correct(const Vector& targets, double length) {
  residual_ = problem_.at.residual;
  double taken = length;
  for (int round = 0; round < kMostCorrections; ++round) {
    const double before = trial_.infeasibility;
    residual_ = taken * residual_ + trial_.residual;
    system_.solve(mu_, targets, residual_, corrected_);
    try_point(corrected_, taken = longest(corrected_));
    if (acceptable(length)) return accept(corrected_, taken);
    if (!(trial_.infeasibility < 0.99 * before)) break;
  }
  return 0;
}

double LineSearch::accept(const Step& step, double length) {
  const Iterate& at = problem_.at;
  const double dual_length = step_to_boundary(at.duals, step.duals, boundary_fraction(mu_));
  for (int b = 0; b < count(at.duals); ++b) {
    const double central = mu_ / trial_.gaps[b];
    trial_.duals[b] = std::clamp(at.duals[b] + dual_length * step.duals[b], central / kDualSpread,
                                 central * kDualSpread);
  }
  std::swap(problem_.at, trial_);
  problem_.linearise();
  return length;
}

double LineSearch::advance(double mu, const Vector& targets, const Step& step, bool backtrack) {
  const Iterate& at = problem_.at;
  mu_ = mu;
  slope_ = problem_.gradient.dot(step.primal.head(problem_.n)) +
           problem_.elasticity.softness * at.rows.dot(step.rows);
  for (int b = 0; b < count(at.gaps); ++b) {
    slope_ += mu * step.gaps[b] * (problem_.bounds[b].pull - 1 / at.gaps[b]);
  }
  double length = longest(step);
  for (halvings_ = 0; halvings_ <= kMostHalvings; ++halvings_, length /= 2) {
    try_point(step, length);
    if (acceptable(length)) return accept(step, length);
    if (halvings_ == 0 && trial_.infeasibility >= at.infeasibility) {
      if (const double taken = correct(targets, length); taken > 0) return taken;
    }
    if (!backtrack) break;
  }
  return 0;
}

double LineSearch::force(double mu, const Step& step) {
  mu_ = mu;
  const double length = longest(step);
  try_point(step, length);
  filter_.clear();
  const bool sane = trial_.infeasibility <= large_ && std::isfinite(trial_.objective);
  return sane ? accept(step, length) : 0;
}

}  // namespace vscopf::detail::nlp
