#include "problem/problem.hpp"

#include <algorithm>

#include "network/least_current.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

State Problem::add_state(Grid grid) {
  const State state{count(states_)};
  std::vector<Variable> p, q;
  for (std::vector<Variable>* outputs : {&p, &q}) {
    for (const Injector& unit : grid.injectors)
      outputs->push_back(add_control({}, site(state, unit.bus)));
  }
  Pattern pattern(network_graph(grid));
  StateData& data = states_.emplace_back(StateData{std::move(grid), std::move(pattern), p, q});
  data.magnitudes.assign(data.grid.buses.size(), {0, kInfinity});
  return state;
}

Variable Problem::add_control(Range limits, nlp::Site site) {
  controls_.push_back({limits, site});
  return {std::nullopt, count(controls_) - 1};
}

Row Problem::add_row(Expression terms, Range range, nlp::Site site) {
  rows_.push_back({std::move(terms), range, site});
  return Row{count(rows_) - 1};
}

std::vector<State> Problem::states() const {
  std::vector<State> all;
  for (int index = 0; index < count(states_); ++index) all.push_back(State{index});
  return all;
}

Expression Problem::form(State state, const SparseRows& forms, int row, double factor) {
  Expression terms;
  for (SparseRows::InnerIterator entry(forms, row); entry; ++entry) {
    terms.push_back({{state, entry.index()}, factor * entry.value()});
  }
  return terms;
}

double Problem::cost_scale() const {
  double largest = 0;
  for (const Control& control : controls_) {
    const double span = std::min(control.limits.upper - control.limits.lower, 1.0);
    largest = std::max({largest, std::abs(control.linear), control.quadratic * span});
  }
  return largest > 0 ? largest : 1;
}

double Problem::cost(const Values& values) const {
  double total = 0;
  for (const State state : states()) {
    const StateData& data = (*this)[state];
    if (data.cost_weight != 0)
      total += data.cost_weight * dispatch_cost(data.grid, outputs(values, state));
  }
  for (const Variable give : gives) total += controls_[give.index].linear * values[give];
  return total;
}

Values Problem::blank_values() const {
  Values values{std::vector<ComplexVector>(states_.size()), Vector(controls_.size())};
  for (int k = 0; k < count(controls_); ++k) {
    values.controls[k] = std::clamp(0.0, controls_[k].limits.lower, controls_[k].limits.upper);
  }
  return values;
}

Values Problem::stored_values() const {
  Values values = blank_values();
  for (const State state : states()) {
    const Grid& grid = (*this)[state].grid;
    set_state(values, state, plausible_voltage(grid), stored_outputs(grid));
  }
  return values;
}

void Problem::set_state(Values& values, State state, const ComplexVector& voltage,
                        const ComplexVector& outputs) const {
  const StateData& data = (*this)[state];
  if (voltage.size() != count(data.grid.buses) || outputs.size() != count(data.p)) {
    throw OptionError("the starting point does not fit the network");
  }
  values.voltages[static_cast<int>(state)] = voltage;
  for (int k = 0; k < outputs.size(); ++k) {
    values.controls[data.p[k].index] = outputs[k].real();
    values.controls[data.q[k].index] = outputs[k].imag();
  }
}

ComplexVector Problem::outputs(const Values& values, State state) const {
  const StateData& data = (*this)[state];
  ComplexVector outputs(data.p.size());
  for (int k = 0; k < outputs.size(); ++k) outputs[k] = {values[data.p[k]], values[data.q[k]]};
  return outputs;
}

}  // namespace vscopf::detail
