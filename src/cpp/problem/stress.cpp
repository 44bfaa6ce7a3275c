#include "problem/stress.hpp"

#include <algorithm>

#include "problem/opf.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

class StressBuilder {
 public:
  StressBuilder(Problem& problem, State base, State state, const Stress& stress, Variable loading)
      : problem_(problem),
        base_(base),
        state_(state),
        stress_(stress),
        loading_(loading),
        grid_(problem[state].grid),
        balances_(grid_.buses.size()) {
    for (const int bus : grid_.balancing) balances_[bus] = true;
  }

  void grow_loads() {
    for (int bus = 0; bus < count(grid_.buses); ++bus) {
      const Complex load = stress_.growth.grows_at(bus) ? grid_.buses[bus].load : 0;
      if (load.real() != 0)
        problem_[problem_[state_].active_balance[bus]].terms.push_back({loading_, -load.real()});
      if (load.imag() != 0)
        problem_[problem_[state_].reactive_balance[bus]].terms.push_back({loading_, -load.imag()});
    }
  }

  void follow_active_outputs(const Outage& outage) {
    const StateData &base = problem_[base_], &own = problem_[state_];
    const Vector pickup = shares_by_pmax(grid_, {}),
                 source = shares_by_pmax(grid_, stress_.growth.source);
    const std::vector<Variable> sink =
        stress_.growth.proportional() ? std::vector<Variable>() : add_sink_loads();
    std::vector<bool> has_free_output(grid_.buses.size());
    for (int k = 0; k < count(own.p); ++k) {
      const Injector& unit = grid_.injectors[k];
      if (!unit.in_service || (unit.supplies() && balances_[unit.bus])) {
        if (!unit.in_service || has_free_output[unit.bus]) problem_[own.p[k]].limits = {0, 0};
        if (unit.in_service) has_free_output[unit.bus] = true;
        continue;
      }
      Expression today{{base.p[k]}}, growth;
      for (const int lost : outage.injectors) {
        if (stress_.pickup == Pickup::kPmax && pickup[k] > 0 && island(lost) == island(k))
          today.push_back({base.p[lost], pickup[k]});
      }
      if (grows_as_load(unit) || (unit.generates() && stress_.growth.proportional())) {
        growth = today;
      } else if (source[k] > 0) {
        growth = {{sink[island(k)], source[k]}};
      }
      follow(own.p[k], today, growth);
    }
  }

  void follow_voltages_and_reactive_outputs() {
    const StateData &base = problem_[base_], &own = problem_[state_];
    std::vector<int> first_unit(grid_.buses.size(), -1);
    std::vector<Range> reactive(grid_.buses.size(), Range{0, 0});
    for (int k = 0; k < count(own.q); ++k) {
      const Injector& unit = grid_.injectors[k];
      const bool regulates =
          unit.supplies() && (grid_.buses[unit.bus].regulates || balances_[unit.bus]);
      if (unit.in_service && !regulates) {
        follow(own.q[k], {{base.q[k]}},
               grows_as_load(unit) ? Expression{{base.q[k]}} : Expression());
        continue;
      }
      problem_[own.q[k]].limits = {0, 0};
      if (!regulates) continue;
      if (first_unit[unit.bus] < 0) first_unit[unit.bus] = k;
      reactive[unit.bus].lower += unit.q.lower;
      reactive[unit.bus].upper += unit.q.upper;
    }
    for (int bus = 0; bus < count(first_unit); ++bus) {
      if (first_unit[bus] < 0) continue;
      Range& limits = problem_[own.q[first_unit[bus]]].limits;
      const bool limited =
          stress_.reactive_limits && !balances_[bus] && reactive[bus].upper < kInfinity;
      if (limited && reactive[bus].lower == reactive[bus].upper) {
        limits = reactive[bus];
        continue;
      }
      limits = {-kInfinity, limited ? reactive[bus].upper : kInfinity};
      problem_.add_row(
          {{Problem::squared_magnitude(state_, bus)}, {Problem::squared_magnitude(base_, bus), -1}},
          {limited ? -kInfinity : 0, 0}, Problem::site(state_, bus));
    }
  }

