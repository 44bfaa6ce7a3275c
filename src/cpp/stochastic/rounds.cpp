#include "stochastic/rounds.hpp"

#include <algorithm>
#include <cmath>

#include "dispatch/generation.hpp"
#include "power_flow/batches.hpp"
#include "problem/stress.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr int kMostRounds = 25, kMostFailures = 2;
constexpr double kNearTarget = 1e-4;  // within which a start is taken to need its constraint
constexpr double kPenaltyRise = 30;
constexpr RefinementSettings kRefinement{};
constexpr GenerationSettings kGeneration{};

// One sample's part in the rounds.
struct Standing {
  SigmaReading reading;
  std::optional<Prober> prober;  // once σ_min is held
  double aim = 0, penalty = 0, overshoot = 0, last_shortfall = kInfinity;

  double reached = kInfinity;
  FlowSolution curve_end;
  std::optional<FlowSolution> stressed;  // once the loading margin is held
  double extra_loading = kTolerance;
  int rises = 0;
};

class SampleRounds {
 public:
  SampleRounds(const std::vector<Sample>& samples, const SampleTargets& targets,
               const Solvers& solvers, Planned start, Links links)
      : samples_(samples),
        targets_(targets),
        solvers_(solvers),
        links_(links),
        latest_(std::move(start)),
        standings_(samples.size()) {}

  Planned run() {
    for (int s = 0; s < count(samples_); ++s)
      scale_ += samples_[s].weight * dispatch_cost(samples_[s].grid, latest_.dispatches[s].outputs);
    measure();
    hold_loadings(kNearTarget);
    hold_sigmas(kNearTarget);
    std::optional<Planned> best;
    double best_cost = kInfinity;
    for (int round = 1; round <= kMostRounds && failures_ <= kMostFailures; ++round) {
      if (solvers_.monitor.stopped()) break;
      solvers_.monitor.say(text("all samples together, round ", round));
      if (!solve()) continue;
      measure();
      if (solvers_.monitor.stopped()) break;
      if (all_served()) {
        if (point_.cost < best_cost) best_cost = point_.cost, best = described(true);
        if (point_.converged || ++failures_ > kMostFailures) break;
      }
      if (!learn_from_sigmas()) break;
      hold_loadings(-kTolerance);
      hold_sigmas(-kTolerance / 2);
    }
    return best ? *best : described(false);
  }

 private:
  void measure() {
    const Stage stage(solvers_.monitor, "screen");
    run_in_batches(
        count(samples_), solvers_.threads, [&] { return solvers_.monitor.stopped(); },
        [&](int s) {
          const Grid& grid = samples_[s].grid;
          Standing& standing = standings_[s];
          const Schedule& dispatch = latest_.dispatches[s];
          if (targets_.sigma > 0) {
            standing.reading.sigma_min =
                smallest_singular_value(stability_jacobian(grid, dispatch.voltage));
          }
          if (!targets_.loading) return;
          const Margin traced = trace_sample(grid, dispatch, targets_, kGeneration.past_target);
          standing.reached = traced.loading();
          standing.curve_end =
              traced.curve ? traced.at_end : FlowSolution{dispatch.voltage, dispatch.outputs};
        });
  }

  bool short_of_sigma(const Standing& standing, double over) const {
    return standing.reading.sigma_min < targets_.sigma * (1 + over);
  }
  bool short_of_loading(const Standing& standing, double over) const {
    return targets_.loading && standing.reached < *targets_.loading + over;
  }
  bool all_served() const {
    return std::none_of(standings_.begin(), standings_.end(), [&](const Standing& standing) {
      return short_of_sigma(standing, -kTolerance / 2) || short_of_loading(standing, -kTolerance);
    });
  }

  void hold_loadings(double over) {
    for (Standing& standing : standings_) {
      if (!short_of_loading(standing, over)) continue;
      if (standing.stressed) {
        standing.extra_loading +=
            kGeneration.rise(*targets_.loading - standing.reached, ++standing.rises);
      }
      standing.stressed = standing.curve_end;
      point_.multipliers = {};  // they were those of other states
    }
  }

  void hold_sigmas(double over) {
    for (int s = 0; s < count(samples_); ++s) {
      Standing& standing = standings_[s];
      if (!standing.prober && short_of_sigma(standing, over))
        standing.prober.emplace(samples_[s].grid, standing.reading, kRefinement.probes);
    }
  }

