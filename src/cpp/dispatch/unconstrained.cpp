#include "dispatch/unconstrained.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "network/least_current.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr double kPlainBoundSeconds = 1800;  // predicted, past which kAuto goes without
constexpr double kSlowSeconds = 1;  // predicted, up to which a bound is simply solved in full
constexpr double kFullCliqueSeconds = 30;  // and up to which the full cliques may give kOptimal
constexpr double kWorthCapping = 0.7;      // of the full cliques' time
constexpr double kCappingLoss = 1e-3;      // of the bound; more is not expected back from them
constexpr double kSameOptimum = 1e-6;
constexpr int kSmallGrid = 400;  // buses, up to which a second start costs too little to skip

double middle(Range range) {
  const double centre = (range.lower + range.upper) / 2;
  return std::isfinite(centre) ? centre : std::clamp(0.0, range.lower, range.upper);
}

}  // namespace

Unconstrained::Unconstrained(Problem problem, const Solvers& solvers)
    : problem_(std::move(problem)),
      solvers_(solvers),
      local_(problem_, solvers.local, solvers.monitor),
      relaxations_(problem_, solvers.conic, solvers.monitor) {}

void Unconstrained::find_optima(const std::optional<Values>& first) {
  const auto descend_from_relaxation = [&] {
    if (const std::optional<Values> start = find_relaxed_start()) descend_from(*start);
  };
  descend_from(first ? *first : problem_.stored_values(), true);
  if (optima_.empty()) descend_from_relaxation();
  if ((optima_.empty() || !optima_[0].converged) && !prove_infeasible()) {
    if (!descend_from(middle_values())) descend_from(problem_.stored_values());
  } else if (!optima_.empty() && count(local_.grid().buses) <= kSmallGrid && solve_plain_bound()) {
    const double cost = optima_[0].cost;
    if (cost - plain_bound_->lower_bound > solvers_.gap_tolerance * std::abs(cost))
      descend_from_relaxation();
  }
}

bool Unconstrained::descend_from(const Values& start, bool adaptive) {
  if (solvers_.monitor.stopped()) return false;
  solvers_.monitor.say(problem_.states().size() > 1
                           ? text("OPF of ", problem_.states().size(), " states")
                           : "plain OPF");
  const Stage stage(solvers_.monitor, "opf");
  const Point point = local_.solve(start, adaptive);
  if (!point.feasible()) {
    failure_ = text(point.solver == "ipopt" ? "Ipopt " : "the native solver ", point.status);
    return false;
  }
  const auto same = [&](const Point& known) {
    return std::abs(known.cost - point.cost) <= kSameOptimum * std::abs(known.cost);
  };
  if (std::none_of(optima_.begin(), optima_.end(),
                   [&](const Point& known) { return same(known) && known.converged; })) {
    optima_.erase(std::remove_if(optima_.begin(), optima_.end(), same), optima_.end());
    optima_.insert(std::find_if(optima_.begin(), optima_.end(),
                                [&](const Point& known) { return known.cost > point.cost; }),
                   point);
  }
  return point.converged;
}

const std::optional<Bound>& Unconstrained::solve_plain_bound() {
  if (bounding_.valid()) bounding_.get();
  if (!std::exchange(plain_bound_tried_, true)) bound_plainly();
  return plain_bound_;
}

void Unconstrained::bound_plainly() {
  if (solvers_.bound == BoundChoice::kNone || solvers_.monitor.stopped()) return;
  RoundSettings settings;
  const double full =
      solvers_.bound == BoundChoice::kAuto ? relaxations_.round_seconds(Cliques::kPlain) : 0;
  if (full > kSlowSeconds) {
    const double capped = relaxations_.round_seconds(Cliques::kCapped);
    settings.capped = capped < kWorthCapping * full;
    const double seconds = settings.capped ? capped : full;
    if (seconds > kPlainBoundSeconds && std::isfinite(seconds)) {
      notes_.push_back(text("the relaxation was skipped, as it would take about ",
                            std::round(seconds / 60), " minutes; bound=\"plain\" runs it"));
      return;
    }
    const std::optional<double> cost = optima_.empty() ? known_cost_ : optima_[0].cost;
    if (cost) settings.decisive = *cost - solvers_.gap_tolerance * std::abs(*cost);
  }
  plain_bound_ = try_bound(settings);
}