 private:
  int island(int injector) const { return grid_.buses[grid_.injectors[injector].bus].island; }
  bool grows_as_load(const Injector& unit) const {
    return unit.is_load && stress_.growth.grows_at(unit.bus);
  }

  // output = today + loading × growth.
  void follow(Variable output, Expression today, const Expression& growth) {
    today.push_back({output, -1});
    const Row row = problem_.add_row(std::move(today), {0, 0}, problem_[output].site);
    for (const LinearTerm& term : growth) problem_[row].products.push_back({loading_, term});
  }

  // By island, the active load that grows. With dispatchable loads, it is a decision.
  std::vector<Variable> add_sink_loads() {
    Vector fixed = Vector::Zero(grid_.islands);
    for (int bus = 0; bus < count(grid_.buses); ++bus) {
      if (stress_.growth.grows_at(bus))
        fixed[grid_.buses[bus].island] += grid_.buses[bus].load.real();
    }
    std::vector<Expression> flexible(grid_.islands);
    for (int k = 0; k < count(grid_.injectors); ++k) {
      if (grid_.injectors[k].in_service && grows_as_load(grid_.injectors[k]))
        flexible[island(k)].push_back({problem_[base_].p[k]});
    }
    std::vector<Variable> loads;
    for (int index = 0; index < grid_.islands; ++index) {
      const Range value{fixed[index], fixed[index]};
      loads.push_back(problem_.add_control(flexible[index].empty() ? value : Range{}));
      if (flexible[index].empty()) continue;
      flexible[index].push_back({loads.back()});
      problem_.add_row(flexible[index], value);
    }
    return loads;
  }

  Problem& problem_;
  State base_, state_;
  const Stress& stress_;
  Variable loading_;
  const Grid& grid_;
  std::vector<bool> balances_;
};

}  // namespace

std::string stressed_states_text(int states) {
  return text(states, " stressed state", states > 1 ? "s" : "",
              ", in which it takes voltages to lie between ", kStressedVoltage.lower, " and ",
              kStressedVoltage.upper, " pu");
}

State add_stressed_state(Problem& problem, State base, const Outage& outage, const Stress& stress,
                         Variable loading) {
  const State state = problem.add_state(without(problem[base].grid, outage));
  StateData& data = problem[state];
  data.magnitudes.assign(data.magnitudes.size(), kStressedVoltage);
  data.references = data.grid.balancing;
  balance_power(problem, state);
  StressBuilder builder(problem, base, state, stress, loading);
  builder.grow_loads();
  builder.follow_active_outputs(outage);
  builder.follow_voltages_and_reactive_outputs();
  return state;
}

void start_stressed_state(const Problem& problem, State state, const ComplexVector& voltage,
                          ComplexVector outputs, Values& values) {
  const StateData& data = problem[state];
  std::vector<int> first_unit(data.grid.buses.size(), -1);
  const auto is_fixed = [&](Variable output) {
    const Range limits = problem.controls()[output.index].limits;
    return limits.lower == limits.upper;
  };
  for (int k = 0; k < outputs.size(); ++k) {
    if (!data.grid.injectors[k].supplies()) continue;
    int& first = first_unit[data.grid.injectors[k].bus];
    if (first >= 0)
      outputs[first] +=
          Complex(is_fixed(data.p[k]) * outputs[k].real(), is_fixed(data.q[k]) * outputs[k].imag());
    if (first < 0) first = k;
  }
  problem.set_state(values, state, voltage, outputs);
}

Variable add_capacitor(Problem& problem, int bus, double largest) {
  const Variable susceptance = problem.add_control({0, largest}, Problem::site(kBaseState, bus));
  for (const State state : problem.states()) {
    problem[problem[state].reactive_balance[bus]].products.push_back(
        {susceptance, {Problem::squared_magnitude(state, bus)}});
  }
  return susceptance;
}

}  // namespace vscopf::detail
