#include "dispatch/secure.hpp"

#include <algorithm>
#include <cmath>

#include "problem/stress.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

constexpr double kGoalWeight = 1e4;      // of the cost, for a unit of loading or of susceptance
constexpr int kMostExamined = 8;         // unmet margins that are each raised by themselves
constexpr double kSizingReserve = 2e-5;  // of loading, which leaves the cheapest dispatch some room
constexpr double kLeastCapacitor = 1e-5;  // per unit

}  // namespace

SecureDispatcher::SecureDispatcher(Dispatcher& dispatcher, Requirements requirements,
                                   const Screener& screener)
    : dispatcher_(dispatcher),
      solvers_(dispatcher.base().solvers()),
      plain_(dispatcher.base().problem()),
      requirements_(std::move(requirements)),
      generation_(plain_[kBaseState].grid, requirements_, solvers_, screener) {}

double SecureDispatcher::weight() const {
  const std::vector<Point>& optima = dispatcher_.base().optima();
  return kGoalWeight * std::max(optima.empty() ? 0 : std::abs(optima[0].cost), plain_.cost_scale());
}

std::vector<int> SecureDispatcher::after_outages() const {
  std::vector<int> margins;
  for (int margin = 0; margin < count(requirements_.margins); ++margin) {
    if (!requirements_.margins[margin].outage.empty()) margins.push_back(margin);
  }
  return margins;
}

SecureAnswer SecureDispatcher::cheapest(std::optional<double> sigma,
                                        const std::optional<Values>& warm,
                                        const std::optional<Schedule>& fallback) {
  const Incumbents stable = dispatcher_.refine(sigma.value_or(0), warm);
  if (!stable.cheapest && !fallback)
    return {dispatcher_.conclude(sigma, stable), {}, {}, {}, {}, false};
  std::optional<Screened> found, highest;
  std::vector<int> held;
  if (stable.cheapest) {
    found =
        generation_.meet_targets(generation_.start_at(plain_, *stable.cheapest), {}, stable.target);
    held = generation_.held().margins();
  }
  if (!found && fallback) {
    Values values = plain_.blank_values();
    plain_.set_state(values, kBaseState, fallback->voltage, fallback->outputs);
    Screened known = generation_.start_at(plain_, dispatcher_.base().local().resume(values, {}));
    generation_.trace(known, generation_.all_margins());
    if (generation_.meets_all(known)) return met(known, sigma, held, {});
  }
  if (!stable.cheapest) return {dispatcher_.conclude(sigma, stable), {}, {}, {}, {}, false};
  if (!found && !solvers_.monitor.stopped())
    found = meet_from_largest(*stable.cheapest, stable.target, highest.emplace());
  if (!found) return unmet(*stable.cheapest, sigma, held, highest);
  return met(*found, sigma, generation_.binding(*found), {});
}

// A target near the largest margin is more easily reached from there than from the cheapest
// dispatch.
std::optional<Screened> SecureDispatcher::meet_from_largest(const Point& start, double sigma,
                                                            Screened& highest) {
  highest = generation_.raise_lowest(generation_.start_at(plain_, start), generation_.all_margins(),
                                     largest_loading(), 0);
  generation_.trace(highest, generation_.all_margins());
  if (!generation_.meets_all(highest)) return std::nullopt;
  const HeldStates at_highest = generation_.held();
  if (std::optional<Screened> solved = generation_.solve({}, sigma)) {
    if ((solved = generation_.meet_targets(*solved, {}, sigma))) return solved;
  }
  generation_.held() = at_highest;
  highest.point.converged = false;  // its multipliers price the loading
  return holds_sigma(highest.point.sigma_min, sigma) ? std::optional(highest) : std::nullopt;
}