  // False if a sample's σ_min stays short at the largest penalty.
  bool learn_from_sigmas() {
    double price_of_shortfalls = 0;
    for (const Standing& standing : standings_) {
      if (standing.prober)
        price_of_shortfalls += standing.reading.shortfall() * standing.reading.elasticity();
    }
    const bool cheap = 3 * price_of_shortfalls < kRefinement.cost_tolerance * std::abs(scale_);
    bool at_peak = false;
    worth_following_ = !cheap;
    for (int s = 0; s < count(samples_); ++s) {
      Standing& standing = standings_[s];
      if (!standing.prober) continue;
      const double shortfall = standing.reading.shortfall();
      standing.prober->learn(
          latest_.dispatches[s].voltage, standing.reading,
          shortfall > kRefinement.slow * standing.last_shortfall && shortfall > kTolerance, false);
      standing.last_shortfall = shortfall;
      standing.overshoot = cheap ? std::min(2 * shortfall, kRefinement.most_overshoot) : 0;
      if (standing.reading.seen_sigma >= standing.aim * (1 - 1e-7)) continue;
      at_peak |= standing.penalty >= kRefinement.last_penalty * std::abs(scale_);
      standing.penalty *= kPenaltyRise;
    }
    return !at_peak;
  }

  SigmaAim aim_for(int s, Approach& approach) {
    Standing& standing = standings_[s];
    const double sigma_min = standing.reading.sigma_min;
    standing.aim = std::min(targets_.sigma * (1 + kRefinement.aim_above),
                            sigma_min * kRefinement.longest_step);
    if (standing.penalty == 0)
      standing.penalty = kRefinement.first_penalty * std::abs(scale_) / count(samples_);
    approach.distance = std::max(approach.distance, standing.aim / sigma_min - 1);
    const bool follow = worth_following_ && standing.last_shortfall < kRefinement.trusted_shortfall;
    Probes probes = standing.prober->choose(latest_.dispatches[s].voltage, standing.aim, follow);
    const double sigma = standing.aim * (1 + (probes.follow ? 0 : standing.overshoot));
    return {State{s}, std::move(probes), sigma, standing.penalty};
  }

  // True if it moved to a feasible point.
  bool solve() {
    const Stage stage(solvers_.monitor, "opf");
    SampleFormulation formulation(samples_, latest_.plan, links_);
    Problem& problem = formulation.problem;
    std::vector<std::pair<State, FlowSolution*>> stressed;
    for (int s = 0; s < count(samples_); ++s) {
      if (!standings_[s].stressed) continue;
      const double aim = *targets_.loading + standings_[s].extra_loading;
      const Variable loading = problem.add_control({aim, aim});
      stressed.emplace_back(add_stressed_state(problem, State{s}, {}, targets_.stress, loading),
                            &*standings_[s].stressed);
    }
    if (point_.multipliers.rows.size() == 0) {
      point_.values = formulation.start(latest_.dispatches);
      for (const auto& [state, flow] : stressed)
        start_stressed_state(problem, state, flow->voltage, flow->outputs, point_.values);
    }

    const LocalSolver local(problem, solvers_.local, solvers_.monitor);
    scale_ = std::max(std::abs(scale_), 1e-2 * local.cost_scale());
    Approach approach{0, 0, cautious_};
    std::vector<SigmaAim> aims;
    std::vector<SigmaReading*> readings;
    for (int s = 0; s < count(samples_); ++s) {
      if (!standings_[s].prober) continue;
      aims.push_back(aim_for(s, approach));
      readings.push_back(&standings_[s].reading);
    }
    Point found = local.solve(point_, aims, readings, approach);
    const bool followed = std::any_of(aims.begin(), aims.end(),
                                      [](const SigmaAim& aim) { return aim.probes.follow; });
    if (!found.feasible() || (followed && !found.converged)) {
      worth_following_ = false;
      if (followed) return false;
      failures_ += cautious_ ? kMostFailures : 1;
      cautious_ = true;
      point_.multipliers = {};
      return false;
    }
    cautious_ = false;
    point_ = std::move(found);
    latest_.dispatches = formulation.dispatches_at(point_.values);
    latest_.plan = formulation.plan_at(point_.values);
    latest_.local_solver = point_.solver;
    for (const auto& [state, flow] : stressed)
      *flow = {point_.values.voltage(state), problem.outputs(point_.values, state)};
    return true;
  }

  Planned described(bool serves_all) const {
    Planned planned{latest_.plan, latest_.dispatches, serves_all, latest_.local_solver};
    for (int s = 0; s < count(samples_); ++s) {
      if (standings_[s].prober) planned.held_sigma.push_back(s);
      if (standings_[s].stressed) planned.held_loading.push_back(s);
    }
    return planned;
  }

  const std::vector<Sample>& samples_;
  const SampleTargets& targets_;
  const Solvers& solvers_;
  Links links_;
  Planned latest_;
  Point point_;  // of `latest_`; without multipliers, the next solve starts cold
  std::vector<Standing> standings_;
  double scale_ = 0;  // of the cost
  int failures_ = 0;
  bool cautious_ = false, worth_following_ = false;
};

}  // namespace

Planned solve_in_sample_rounds(const std::vector<Sample>& samples, const SampleTargets& targets,
                               const Solvers& solvers, Planned start, Links links) {
  return SampleRounds(samples, targets, solvers, std::move(start), links).run();
}

}  // namespace vscopf::detail
