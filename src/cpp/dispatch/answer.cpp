#include "dispatch/answer.hpp"

#include <cmath>

#include "stability/singularity_side.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

std::optional<double> if_finite(double value) {
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

// A bus's load is the right-hand side of its balance.
ComplexVector prices_at(const Problem& problem, const Point& point) {
  const StateData& base = problem[kBaseState];
  ComplexVector prices(base.grid.buses.size());
  for (int bus = 0; bus < prices.size(); ++bus) {
    prices[bus] = {-point.multiplier(base.active_balance[bus]),
                   -point.multiplier(base.reactive_balance[bus])};
  }
  return prices;
}

void verify(const Problem& problem, const Point& point, Answer& answer) {
  const Grid& grid = problem[kBaseState].grid;
  VerifiedDispatch dispatch;
  dispatch.voltage = point.voltage();
  dispatch.outputs = problem.outputs(point.values, kBaseState);
  dispatch.violation = largest_violation(grid, dispatch.voltage, dispatch.outputs);
  if (dispatch.violation > kTolerance) return;
  const double sigma_min = smallest_singular_value(stability_jacobian(grid, dispatch.voltage));
  const double required = answer.sigma_required.value_or(0);
  if (!holds_sigma(sigma_min, required)) return;

  dispatch.cost = problem.cost(point.values);
  dispatch.binding = binding_limits(grid, dispatch.voltage, dispatch.outputs);
  dispatch.local_solver = point.solver;
  if (point.converged) {
    dispatch.prices = prices_at(problem, point);
    dispatch.mu = mu_columns(grid, point.limits);
    dispatch.sigma_price = sigma_min < 1.001 * required ? point.elasticity() / sigma_min : 0;
  }
  answer.sigma_min = if_finite(sigma_min);
  answer.dispatch = std::move(dispatch);
}

std::string why_no_dispatch(const Answer& answer, const Unconstrained& base) {
  const std::string margin = text("sigma_min >= ", rounded(answer.sigma_required.value_or(0)));
  const std::string best =
      answer.sigma_min ? text("; the largest sigma_min found is ", rounded(*answer.sigma_min)) : "";
  if (answer.status == Status::kInfeasible) {
    return text("a checked certificate proves that no dispatch meets the load within the limits",
                (answer.bound == "lmi" || answer.bound == "tight") && answer.sigma_required > 0.0
                    ? " with " + margin
                    : "",
                best);
  }
  if (base.solvers().monitor.stopped())
    return "the time limit came before a verified dispatch" + best;
  if (base.optima().empty())
    return text("no dispatch was found (", base.failure(), "), nor proved impossible");
  return text(margin, " was not reached, nor proved impossible", best);
}

}  // namespace

Answer answer_for(const Unconstrained& base, std::optional<double> sigma,
                  const Incumbents& incumbents, const std::vector<Bound>& bounds,
                  const std::vector<std::string>& notes) {
  const Solvers& solvers = base.solvers();
  const Stage stage(solvers.monitor, "verify");
  Answer answer;
  answer.sigma_required = sigma;
  answer.notes = base.notes();
  answer.notes.insert(answer.notes.end(), notes.begin(), notes.end());
  if (solvers.monitor.stopped()) answer.notes.push_back("the time limit was reached");
  if (!base.optima().empty()) {
    answer.opf_cost = base.optima()[0].cost;
    answer.opf_sigma = if_finite(base.optima()[0].sigma_min);
  }
  if (incumbents.most_stable) answer.sigma_min = if_finite(incumbents.most_stable->sigma_min);
  if (incumbents.cheapest) verify(base.problem(), *incumbents.cheapest, answer);

  std::vector<double> values;
  for (const Bound& bound : bounds) values.push_back(bound.lower_bound);
  const Claim claimed = claim(answer.dispatch ? std::optional(answer.dispatch->cost) : std::nullopt,
                              values, base.local().cost_scale(), solvers.gap_tolerance);
  answer.status = claimed.status;
  answer.lower_bound = claimed.lower_bound;
  answer.gap = claimed.gap;
  if (claimed.best >= 0) {
    answer.bound = bounds[claimed.best].name();
    answer.conic_solver = bounds[claimed.best].solver;
  }
  if (claimed.discarded) {
    answer.notes.push_back(
        "a bound above the verified cost was discarded: the dispatch is feasible only within the "
        "tolerance, or the case is badly scaled");
  }

  if (!answer.dispatch) {
    answer.message = incumbents.cheapest ? "the best dispatch found failed the last verification"
                                         : why_no_dispatch(answer, base);
    return answer;
  }
  if (!answer.lower_bound) answer.message = "verified, but no lower bound is available";
  if (singularity_side(base.local().grid(), answer.dispatch->voltage) < 0) {
    answer.notes.push_back(
        "det J has changed sign between no load and this dispatch: with these PV buses it lies "
        "beyond a singular point, and sigma_min is its distance from that, not a margin before "
        "collapse");
  }
  return answer;
}

}  // namespace vscopf::detail