const std::optional<Bound>& Unconstrained::solve_bound_for(std::optional<double> cost,
                                                           std::vector<std::string>& notes) {
  if (!plain_bound_tried_) known_cost_ = cost;
  if (!solve_plain_bound() || plain_bound_->cliques != Cliques::kCapped ||
      plain_bound_->infeasible())
    return plain_bound_;
  const double gap = cost ? (*cost - plain_bound_->lower_bound) / std::abs(*cost) : kInfinity;
  if (gap <= solvers_.gap_tolerance) return plain_bound_;
  // No relaxation rises above the cost of an optimum, nor proves anything where there is one.
  const bool could_be_optimal =
      cost && gap < solvers_.gap_tolerance + kCappingLoss &&
      (optima_.empty() || *cost - optima_[0].cost <= solvers_.gap_tolerance * std::abs(*cost));
  const double affordable = could_be_optimal           ? kFullCliqueSeconds
                            : !cost && optima_.empty() ? kPlainBoundSeconds
                                                       : 0;
  if (!full_cliques_tried_ && affordable > 0 &&
      relaxations_.round_seconds(Cliques::kPlain) < affordable) {
    full_cliques_tried_ = true;
    std::optional<Bound> full = try_bound({});
    if (full && full->lower_bound >= plain_bound_->lower_bound)
      return plain_bound_ = std::move(full);
  }
  notes.push_back(
      "the relaxation's cliques were capped to save time, which lowers the bound a little; "
      "bound=\"plain\" takes the full ones");
  return plain_bound_;
}

void Unconstrained::beside_plain_bound(const std::function<void()>& work) {
  const bool wanted = solvers_.bound == BoundChoice::kAuto || solvers_.bound == BoundChoice::kPlain;
  if (solvers_.side_by_side && wanted && !plain_bound_tried_ &&
      relaxations_.round_seconds(Cliques::kPlain) > kSlowSeconds) {
    plain_bound_tried_ = true;
    bounding_ = std::async(std::launch::async, [this] { bound_plainly(); });
  }
  try {
    work();
  } catch (...) {
    if (bounding_.valid()) bounding_.wait();
    throw;
  }
  if (!bounding_.valid()) return;
  // A caller's request to stop may be heard on this thread alone.
  while (bounding_.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
    solvers_.monitor.stopped();
  bounding_.get();
}

std::optional<Bound> Unconstrained::try_bound(const RoundSettings& settings) {
  if (solvers_.monitor.stopped()) return std::nullopt;
  try {
    return relaxations_.solve(settings);
  } catch (const SolverError& error) {
    const std::string note = text("the ", settings.sigma > 0 ? "LMI" : "plain",
                                  " relaxation was not solved: ", error.what());
    if (std::find(notes_.begin(), notes_.end(), note) == notes_.end()) notes_.push_back(note);
    return std::nullopt;
  }
}

std::optional<Values> Unconstrained::find_relaxed_start() {
  if (!solvers_.recover || !solve_plain_bound()) return std::nullopt;
  return start_from(plain_bound_->solution.x, plain_bound_->cliques);
}

std::optional<Values> Unconstrained::start_from(const Vector& x, Cliques cliques) {
  if (!solvers_.recover || x.size() == 0) return std::nullopt;
  Values values = problem_.stored_values();
  for (const State state : problem_.states()) {
    const RelaxedState relaxed =
        relaxed_state(problem_, relaxations_.assembled(cliques).linear(), x, state);
    problem_.set_state(values, state, solvers_.recover(relaxed.w), relaxed.outputs);
  }
  return values;
}

Values Unconstrained::middle_values() const {
  Values values{{}, Vector(problem_.controls().size())};
  for (int k = 0; k < values.controls.size(); ++k)
    values.controls[k] = middle(problem_.controls()[k].limits);
  for (const State state : problem_.states()) {
    values.voltages.push_back(
        least_current_voltage(problem_[state].grid, problem_[state].references));
  }
  return values;
}

}  // namespace vscopf::detail
