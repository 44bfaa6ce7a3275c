#include "dispatch/multi_start.hpp"

#include <cmath>
#include <utility>

#include "stability/singularity_side.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr double kWorthCrossing = 1e-3;  // the share of the cost that stability must take
constexpr double kInSight = 1.5;         // the factor on σ_min by which another peak may be higher
constexpr double kSamePeak = 1.001;
constexpr double kSteep = 100;  // d ln cost / d ln σ, past which a dispatch is near a peak
constexpr double kRaised = 1.2, kLowered = 0.8;

// A rounding's worth of cost buys the whole margin, and prices that mean something.
double rank(const Point& point, double target) {
  const int flaws = (point.sigma_min < target) + !point.converged;
  return point.cost + flaws * 2 * RefinementSettings().cost_tolerance * std::abs(point.cost);
}

}  // namespace

bool Incumbents::offer(const Point& point) {
  if (!point.feasible()) return false;
  if (!most_stable || point.sigma_min > most_stable->sigma_min) most_stable = point;
  const bool better = holds_sigma(point.sigma_min, target) &&
                      (!cheapest || rank(point, target) < rank(*cheapest, target));
  if (better) cheapest = point;
  return better;
}

Incumbents MultiStart::refine_towards(double target, const std::optional<Point>& warm) {
  Incumbents incumbents(target);
  for (const Point& optimum : base_.optima()) incumbents.offer(optimum);
  if (holds_sigma(plain_.sigma_min, target)) {
    incumbents.cheapest = plain_;
    incumbents.binds = false;
    incumbents.at_optimum = true;
    return incumbents;
  }
  const Stage stage(local_.monitor(), "refine");
  if (warm) refine_from(*warm, incumbents);
  if (!incumbents.at_optimum) refine_from(plain_, incumbents);
  return incumbents;
}

void MultiStart::try_further_starts(Incumbents& incumbents) {
  if (!incumbents.binds) return;
  const Stage stage(local_.monitor(), "refine");
  if (!incumbents.at_optimum && !(std::isinf(incumbents.target) && incumbents.peaks > 0))
    try_other_starts(incumbents);
  try_near_side(incumbents);
  try_from_peak(incumbents);
}

const Point& MultiStart::find_peak() {
  if (!peak_) {
    Incumbents incumbents = refine_towards(kInfinity);
    try_further_starts(incumbents);
    peak_ = incumbents.most_stable;
    // Its multipliers price a penalty, not the cost.
    if (incumbents.binds) peak_->converged = false;
  }
  return *peak_;
}

// Goes on until the target is met at a local optimum, or two starts find the same peak.
void MultiStart::try_other_starts(Incumbents& incumbents) {
  const auto is_last = [&](const Point& start) {
    const double peak = incumbents.most_stable->sigma_min;
    refine_from(start, incumbents);
    const bool same_peak =
        incumbents.peaks > 1 && incumbents.most_stable->sigma_min < kSamePeak * peak;
    return incumbents.at_optimum || same_peak || local_.monitor().stopped();
  };
  if (incumbents.cheapest ? is_last(*incumbents.cheapest)
                          : incumbents.peaks == 0 && is_last(*incumbents.most_stable))
    return;
  if (is_last(solve_raised_start())) return;
  for (int k = 1; k < count(base_.optima()); ++k) {
    if (is_last(base_.optima()[k])) return;
  }
  if (const std::optional<Values> relaxed = base_.find_relaxed_start())
    refine_from_relaxation(*relaxed, incumbents);
}

void MultiStart::refine_from_relaxation(const Values& relaxed, Incumbents& incumbents) {
  if (incumbents.target > 0) {
    refine_from(local_.resume(relaxed, plain_), incumbents);
  } else {
    incumbents.offer(local_.solve(relaxed, false));
  }
}

// Refinement seldom crosses det J = 0. If it ended beyond, start before it as well.
void MultiStart::try_near_side(Incumbents& incumbents) {
  const std::optional<Point>& best = incumbents.cheapest;
  if (best && best->cost - plain_.cost <= kWorthCrossing * std::abs(plain_.cost)) return;
  if (local_.monitor().stopped() ||
      singularity_side(local_.grid(), (best ? best : incumbents.most_stable)->voltage()) >= 0)
    return;
  if (solve_near_side_start()) refine_from(*near_side_, incumbents);
}

// The search for the peak takes another path. Near a peak, do no worse than its dispatch.
void MultiStart::try_from_peak(Incumbents& incumbents) {
  if (incumbents.target > kInSight * incumbents.most_stable->sigma_min) return;
  const std::optional<Point>& best = incumbents.cheapest;
  if (best && best->elasticity() <= kSteep * std::max(std::abs(best->cost), local_.cost_scale()))
    return;
  if (incumbents.offer(find_peak())) refine_from(*peak_, incumbents);
}

void MultiStart::refine_from(Point start, Incumbents& incumbents) {
  incumbents.offer(start);
  try {
    const Ending ending = refine(local_, start, incumbents.target,
                                 [&](const Point& point) { incumbents.offer(point); });
    incumbents.at_optimum |= ending == Ending::kOptimum;
    incumbents.peaks += ending == Ending::kPeak;
  } catch (const SolverError& error) {
    local_.monitor().say(text("refinement from one start ended early: ", error.what()));
  }
}

// σ_min tends to be higher at higher voltages.
const Point& MultiStart::solve_raised_start() {
  return raised_ ? *raised_ : raised_.emplace(local_.with_voltages_scaled(plain_, kRaised));
}

const std::optional<Point>& MultiStart::solve_near_side_start() {
  if (std::exchange(near_side_tried_, true)) return near_side_;
  std::vector<Point> starts{solve_raised_start(), local_.with_voltages_scaled(plain_, kLowered)};
  starts.insert(starts.end(), base_.optima().begin(), base_.optima().end());
  for (const Point& start : starts) {
    if (!start.feasible() || singularity_side(local_.grid(), start.voltage()) <= 0) continue;
    if (!near_side_ || start.sigma_min > near_side_->sigma_min) near_side_ = start;
  }
  return near_side_;
}

}  // namespace vscopf::detail