SecureAnswer SecureDispatcher::largest() {
  const Incumbents plain = dispatcher_.refine(0);
  if (!plain.cheapest) return {dispatcher_.conclude(std::nullopt, plain), {}, {}, {}, {}, false};
  Screened best = generation_.raise_lowest(generation_.start_at(plain_, *plain.cheapest),
                                           generation_.all_margins(), largest_loading());
  const double lowest = generation_.least_surplus(best, generation_.all_margins());
  if (lowest == -kInfinity) return unmet(*plain.cheapest, std::nullopt, {}, best);
  for (RequiredMargin& required : requirements_.margins) required.target += lowest;
  best.point.converged = false;  // its multipliers price the loading
  return met(best, std::nullopt, generation_.binding(best),
             {"this loading margin is the largest found by local search, not a proved maximum"});
}

std::optional<Schedule> SecureDispatcher::least_capacitors(std::vector<int> candidates,
                                                           double largest) {
  Goal goal{Goal::Kind::kLeastCapacitors, weight(), kInfinity, std::move(candidates), largest};
  for (RequiredMargin& required : requirements_.margins) required.target += kSizingReserve;
  const std::vector<Point>& optima = dispatcher_.base().optima();
  std::optional<Screened> found = generation_.start_at(
      plain_,
      optima.empty() ? dispatcher_.base().local().resume(plain_.stored_values(), {}) : optima[0]);
  if (optima.empty()) found = generation_.solve(goal, 0);
  if (found) {
    const HeldStates at_first = generation_.held();
    const Screened first = *found;
    if (!(found = generation_.meet_targets(first, goal))) {
      // The largest margin with capacitors says what stands in the way, or else is a better start.
      generation_.held() = at_first;
      Goal widest = goal;
      widest.kind = Goal::Kind::kLargestLoading;
      const Screened highest =
          generation_.raise_lowest(first, generation_.all_margins(), widest, 0);
      if (generation_.meets_all(highest)) {
        if ((found = generation_.solve(goal, 0))) found = generation_.meet_targets(*found, goal);
        if (!found) found = highest;
      }
    }
  }
  if (found && found->schedule.capacitors.size()) {
    // An interior point leaves a trace at every candidate, so solve again without those.
    const Vector sizes = found->schedule.capacitors;
    goal.candidates.erase(std::remove_if(goal.candidates.begin(), goal.candidates.end(),
                                         [&](int bus) { return sizes[bus] < kLeastCapacitor; }),
                          goal.candidates.end());
    std::optional<Screened> pruned = generation_.solve(goal, 0);
    if (pruned && (pruned = generation_.meet_targets(*pruned, goal))) found = pruned;
  }
  for (RequiredMargin& required : requirements_.margins) required.target -= kSizingReserve;
  return found ? std::optional(found->schedule) : std::nullopt;
}

SecureAnswer SecureDispatcher::met(Screened screened, std::optional<double> sigma,
                                   const std::vector<int>& binding,
                                   std::vector<std::string> notes) {
  generation_.trace_to_lowest(screened, after_outages());
  const MarginTracer tracer =
      tracer_for(plain_[kBaseState].grid, screened.schedule, requirements_.stress);
  std::vector<int> boxed;  // whose traces bear out what the relaxation assumes
  for (const int margin : binding) {
    const auto& [outage, target] = requirements_.margins[margin];
    const Margin traced = trace_required(tracer, outage, target, target);
    const Vector magnitudes = traced.at_end.voltage.cwiseAbs();
    if (traced.curve && magnitudes.minCoeff() >= kStressedVoltage.lower &&
        magnitudes.maxCoeff() <= kStressedVoltage.upper)
      boxed.push_back(margin);
  }
  Incumbents incumbents(sigma.value_or(0));
  if (generation_.meets_all(screened))
    incumbents.cheapest = incumbents.most_stable = screened.point;
  incumbents.binds = screened.point.sigma_multiplier.size() > 0;
  SecureAnswer answer{bounded(sigma, incumbents, boxed, std::move(notes)),
                      screened.reached,
                      screened.traced_to,
                      {},
                      binding,
                      false};
  if (screened.point.converged) answer.prices = screened.prices;
  return answer;
}

