#include "nlp/solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nlp/path_follower.hpp"
#include "support/memory.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail::nlp {
namespace {

struct Tolerances {
  double overall, violation, product;
  bool met_by(const Errors& errors) const {
    return errors.overall(0) <= overall && errors.violation <= violation &&
           errors.largest_product <= product;
  }
};
constexpr Tolerances kTight{1e-8, 1e-7, 1e-4}, kLoose{1e-5, 5e-7, 1e-6};
constexpr int kLooseIterations = 6;      // in a row, after which the loose tolerances will do
constexpr double kRoundingError = 1e-6;  // a dual error below this that stops falling is rounding
constexpr double kNearAnswer = 1e-5;     // a first barrier at which the monotone rule only delays
constexpr double kDiverged = 1e20;

// Restoration starts when the evidence of a jam adds up to 1.
constexpr double kShortStep = 0.03, kLongStep = 0.2, kHugeMultiplier = 1e9;
constexpr double kEvidenceOfShortStep = 0.1, kEvidenceIfCostFell = 0.04, kEvidenceOfHuge = 0.3;
constexpr int kMostRestorations = 5;
constexpr double kRestored = 0.1;  // the share of the infeasibility that the first may leave
// It gives up after this many iterations that do not bring the violation down to this share.
constexpr int kMostIdle = 10;
constexpr double kRestoringGain = 0.95;
constexpr double kRestoringMultiplier = 1e3;  // of the most violated row

enum class Outcome {
  kGoing,
  kConverged,
  kLoose,
  kInfeasible,
  kStalled,
  kDiverged,
  kStopped,
  kOutOfIterations,
  kNotRestored
};

const char* describe(Outcome outcome) {
  switch (outcome) {
    case Outcome::kConverged:
      return "converged";
    case Outcome::kLoose:
      return "converged loosely";
    case Outcome::kInfeasible:
      return "ended at a locally infeasible point";
    case Outcome::kDiverged:
      return "diverged";
    case Outcome::kStopped:
      return "was stopped";
    case Outcome::kOutOfIterations:
      return "ran out of iterations";
    case Outcome::kNotRestored:
      return "could not restore feasibility";
    default:
      return "stalled";
  }
}

void require_consistent(const Program& program, const Settings& settings) {
  const int n = count(program.start), m = count(program.row_lower);
  const auto ordered = [](const std::vector<double>& lower, const std::vector<double>& upper) {
    return std::equal(lower.begin(), lower.end(), upper.begin(), upper.end(), std::less_equal<>());
  };
  if (count(program.lower) != n || !ordered(program.lower, program.upper) ||
      !ordered(program.row_lower, program.row_upper)) {
    throw OptionError("each variable and row needs a lower bound that is not above its upper one");
  }
  if ((!program.variable_sites.empty() && count(program.variable_sites) != n) ||
      (!program.row_sites.empty() && count(program.row_sites) != m)) {
    throw OptionError("the sites do not fit the program");
  }
  const std::optional<Multipliers>& warm = settings.warm;
  if (warm && (count(warm->rows) != m || count(warm->lower) != n || count(warm->upper) != n)) {
    throw OptionError("the multipliers of the warm start do not fit the program");
  }
}

class InteriorPoint {
 public:
  InteriorPoint(const Program& program, const Settings& settings, Workspace& workspace)
      : settings_(settings), problem_(program, settings), path_(problem_, workspace) {}

  Solution run() {
    const Outcome outcome = minimise();
    Solution solution;
    problem_.write(solution);
    solution.converged = outcome == Outcome::kConverged || outcome == Outcome::kLoose;
    solution.solver = "native";
    solution.status = describe(outcome);
    solution.iterations = iterations_;
    return solution;
  }

 private:
  Outcome limit_reached() const {
    if (settings_.interrupted && settings_.interrupted()) return Outcome::kStopped;
    if (iterations_ >= settings_.most_iterations) return Outcome::kOutOfIterations;
    const bool sane = std::isfinite(problem_.errors.dual) &&
                      (problem_.at.primal.head(problem_.n).array().abs() < kDiverged).all();
    return sane ? Outcome::kGoing : Outcome::kDiverged;
  }

  double step() {
    const double length = path_.step();
    ++iterations_;
    if (settings_.observe) {
      settings_.observe({iterations_, problem_.restoring(), problem_.at.cost,
                         problem_.errors.violation, problem_.errors.dual, path_.mu(), path_.shift(),
                         length});
    }
    return length;
  }

  Outcome convergence() {
    const Errors& errors = problem_.errors;
    if (kTight.met_by(errors)) return Outcome::kConverged;
    loose_ = kLoose.met_by(errors) ? loose_ + 1 : 0;
    const double error = errors.overall(0), before = std::exchange(last_error_, error);
    const bool rounding =
        error < kRoundingError && error > before / 2 && errors.primal <= kTight.overall;
    return loose_ >= (rounding ? 2 : kLooseIterations) ? Outcome::kLoose : limit_reached();
  }

