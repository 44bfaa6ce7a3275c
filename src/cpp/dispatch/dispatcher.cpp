#include "dispatch/dispatcher.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/tight_bound.hpp"

namespace vscopf::detail {
namespace {

constexpr double kGapRoundSeconds = 1;  // predicted, up to which kAuto narrows a gap with the LMI
constexpr double kProofRoundSeconds = 30;  // and up to which it looks for a proof of infeasibility
constexpr int kGapRounds = 3;

}  // namespace

void Dispatcher::find_optima(const std::optional<Values>& first) {
  base_.find_optima(first);
  if (!base_.optima().empty()) starts_.emplace(base_);
}

Answer Dispatcher::at_threshold(std::optional<double> sigma, const std::optional<Values>& warm) {
  const double target = sigma.value_or(0);
  Incumbents incumbents(target);
  if (starts_) {
    base_.beside_plain_bound([&] {
      incumbents = starts_->refine_towards(
          target, warm ? base_.local().resume(*warm, base_.optima()[0]) : latest_);
    });
  }
  std::vector<std::string> notes;
  std::optional<Bound> lmi;
  if (!incumbents.cheapest && target > 0 && !base_.prove_infeasible())
    lmi = solve_lmi_bound(incumbents, notes);
  if (starts_ && !(lmi && lmi->infeasible())) starts_->try_further_starts(incumbents);
  if (incumbents.cheapest && !lmi && target > 0) lmi = solve_lmi_bound(incumbents, notes);
  if (sigma && incumbents.cheapest) latest_ = incumbents.cheapest;
  return answer(sigma, incumbents, lmi, notes, starts_ ? &*starts_ : nullptr);
}

Incumbents Dispatcher::refine(double sigma, const std::optional<Values>& warm) {
  if (!starts_) return Incumbents(sigma);
  Incumbents incumbents = starts_->refine_towards(
      sigma, warm ? base_.local().resume(*warm, base_.optima()[0]) : latest_);
  starts_->try_further_starts(incumbents);
  if (sigma > 0 && incumbents.cheapest) latest_ = incumbents.cheapest;
  return incumbents;
}

Answer Dispatcher::conclude(std::optional<double> sigma, const Incumbents& incumbents,
                            std::vector<std::string> notes) {
  const std::optional<Bound> lmi =
      incumbents.target > 0 ? solve_lmi_bound(incumbents, notes) : std::nullopt;
  return answer(sigma, incumbents, lmi, notes);
}

Answer Dispatcher::at_peak() {
  Incumbents reached(kInfinity);
  if (starts_)
    base_.beside_plain_bound(
        [&] { reached.cheapest = reached.most_stable = starts_->find_peak(); });
  if (!starts_ || !(reached.cheapest->sigma_min > 0) || std::isinf(reached.cheapest->sigma_min)) {
    return answer(std::nullopt, reached, std::nullopt, {});
  }
  reached.target = reached.cheapest->sigma_min;
  const std::optional<double> ceiling = base_.solvers().bound == BoundChoice::kTight
                                            ? prove_ceiling(base_, *reached.cheapest)
                                            : std::nullopt;
  Answer peak =
      conclude(reached.target, reached,
               {"this sigma_min is the largest found by local search, not a proved maximum"});
  peak.sigma_ceiling = ceiling;
  return peak;
}

std::optional<Bound> Dispatcher::solve_lmi_bound(const Incumbents& incumbents,
                                                 std::vector<std::string>& notes) {
  const Solvers& solvers = base_.solvers();
  const std::optional<Point>& point = incumbents.cheapest;
  RoundSettings rounds;
  rounds.sigma = incumbents.target;
  if (incumbents.most_stable) rounds.voltage = (point ? point : incumbents.most_stable)->voltage();
  if (solvers.bound == BoundChoice::kLmi) return base_.try_bound(rounds);
  const bool wants_proof = solvers.bound == BoundChoice::kTight && !point;
  if (solvers.bound != BoundChoice::kAuto && !wants_proof) return std::nullopt;
  const std::optional<Bound>& plain = base_.solve_plain_bound();
  if (!plain || solvers.monitor.stopped()) return std::nullopt;
  if (point) {
    rounds.enough = point->cost - solvers.gap_tolerance * std::abs(point->cost);
    rounds.most_rounds = kGapRounds;
  }
  // Where the plain optimum holds σ_c, little is left for the LMI to cut off.
  if (plain->lower_bound >= rounds.enough || !incumbents.binds) return std::nullopt;
  const double affordable = point ? kGapRoundSeconds : kProofRoundSeconds;
  if (base_.relaxations().round_seconds(Cliques::kPlain) > affordable ||
      base_.relaxations().round_seconds(Cliques::kLmi) > affordable) {
    const char* note = "the LMI was left out of the relaxation to save time; bound=\"lmi\" adds it";
    if (notes.empty() || notes.back() != note) notes.push_back(note);
    return std::nullopt;
  }
  return base_.try_bound(rounds);
}

Answer Dispatcher::answer(std::optional<double> sigma, Incumbents incumbents,
                          const std::optional<Bound>& lmi, std::vector<std::string> notes,
                          MultiStart* starts) {
  std::vector<Bound> bounds;
  if (lmi) bounds.push_back(*lmi);
  const bool lmi_alone =
      base_.solvers().bound == BoundChoice::kLmi && lmi && std::isfinite(lmi->lower_bound);
  if (!lmi_alone) {
    const std::optional<Point>& point = incumbents.cheapest;
    const std::optional<Bound>& plain =
        base_.solve_bound_for(point ? std::optional(point->cost) : std::nullopt, notes);
    if (plain) bounds.push_back(*plain);
  }
  const Solvers& solvers = base_.solvers();
  const auto settles = [&](const Bound& bound) {
    const std::optional<Point>& point = incumbents.cheapest;
    return point ? point->cost - bound.lower_bound <= solvers.gap_tolerance * std::abs(point->cost)
                 : bound.infeasible();
  };
  // Without a plain bound, the relaxation did not fit in memory or in time.
  if (solvers.bound == BoundChoice::kTight && base_.solve_plain_bound() &&
      !solvers.monitor.stopped() && std::none_of(bounds.begin(), bounds.end(), settles))
    bounds.push_back(tight_bound(base_, incumbents, starts, notes));
  return answer_for(base_, sigma, incumbents, bounds, notes);
}

}  // namespace vscopf::detail
