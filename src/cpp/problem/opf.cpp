#include "problem/opf.hpp"

#include <algorithm>
#include <cmath>

#include "problem/forms.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

// Placeholder ratings that no voltages within their limits can reach would only hurt scaling.
bool can_reach_rating(const Grid& grid, const Branch& branch) {
  const double from = grid.buses[branch.from].magnitude.upper;
  const double to = grid.buses[branch.to].magnitude.upper;
  const double across = std::abs(branch.yft) * from * to;
  return branch.rating <
         across + std::max(std::abs(branch.yff) * from * from, std::abs(branch.ytt) * to * to);
}

void add_cost(Problem& problem, Variable output, const Cost& cost, double weight) {
  problem[output].quadratic += weight * cost.quadratic;
  problem[output].linear += weight * cost.linear;
  problem.constant_cost += weight * cost.constant;
  if (cost.lines.empty()) return;
  double steepest = 0;
  for (const Cost::Line& line : cost.lines) steepest = std::max(steepest, std::abs(line.slope));
  const nlp::Site site = problem[output].site;
  const Variable level = problem.add_control({}, site);
  problem[level].linear = weight * steepest;
  problem.levels.push_back({level, output, steepest, cost});
  for (const Cost::Line& line : cost.lines) {
    Expression terms{{level}};
    if (line.slope != 0) terms.push_back({output, -line.slope / steepest});
    problem.add_row(terms, {line.intercept / steepest, kInfinity}, site);
  }
}

}  // namespace

void balance_power(Problem& problem, State state) {
  StateData& data = problem[state];
  const PowerForms injection = injection_forms(data.grid, data.pattern);
  for (const bool active : {true, false}) {
    std::vector<Row>& rows = active ? data.active_balance : data.reactive_balance;
    for (int bus = 0; bus < count(data.grid.buses); ++bus) {
      const double load =
          active ? data.grid.buses[bus].load.real() : data.grid.buses[bus].load.imag();
      rows.push_back(
          problem.add_row(Problem::form(state, active ? injection.p : injection.q, bus, -1),
                          {load, load}, Problem::site(state, bus)));
    }
    for (int k = 0; k < count(data.p); ++k) {
      problem[rows[data.grid.injectors[k].bus]].terms.push_back({active ? data.p[k] : data.q[k]});
    }
  }
}

void limit_voltages(Problem& problem, State state) {
  StateData& data = problem[state];
  for (int bus = 0; bus < count(data.magnitudes); ++bus)
    data.magnitudes[bus] = data.grid.buses[bus].magnitude;
  data.references = data.grid.slacks;
  data.angles_limited = true;
}

void limit_outputs(Problem& problem, State state) {
  StateData& data = problem[state];
  for (int k = 0; k < count(data.p); ++k) {
    problem[data.p[k]].limits = data.grid.injectors[k].p;
    problem[data.q[k]].limits = data.grid.injectors[k].q;
  }
  for (const Coupling& coupling : data.grid.couplings) {
    Expression terms;
    for (const Coupling::Term& term : coupling.terms) {
      if (term.p_weight != 0) terms.push_back({data.p[term.injector], term.p_weight});
      if (term.q_weight != 0) terms.push_back({data.q[term.injector], term.q_weight});
    }
    data.coupling_rows.push_back(
        problem.add_row(terms, coupling.range, problem[terms[0].variable].site));
  }
}

void limit_flows(Problem& problem, State state) {
  StateData& data = problem[state];
  for (const End end : {End::kFrom, End::kTo}) {
    const PowerForms flow = flow_forms(data.grid, data.pattern, end);
    for (int k = 0; k < count(data.grid.branches); ++k) {
      const Branch& branch = data.grid.branches[k];
      if (!can_reach_rating(data.grid, branch)) continue;
      data.flow_limits.push_back({k, count(problem.discs), end == End::kFrom});
      problem.discs.push_back({Problem::form(state, flow.p, k), Problem::form(state, flow.q, k),
                               branch.rating, Problem::site(state, branch.from)});
    }
  }
}

void minimise_cost(Problem& problem, State state, double weight) {
  StateData& data = problem[state];
  if (!data.grid.cost_refusal.empty()) throw CaseError(data.grid.cost_refusal);
  data.cost_weight += weight;
  for (int k = 0; k < count(data.p); ++k)
    add_cost(problem, data.p[k], data.grid.injectors[k].p_cost, weight);
  for (int k = 0; k < count(data.q); ++k)
    add_cost(problem, data.q[k], data.grid.injectors[k].q_cost, weight);
}

State add_operated_state(Problem& problem, Grid grid) {
  const State state = problem.add_state(std::move(grid));
  balance_power(problem, state);
  limit_voltages(problem, state);
  limit_outputs(problem, state);
  limit_flows(problem, state);
  problem[state].operated = true;
  return state;
}

Problem plain_opf(Grid grid) {
  Problem problem;
  minimise_cost(problem, add_operated_state(problem, std::move(grid)));
  return problem;
}

}  // namespace vscopf::detail