SecureAnswer SecureDispatcher::unmet(const Point& start, std::optional<double> sigma,
                                     const std::vector<int>& held,
                                     std::optional<Screened> highest) {
  const std::vector<int> all = generation_.all_margins();
  const auto shortfall = [&](int margin) {
    return requirements_.margins[margin].target - generation_.best_reached()[margin];
  };
  const auto never_met = [&] {
    std::vector<int> margins;
    std::copy_if(all.begin(), all.end(), std::back_inserter(margins),
                 [&](int margin) { return shortfall(margin) > kTolerance; });
    std::stable_sort(margins.begin(), margins.end(),
                     [&](int a, int b) { return shortfall(a) > shortfall(b); });
    return margins;
  };
  // The worst margin decides the dispatch above, so each of the others is given one of its own.
  std::vector<int> suspects = never_met();
  for (int k = 0, examined = 0; k < count(suspects) && examined < kMostExamined && count(all) > 1;
       ++k) {
    if (shortfall(suspects[k]) <= kTolerance || solvers_.monitor.stopped()) continue;
    ++examined;
    Screened own = generation_.raise_lowest(generation_.start_at(plain_, start), {suspects[k]},
                                            largest_loading(), 0);
    generation_.trace(own, never_met());
  }
  std::vector<int> blocking = solvers_.monitor.stopped() ? std::vector<int>() : never_met();
  const bool only_together = blocking.empty() && highest && !solvers_.monitor.stopped();
  for (const int margin : only_together ? all : std::vector<int>()) {
    if (!generation_.meets(*highest, margin)) blocking.push_back(margin);
  }
  std::vector<int> tried = blocking.empty() ? held : blocking;
  tried.resize(std::min(count(tried), only_together ? kMostExamined : 3));

  Incumbents none(sigma.value_or(0));
  none.most_stable = start;
  SecureAnswer answer{bounded(sigma, none, tried, {}),
                      generation_.best_reached(),
                      std::vector<double>(all.size(), kInfinity),
                      {},
                      blocking,
                      only_together};
  answer.sigma_min.reset();
  if (answer.status == Status::kInfeasible) {
    answer.message =
        "a checked certificate proves that no dispatch holds the required loading margins";
  } else if (!solvers_.monitor.stopped()) {
    answer.message = text("the required loading margins were not reached",
                          sigma ? " together with sigma_min" : "", ", nor proved impossible");
  }
  return answer;
}

// A relaxation with only some of the states is a bound for them all.
Answer SecureDispatcher::bounded(std::optional<double> sigma, const Incumbents& incumbents,
                                 const std::vector<int>& margins, std::vector<std::string> notes) {
  if (margins.empty()) return dispatcher_.conclude(sigma, incumbents, std::move(notes));
  Dispatcher stressed(generation_.held().at_targets(margins), solvers_);
  Answer answer = stressed.conclude(sigma, incumbents, notes);
  if (!answer.bound.empty()) {
    answer.notes.push_back(text("the ", answer.lower_bound ? "bound" : "proof",
                                " covers the base state and ",
                                stressed_states_text(count(margins))));
  }
  // Without a tight bound from the stressed states, the plain one may still be the better.
  const std::vector<Point>& optima = dispatcher_.base().optima();
  if (answer.status != Status::kInfeasible && !optima.empty() &&
      answer.lower_bound.value_or(-kInfinity) < optima[0].cost &&
      !stressed.base().solved_plain_bound()) {
    Answer plain = dispatcher_.conclude(sigma, incumbents, std::move(notes));
    if (plain.lower_bound > answer.lower_bound) return plain;
  }
  if (!optima.empty()) {
    answer.opf_cost = optima[0].cost;
    if (std::isfinite(optima[0].sigma_min)) answer.opf_sigma = optima[0].sigma_min;
  }
  return answer;
}

}  // namespace vscopf::detail
