#include "dispatch/tight_bound.hpp"

#include <cmath>

#include "support/text.hpp"
#include "tightening/tightener.hpp"

namespace vscopf::detail {
namespace {

// Of the gap's tolerance, by which the cutoff lies below the cost: a lower one shrinks the ranges
// faster, and is the bound once nothing is left.
constexpr double kCutoffShare = 0.9;
constexpr double kNegligibleShare = 0.2;  // of that tolerance, which one cut may give away
// So many splits must take this share off the gap. Without a dispatch they are all that is tried.
constexpr int kPatience = 16;
constexpr double kSplitProgress = 0.1;
constexpr double kFirstExcess = 2e-3, kLastExcess = 3;  // of a ceiling over the peak

Tightener tightener_for(Unconstrained& base) {
  return {base.problem(), base.relaxations().assembled(Cliques::kPlain), base.solvers().monitor,
          base.solvers().threads};
}

void aim_at(const Unconstrained& base, const Point& point, double negligible,
            Tightener& tightener) {
  tightener.aim_at(point.voltage(), base.problem().outputs(point.values, kBaseState), negligible);
}

void aim_at_best(const Unconstrained& base, const Incumbents& incumbents, Tightener& tightener) {
  if (const std::optional<Point>& best = incumbents.cheapest) {
    const double allowed = base.solvers().gap_tolerance * std::abs(best->cost);
    const double elasticity = std::max(best->elasticity(), 1e-2 * std::abs(best->cost));
    tightener.lower_cutoff(best->cost - kCutoffShare * allowed);
    aim_at(base, *best, kNegligibleShare * allowed / std::max(elasticity, 1e-9), tightener);
  } else if (const std::optional<Point>& peak = incumbents.most_stable) {
    const double shortfall = std::max(1 - peak->sigma_min / incumbents.target, 0.0);
    aim_at(base, *peak, kNegligibleShare * shortfall, tightener);
  }
}

}  // namespace

Bound tight_bound(Unconstrained& base, Incumbents& incumbents, MultiStart* starts,
                  std::vector<std::string>& notes) {
  const Monitor& monitor = base.solvers().monitor;
  const Stage stage(monitor, "tighten");
  Tightener tightener = tightener_for(base);
  tightener.raise_sigma(incumbents.target);
  Bound bound;
  bound.tight = true;
  bound.solver = "native";
  double marked_gap = kInfinity;
  int splits = 0;  // since the gap was that
  for (bool going = true; going;) {
    aim_at_best(base, incumbents, tightener);
    going = tightener.round();
    const double gap = tightener.cutoff() - tightener.bound();
    if (gap < (1 - kSplitProgress) * marked_gap) marked_gap = gap, splits = 0;
    going = going || (++splits <= kPatience && tightener.split());
    ++bound.rounds;
    const std::optional<Point>& best = incumbents.cheapest;
    monitor.say(text(
        "tightening, round ", bound.rounds, ", ", tightener.solves(), " solves",
        best ? text(", gap ",
                    rounded(100 * (best->cost - tightener.bound()) / std::abs(best->cost)), " %")
             : ""));
    if (!starts || tightener.closed() || monitor.stopped()) continue;
    const std::optional<Values> start = base.start_from(tightener.point(), Cliques::kPlain);
    const double cutoff = tightener.cutoff();
    if (start) starts->refine_from_relaxation(*start, incumbents);
    going |= best && best->cost < cutoff;
  }
  bound.lower_bound = tightener.bound();
  if (bound.lower_bound == kInfinity) bound.status = RelaxationStatus::kInfeasible;
  if (!tightener.closed() && !monitor.stopped()) {
    const bool uncut = incumbents.target > 0 && !(tightener.contraction() < 1);
    notes.push_back(text("tightening stalled after ", tightener.solves(), " solves",
                         uncut ? ", with no cut on sigma_min: the grid is too large, or the "
                                 "Jacobian varies too much over the ranges that are left"
                               : ""));
  }
  return bound;
}

// What was cut off for one σ stays cut off for every higher one.
std::optional<double> prove_ceiling(Unconstrained& base, const Point& peak) {
  const Monitor& monitor = base.solvers().monitor;
  const Stage stage(monitor, "tighten");
  Tightener tightener = tightener_for(base);
  int splits = 0;
  for (double excess = kFirstExcess; excess < kLastExcess && !monitor.stopped(); excess *= 1.5) {
    const double sigma = (1 + excess) * peak.sigma_min;
    monitor.say(text("trying to rule out sigma_min >= ", rounded(sigma)));
    tightener.raise_sigma(sigma);
    aim_at(base, peak, kNegligibleShare * excess, tightener);
    const int most_splits = std::min(splits + kPatience / 4, 2 * kPatience);
    for (bool going = true; going;) {
      going = tightener.round();
      if (!going && splits < most_splits) ++splits, going = tightener.split();
    }
    if (tightener.closed()) return sigma;
    // Without cuts, a higher σ would change nothing.
    if (splits == 2 * kPatience && !(tightener.contraction() < 1)) break;
  }
  return std::nullopt;
}

}  // namespace vscopf::detail
