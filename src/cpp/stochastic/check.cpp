#include "stochastic/check.hpp"

#include <algorithm>

#include "stability/triplets.hpp"
#include "support/text.hpp"
#include "verify/limits.hpp"

namespace vscopf::detail {

double departure(const Grid& grid, const Plan& plan, const ComplexVector& planned,
                 const Schedule& dispatch) {
  const std::vector<bool> has_set_point = buses_with_set_points(grid);
  double most = 0;
  for (int k = 0; k < planned.size(); ++k) {
    const Complex off = dispatch.outputs[k] - planned[k];
    if (plan.roles[k] != Role::kBalances) most = std::max(most, std::abs(off.real()));
    if (!regulates(grid.injectors[k], has_set_point)) most = std::max(most, std::abs(off.imag()));
  }
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    const double off = std::abs(dispatch.voltage[bus]) - plan.magnitude[bus];
    if (has_set_point[bus]) most = std::max(most, std::abs(off) - plan.band);
  }
  return most;
}

Margin trace_sample(const Grid& grid, const Schedule& dispatch, const SampleTargets& targets,
                    double beyond) {
  return trace_required(tracer_for(grid, dispatch, targets.stress), {}, *targets.loading,
                        *targets.loading + beyond);
}

SampleCheck check_sample(const Grid& grid, const SampleTargets& targets, const Plan& plan,
                         const ComplexVector& planned, const Schedule& dispatch, double beyond) {
  SampleCheck check;
  check.violation = largest_violation(grid, dispatch.voltage, dispatch.outputs);
  if (check.violation > kTolerance) {
    const std::vector<Limit> broken = violated_limits(grid, dispatch.voltage, dispatch.outputs);
    check.fault = broken.empty() ? "a value is not finite"
                                 : text(broken[0].kind, " is broken at bus ", broken[0].bus);
    return check;
  }
  check.cost = dispatch_cost(grid, dispatch.outputs);
  check.sigma_min = smallest_singular_value(stability_jacobian(grid, dispatch.voltage));
  if (targets.loading) check.loading = trace_sample(grid, dispatch, targets, beyond).loading();
  if (const double off = departure(grid, plan, planned, dispatch); off > kTolerance) {
    check.fault = text("it must leave the schedule, by ", rounded(off), " pu");
  } else if (!holds_sigma(check.sigma_min, targets.sigma)) {
    check.fault = text("sigma_min is ", rounded(check.sigma_min));
  } else if (targets.loading && check.loading < *targets.loading - kTolerance) {
    check.fault = text("the loading margin is ", rounded(100 * check.loading), " %");
  }
  return check;
}

}  // namespace vscopf::detail
