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
  if (std::exchange(plain_bound_tried_, true) || solvers_.bound == BoundChoice::kNone)
    return plain_bound_;
  if (solvers_.bound == BoundChoice::kAuto && !solvers_.monitor.stopped()) {
    const double seconds = relaxations_.round_seconds(false);
    if (seconds > kPlainBoundSeconds && std::isfinite(seconds)) {
      notes_.push_back(text("the relaxation was skipped, as it would take about ",
                            std::round(seconds / 60), " minutes; bound=\"plain\" runs it"));
      return plain_bound_;
    }
  }
  return plain_bound_ = try_bound({});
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
  if (!solvers_.recover || !solve_plain_bound() || plain_bound_->solution.x.size() == 0)
    return std::nullopt;
  Values values = problem_.stored_values();
  for (const State state : problem_.states()) {
    const RelaxedState relaxed = relaxed_state(problem_, relaxations_.assembled(false).linear(),
                                               plain_bound_->solution.x, state);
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
