#include "stochastic/plan.hpp"

#include <algorithm>

#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

int island_of(const Grid& grid, int injector) {
  return grid.buses[grid.injectors[injector].bus].island;
}

Vector net_load(const Grid& grid, const std::vector<Role>& roles) {
  Vector load = Vector::Zero(grid.islands);
  for (const Bus& bus : grid.buses) load[bus.island] += bus.load.real();
  for (int k = 0; k < count(roles); ++k) {
    if (roles[k] == Role::kIntermittent) load[island_of(grid, k)] -= grid.injectors[k].p.upper;
  }
  return load;
}

Vector shares_of_those_that_move(Grid grid, const std::vector<Role>& roles) {
  for (int k = 0; k < count(roles); ++k)
    grid.injectors[k].in_service &= roles[k] == Role::kBalances || roles[k] == Role::kShares;
  return shares_by_pmax(grid, {});
}

// The mean, moved as far as it must be for the band to cover every sample.
double set_point(const Vector& magnitudes, const Vector& weights, double band) {
  return std::min(std::max(magnitudes.dot(weights), magnitudes.maxCoeff() - band),
                  magnitudes.minCoeff() + band);
}

}  // namespace

std::vector<Role> roles_on(const Grid& grid, const std::vector<int>& intermittent) {
  std::vector<Role> roles;
  for (const Injector& unit : grid.injectors) {
    const bool at_slack = std::count(grid.balancing.begin(), grid.balancing.end(), unit.bus);
    roles.push_back(!unit.generates()             ? Role::kConstant
                    : at_slack                    ? Role::kBalances
                    : unit.p.lower < unit.p.upper ? Role::kShares
                                                  : Role::kConstant);
  }
  for (const int k : intermittent) roles.at(k) = Role::kIntermittent;
  for (const int bus : grid.balancing) {
    bool balanced = false;
    for (int k = 0; k < count(roles); ++k)
      balanced |= grid.injectors[k].bus == bus && roles[k] == Role::kBalances;
    if (balanced) continue;
    throw OptionError(text("slack bus ", number(grid.buses[bus].id),
                           " needs a generator that is free to balance each sample; one whose "
                           "available output is given is not, and nor is a DC line"));
  }
  return roles;
}

std::vector<bool> buses_with_set_points(const Grid& grid) {
  std::vector<bool> found(grid.buses.size());
  for (const Injector& unit : grid.injectors) {
    if (unit.supplies() && grid.buses[unit.bus].regulates) found[unit.bus] = true;
  }
  for (const int bus : grid.balancing) found[bus] = true;
  return found;
}

Matrix net_load_deviations(const std::vector<Sample>& samples, const Plan& plan) {
  Matrix deviations(samples.size(), plan.net_load.size());
  for (int s = 0; s < count(samples); ++s)
    deviations.row(s) = net_load(samples[s].grid, plan.roles) - plan.net_load;
  return deviations;
}

bool leaves_shares_open(const Vector& deviations) {
  return deviations.maxCoeff() - deviations.minCoeff() < 1e-7;
}

Plan fitted_plan(const std::vector<Sample>& samples, const std::vector<Schedule>& dispatches,
                 std::vector<Role> roles, double band) {
  const Grid& grid = samples.at(0).grid;
  const int injectors = count(roles);
  Plan plan{std::move(roles),          ComplexVector::Zero(injectors), Vector::Zero(injectors),
            Vector::Ones(injectors),   Vector(grid.buses.size()),      band,
            Vector::Zero(grid.islands)};
  const auto of_samples = [&](auto value) {
    Vector values(samples.size());
    for (int s = 0; s < count(samples); ++s) values[s] = value(s);
    return values;
  };
  const Vector weights = of_samples([&](int s) { return samples[s].weight; });
  for (int s = 0; s < count(samples); ++s) {
    plan.net_load += weights[s] * net_load(samples[s].grid, plan.roles);
    plan.output += weights[s] * dispatches[s].outputs;
  }
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    plan.magnitude[bus] = set_point(
        of_samples([&](int s) { return std::abs(dispatches[s].voltage[bus]); }), weights, band);
  }
  const Matrix deviations = net_load_deviations(samples, plan);
  const Vector by_pmax = shares_of_those_that_move(grid, plan.roles);
  for (int k = 0; k < injectors; ++k) {
    const Vector given = of_samples([&](int s) { return dispatches[s].outputs[k].real(); });
    if (plan.roles[k] == Role::kIntermittent) {
      const Vector available =
          of_samples([&](int s) { return samples[s].grid.injectors[k].p.upper; });
      if (available.any())
        plan.fraction[k] = std::clamp(given.dot(available) / available.squaredNorm(), 0.0, 1.0);
    } else if (plan.roles[k] != Role::kConstant) {
      const Vector moves = deviations.col(island_of(grid, k));
      const double slope = moves.dot((given.array() - plan.output[k].real()).matrix());
      plan.share[k] = leaves_shares_open(moves) ? by_pmax[k]
                                                : std::clamp(slope / moves.squaredNorm(), 0.0, 1.0);
    }
  }
  return plan;
}

ComplexVector planned_outputs(const Grid& grid, const Plan& plan) {
  const Vector deviation = net_load(grid, plan.roles) - plan.net_load;
  ComplexVector outputs = plan.output;
  for (int k = 0; k < outputs.size(); ++k) {
    outputs[k] += plan.share[k] * deviation[island_of(grid, k)];
    if (plan.roles[k] == Role::kIntermittent)
      outputs[k].real(plan.fraction[k] * grid.injectors[k].p.upper);
  }
  return outputs;
}

ComplexVector attainable_outputs(const Grid& grid, const Plan& plan) {
  ComplexVector outputs = planned_outputs(grid, plan);
  for (int k = 0; k < outputs.size(); ++k) {
    const Range limits = grid.injectors[k].p;
    outputs[k].real(std::clamp(outputs[k].real(), limits.lower, limits.upper));
  }
  return outputs;
}

}  // namespace vscopf::detail