  // Takes a step, and says whether the iteration has come to a halt or is jammed while infeasible.
  bool step_is_stuck() {
    const double cost = problem_.at.cost, length = step();
    if (length < kShortStep) {
      jam_ += problem_.at.cost < cost ? kEvidenceIfCostFell : kEvidenceOfShortStep;
    } else {
      jam_ = length < kLongStep ? std::max(jam_ - kEvidenceOfShortStep, 0.0) : 0;
    }
    huge_ = problem_.errors.largest_multiplier > kHugeMultiplier ? huge_ + kEvidenceOfHuge : 0;
    return length == 0 || (jam_ + huge_ >= 1 && !feasible());
  }

  bool feasible() const { return problem_.errors.violation <= kLoose.violation; }

  Outcome minimise() {
    path_.restart(problem_.first_barrier,
                  settings_.adaptive || problem_.first_barrier <= kNearAnswer);
    if (!settings_.warm) path_.estimate_multipliers();
    for (int restorations = 0;;) {
      if (const Outcome outcome = convergence(); outcome != Outcome::kGoing) return outcome;
      if (!step_is_stuck()) continue;
      if (kLoose.met_by(problem_.errors)) return Outcome::kLoose;
      if (feasible()) return Outcome::kStalled;
      if (++restorations > kMostRestorations) return Outcome::kNotRestored;
      const double mu = std::max(path_.mu(), std::min(problem_.errors.primal, 0.1));
      const Outcome outcome = restore(restorations);
      change_problem(0, mu);
      if (outcome != Outcome::kGoing) return outcome;
      path_.restart(mu, settings_.adaptive);
      jam_ = huge_ = 0;
    }
  }

  // Switches between the program and its restoration, with the multipliers of a central point.
  void change_problem(double softness, double mu) {
    problem_.elasticity.softness = softness;
    problem_.at.rows.setZero();
    problem_.at.duals = mu / problem_.at.gaps.array();
    centre_here(mu);
  }

  void centre_here(double mu) {
    problem_.elasticity.proximity = problem_.restoring() ? std::sqrt(mu) : 0;
    problem_.elasticity.centre = problem_.at.primal.head(problem_.n);
    problem_.evaluate(problem_.at);
    problem_.linearise();
  }

  double squares() const {
    return problem_.elasticity.softness * problem_.at.rows.squaredNorm() / 2;
  }
  bool barrier_holds_back() const {
    return problem_.at.gaps.dot(problem_.at.duals) > 1e-2 * squares();
  }

  // Whether the rows' violation is within a hundredth of the least that can be had nearby.
  bool at_least_violation(double violation) const {
    const Iterate& at = problem_.at;
    return !barrier_holds_back() && at.objective - squares() < 1e-2 * squares() &&
           at.infeasibility < 1e-2 * violation &&
           problem_.errors.dual < 1e-4 * kRestoringMultiplier;
  }

  // Each must go further than the last, or a small core of violation would never be faced.
  Outcome restore(int attempt) {
    const Iterate& at = problem_.at;
    const double goal = std::pow(kRestored, attempt) * std::min(at.infeasibility, restored_to_);
    const double mu = std::max(path_.mu(), problem_.errors.primal);
    change_problem(problem_.errors.primal / kRestoringMultiplier, mu);
    path_.restart(mu, true);
    double to_beat = kInfinity;
    for (int idle = 0;;) {
      if (const Outcome limit = limit_reached(); limit != Outcome::kGoing) return limit;
      const double length = step();
      const double violation = (at.constraints - at.primal.tail(problem_.m)).lpNorm<1>();
      restored_to_ = violation;
      if (violation <= goal || feasible()) return Outcome::kGoing;
      const double distance = (at.constraints - at.primal.tail(problem_.m)).norm();
      if (distance < to_beat || barrier_holds_back()) {
        to_beat = kRestoringGain * distance;
        idle = 0;
      }
      if (++idle > kMostIdle || at_least_violation(violation)) return Outcome::kInfeasible;
      if (length == 0) return Outcome::kNotRestored;
      if (length > 0.5) centre_here(path_.mu());
    }
  }

  const Settings& settings_;
  BarrierProblem problem_;
  PathFollower path_;
  int iterations_ = 0, loose_ = 0;
  double last_error_ = kInfinity, restored_to_ = kInfinity;
  double jam_ = 0, huge_ = 0;  // the evidence from short steps, and from multipliers
};

}  // namespace

Solution solve(const Program& program, const Settings& settings, Workspace& workspace) {
  require_consistent(program, settings);
  constexpr int kLargeProgram = 50000;  // variables
  const bool large = count(program.start) > kLargeProgram;
  if (large) release_free_memory();
  InteriorPoint solver(program, settings, workspace);
  if (large) release_free_memory();
  return solver.run();
}

Solution solve(const Program& program, const Settings& settings) {
  Workspace workspace;
  return solve(program, settings, workspace);
}

}  // namespace vscopf::detail::nlp
