#include "dispatch/generation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/text.hpp"

namespace vscopf::detail {
namespace {

// The apparent power that an outage interrupts.
double lost_power(const Outage& outage, const ComplexVector& flows, const ComplexVector& outputs) {
  double power = 0;
  for (const int branch : outage.branches) power += std::abs(flows[branch]);
  for (const int injector : outage.injectors) power += std::abs(outputs[injector]);
  return power;
}

}  // namespace

// The traced margin follows the aim only in part, so later rises are larger.
double GenerationSettings::rise(double shortfall, int times) const {
  if (times == 1 && shortfall > on_the_curve) return 0;
  return std::min(shortfall, 0.1) * (0.75 + 0.25 * times) + kTolerance;
}

Generation::Generation(const Grid& grid, const Requirements& requirements, const Solvers& solvers,
                       const Screener& screener, const GenerationSettings& settings)
    : grid_(grid),
      requirements_(requirements),
      solvers_(solvers),
      screener_(screener),
      settings_(settings),
      best_reached_(requirements.margins.size(), -kInfinity) {}

std::vector<int> Generation::all_margins() const {
  std::vector<int> margins(requirements_.margins.size());
  std::iota(margins.begin(), margins.end(), 0);
  return margins;
}

Screened Generation::start_at(const Problem& problem, const Point& point) {
  held_.emplace(grid_, requirements_,
                Schedule{point.voltage(), problem.outputs(point.values, kBaseState), {}});
  return unscreened(point);
}

Screened Generation::unscreened(Point point) const {
  const std::vector<double> unknown(requirements_.margins.size(), -kInfinity);
  return {std::move(point), held_->schedule(), unknown, unknown,
          std::vector<double>(unknown.size())};
}

bool Generation::meets(const Screened& screened, int margin) const {
  return screened.reached[margin] >= requirements_.margins[margin].target - kTolerance;
}

double Generation::least_surplus(const Screened& screened, const std::vector<int>& margins) const {
  double least = kInfinity;
  for (const int margin : margins) least = std::min(least, surplus(screened, margin));
  return least;
}

bool Generation::meets_all(const Screened& screened) const {
  return least_surplus(screened, all_margins()) >= -kTolerance;
}

std::vector<int> Generation::binding(const Screened& screened) const {
  std::vector<int> margins;
  for (const int margin : held_->margins()) {
    const bool priced = screened.prices[margin] > 1e-5 * std::abs(screened.point.cost);
    if (priced || screened.reached[margin] < requirements_.margins[margin].target + 10 * kTolerance)
      margins.push_back(margin);
  }
  return margins;
}

void Generation::trace(Screened& screened, const std::vector<int>& margins,
                       std::optional<double> over) {
  std::vector<int> open;
  std::vector<double> further;
  for (const int margin : margins) {
    const double to = requirements_.margins[margin].target + over.value_or(settings_.past_target);
    const bool ended = screened.reached[margin] < screened.traced_to[margin];
    if (ended || screened.traced_to[margin] >= to) continue;
    open.push_back(margin);
    further.push_back(to);
  }
  if (open.empty()) return;
  const Stage stage(solvers_.monitor, "screen");
  const std::vector<double> reached = screener_(screened.schedule, open, further);
  const bool cut_short = solvers_.monitor.stopped();
  for (int k = 0; k < count(open); ++k) {
    if (cut_short && reached[k] < further[k]) continue;
    screened.reached[open[k]] = reached[k];
    screened.traced_to[open[k]] = further[k];
    best_reached_[open[k]] = std::max(best_reached_[open[k]], reached[k]);
  }
}

void Generation::trace_to_lowest(Screened& screened, const std::vector<int>& margins) {
  const auto lowest_end = [&] {
    double lowest = kInfinity;
    for (const int margin : margins) {
      if (screened.reached[margin] < screened.traced_to[margin])
        lowest = std::min(lowest, surplus(screened, margin));
    }
    return lowest;
  };
  std::vector<int> likely;
  std::copy_if(margins.begin(), margins.end(), std::back_inserter(likely),
               [&](int margin) { return held_->holds(margin); });
  trace(screened, likely, kInfinity);
  if (likely.empty() && lowest_end() == kInfinity) {
    const ComplexVector flows = branch_flows(grid_, screened.schedule.voltage).first;
    const auto power = [&](int margin) {
      return lost_power(requirements_.margins[margin].outage, flows, screened.schedule.outputs);
    };
    likely = margins;
    std::stable_sort(likely.begin(), likely.end(),
                     [&](int a, int b) { return power(a) > power(b); });
    likely.resize(std::min(count(likely), settings_.likely_worst));
    trace(screened, likely, kInfinity);
  }
  trace(screened, margins,
        lowest_end() > -kInfinity ? lowest_end() + settings_.loading_tolerance : 0);
}

std::optional<Screened> Generation::solve(const Goal& goal, double sigma) {
  const Formulation formulation = held_->formulate(goal);
  Unconstrained base(formulation.problem, solvers_);
  if (!base.descend_from(formulation.start, true)) base.descend_from(formulation.start);
  if (base.optima().empty()) return std::nullopt;
  MultiStart starts(base);
  Incumbents incumbents = starts.refine_towards(sigma);
  starts.try_further_starts(incumbents);
  if (!incumbents.cheapest) return std::nullopt;
  held_->move_to(formulation, goal, *incumbents.cheapest);
  Screened screened = unscreened(std::move(*incumbents.cheapest));
  const std::vector<int> margins = held_->margins();
  for (int k = 0; k < count(margins); ++k) {
    screened.prices[margins[k]] =
        std::max(screened.point.sensitivity[formulation.loadings[k].index], 0.0);
  }
  return screened;
}

void Generation::hold_worst(const Screened& screened, std::vector<int> margins, double wanted,
                            int round) {
  const MarginTracer tracer = tracer_for(grid_, screened.schedule, requirements_.stress);
  std::stable_sort(margins.begin(), margins.end(),
                   [&](int a, int b) { return surplus(screened, a) < surplus(screened, b); });
  int room = std::min(settings_.first_added + round, settings_.most_added);
  for (const int margin : margins) {
    const bool is_short =
        screened.reached[margin] < screened.traced_to[margin] && surplus(screened, margin) < wanted;
    if (is_short && (held_->holds(margin) || room-- > 0)) held_->hold(margin, kInfinity, tracer);
  }
}

std::optional<Screened> Generation::meet_targets(Screened screened, const Goal& goal,
                                                 double sigma) {
  std::vector<int> rises(requirements_.margins.size());
  for (int round = 0; round < settings_.most_rounds; ++round) {
    // A held state that falls short is mended before all the others are traced.
    std::vector<int> margins = held_->margins();
    trace(screened, margins);
    for (const int margin : margins) {
      if (!meets(screened, margin))
        held_->raise(margin, settings_.rise(-surplus(screened, margin), ++rises[margin]));
    }
    if (least_surplus(screened, margins) >= -kTolerance) trace(screened, margins = all_margins());
    if (meets_all(screened)) return screened;
    if (solvers_.monitor.stopped()) break;
    solvers_.monitor.say(
        text("margins fall short by up to ", rounded(-least_surplus(screened, margins))));
    hold_worst(screened, margins, -kTolerance, round);
    std::optional<Screened> next = solve(goal, sigma);
    if (!next) break;
    screened = std::move(*next);
  }
  return std::nullopt;
}

// A held state may end on another branch than its curve, and promise what the trace does not give.
// The step in loading that the problem may take from the best dispatch is then limited.
Screened Generation::raise_lowest(Screened best, const std::vector<int>& margins, Goal goal,
                                  double enough) {
  trace_to_lowest(best, margins);
  double lowest = least_surplus(best, margins);
  if (solvers_.monitor.stopped() || lowest >= enough) return best;
  hold_worst(best, margins, std::isfinite(lowest) ? lowest + settings_.past_target : 0, 0);
  if (held_->margins().empty()) return best;

  HeldStates at_best = *held_;
  const double first = lowest;
  double step = kInfinity;
  for (int round = 0, misses = 0; round < settings_.most_rounds &&
                                  misses <= settings_.most_misses && !solvers_.monitor.stopped();
       ++round) {
    const double from = std::isfinite(lowest) ? lowest : -0.5;
    const double cap = goal.most_surplus = std::min(from + step, enough + settings_.past_target);
    std::optional<Screened> found = solve(goal, 0);
    const std::vector<int> held = held_->margins();
    const double promised = found ? held_->surplus() : -kInfinity;
    const double tolerance = settings_.loading_tolerance * std::max(1.0, std::abs(from));
    if (found) trace(*found, held, promised + settings_.past_target);
    const double kept = found ? least_surplus(*found, held) : -kInfinity;
    if (kept > lowest) {
      trace(*found, margins, kept);
      if (solvers_.monitor.stopped()) break;
      const double traced = least_surplus(*found, margins);
      solvers_.monitor.say(
          text("largest loading: ", rounded(promised), " promised, ", rounded(traced), " traced"));
      if (traced > lowest) best = *found, lowest = traced, at_best = *held_;
      if (lowest >= enough) break;
      if (traced < kept - tolerance) {
        hold_worst(*found, margins, kept - tolerance, round);
        continue;
      }
    }
    const double allowed =
        std::max(tolerance, std::isfinite(first) ? settings_.kept_share * (promised - first) : 0);
    if (kept >= std::max(promised - allowed, lowest - tolerance) && found) {
      if (promised < cap - tolerance) break;
      step *= 2;
      continue;
    }
    step = std::min(step, promised > lowest + tolerance ? promised - std::max(lowest, from)
                                                        : settings_.first_step) /
           2;
    if (step < tolerance) break;
    ++misses;
    *held_ = at_best;
    const MarginTracer tracer = tracer_for(grid_, best.schedule, requirements_.stress);
    for (const int margin : held)
      held_->hold(margin, requirements_.margins[margin].target + from, tracer);
  }
  *held_ = at_best;
  return best;
}

}  // namespace vscopf::detail
