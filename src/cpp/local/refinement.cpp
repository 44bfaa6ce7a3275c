#include "local/refinement.hpp"

#include <algorithm>
#include <cmath>

#include "support/text.hpp"

namespace vscopf::detail {
namespace {

// The point that the next round starts from.
struct Iterate {
  Point point;
  double shortfall = kInfinity;  // of its σ_min from what the probes saw; infinite at the start
  bool met_aim = true;           // whether the probes saw what its round asked for
  double held_back = 0;          // what the proximal term was worth in its round, in $/h
};

class TrustRegion {
 public:
  explicit TrustRegion(int tolerated_setbacks) : tolerated_(tolerated_setbacks) {}
  double weight() const { return weight_; }
  bool oscillating() const { return setbacks_ > tolerated_; }
  void widen() { weight_ /= setbacks_ > 2 * tolerated_ ? 2 : 5; }
  void narrow(double missing_curvature) {
    if (++setbacks_ > tolerated_) weight_ = 2 * weight_ + missing_curvature;
  }

 private:
  int tolerated_, setbacks_ = 0;
  double weight_ = 0;
};

// Following fails from too far, or when another singular value comes down; then probe once more.
struct Failures {
  int of_solver = 0, of_following = 0;
  bool following_just_failed = false;
};

Subproblem plan_round(const Iterate& centre, const Prober& prober, const Failures& failures,
                      double aim, bool last_aim, const RefinementSettings& settings) {
  const Point& point = centre.point;
  const double distance = std::abs(aim / point.sigma_min - 1);
  const bool near_answer = centre.shortfall < settings.trusted_shortfall;
  const bool from_neighbour = std::isinf(centre.shortfall) && point.converged &&
                              point.sigma_multiplier.size() > 0 && distance < settings.neighbour;
  // Following doubles the work, which a stage on the way does not repay.
  const bool worth_following = from_neighbour || (near_answer && (last_aim || !centre.met_aim));
  const bool may_follow =
      !failures.following_just_failed && failures.of_following < settings.most_failures;

  Subproblem round;
  round.probes =
      prober.choose(point.voltage(), near_answer ? std::min(aim, 1.1 * point.seen_sigma) : aim,
                    worth_following && may_follow);
  round.sigma = aim;
  round.distance = from_neighbour && round.probes.follow ? 0 : distance;
  if (near_answer && round.distance > settings.trusted_shortfall) round.distance /= 10;
  round.cautious = failures.of_solver > 0;
  return round;
}

}  // namespace

Ending refine(const LocalSolver& local, const Point& start, double target,
              const std::function<void(const Point&)>& visit, const RefinementSettings& settings) {
  if (!(start.sigma_min > 0) || std::isinf(start.sigma_min)) return Ending::kUnfinished;
  const double scale = std::max(std::abs(start.cost), 1e-2 * local.cost_scale());
  const double last_aim = target * (1 + settings.aim_above),
               last_penalty = settings.last_penalty * scale;
  const double allowance = settings.cost_tolerance * scale;

  Iterate centre{start};
  Prober prober(local.grid(), start, settings.probes);
  TrustRegion region(settings.tolerated_setbacks);
  Failures failures;
  double penalty = std::clamp(start.elasticity(), settings.first_penalty * scale, last_penalty);
  double overshoot = 0;  // by which fixed probes aim past the target

  for (int number = 1; number <= settings.most_rounds; ++number) {
    if (local.monitor().stopped() || failures.of_solver > settings.most_failures) break;

    // Solve one round.
    const double reach = std::pow(settings.longest_step, std::pow(0.5, failures.of_solver));
    const double aim = std::min(last_aim, centre.point.sigma_min * reach);
    Subproblem round = plan_round(centre, prober, failures, aim, aim == last_aim, settings);
    const bool followed = round.probes.follow;
    if (!followed) round.sigma *= 1 + overshoot;
    overshoot = 0;
    round.penalty = penalty * std::pow(std::min(centre.point.sigma_min / aim, 1.0), 2);
    round.proximity = region.weight();
    Point found = local.solve(centre.point, round);
    visit(found);
    local.monitor().say(text("round ", number, ", sigma_min ", rounded(found.sigma_min)));

    // Move there, or else learn what the round's model lacked.
    const double shortfall = found.shortfall();
    failures.following_just_failed =
        followed && !(found.converged && shortfall <= settings.peak_tolerance);
    failures.of_following += failures.following_just_failed;
    if (found.sigma_min == 0 || (followed && !found.converged)) {
      failures.of_solver += !followed;
      continue;
    }
    const double step =
        (found.voltage().cwiseAbs() - centre.point.voltage().cwiseAbs()).squaredNorm();
    const bool worse = round.merit(found) > round.merit(centre.point);
    const bool rejected =
        worse && centre.point.feasible() && shortfall > settings.trusted_shortfall;
    if (rejected ||
        (worse && shortfall > std::max(centre.shortfall / 2, settings.peak_tolerance))) {
      region.narrow(found.elasticity() * shortfall / std::max(step, 1e-12));
    } else {
      region.widen();
    }
    prober.learn(found.voltage(), found, shortfall > settings.slow * centre.shortfall, rejected);
    if (rejected) continue;
    const bool met_aim = found.seen_sigma >= aim * (1 - 1e-7);
    centre = {std::move(found), shortfall, met_aim, round.proximity * step};

    // Stop, or else adjust the penalty or the aim.
    const Point& point = centre.point;
    if (!met_aim && penalty < last_penalty) {
      penalty = std::min((std::isinf(target) ? 100 : 10) * penalty, last_penalty);
    } else if (!met_aim) {
      // Rounds that swing about a flat top have nothing left to gain.
      const double tolerance = settings.peak_tolerance * (region.oscillating() ? 10 : 1);
      if (point.converged && shortfall + centre.held_back / penalty < tolerance)
        return Ending::kPeak;
    } else if (aim >= target && point.sigma_min >= target) {
      const double surplus = std::max(point.sigma_min / aim - 1, 0.0) * point.elasticity();
      if (point.converged && centre.held_back + surplus < allowance) return Ending::kOptimum;
    } else if (aim >= target && 3 * shortfall * point.elasticity() < allowance) {
      // Aiming past the target by the model's error now costs less than more rounds.
      overshoot = std::min(2 * shortfall, settings.most_overshoot);
    }
  }
  return Ending::kUnfinished;
}

}  // namespace vscopf::detail
