#include "forms/opf_model.hpp"

#include <algorithm>
#include <cmath>

#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

class ModelBuilder {
 public:
  ModelBuilder(const Grid& grid, OpfModel& model) : grid_(grid), model_(model) {}

  void build() {
    add_outputs_and_costs();
    add_power_balance();
    add_couplings();
    add_cost_lines();
    add_flow_limits();
    model_.rows = rows_.matrix(model_.variables());
  }

 private:
  int p(int injector) const { return model_.pattern.size() + injector; }
  int q(int injector) const { return p(model_.injectors + injector); }

  void end_row(Range range) {
    rows_.end_row();
    model_.ranges.push_back(range);
  }

  void add_outputs_and_costs() {
    std::vector<const Cost*> costs;
    for (const bool active : {true, false}) {
      for (const Injector& injector : grid_.injectors) {
        const Cost& cost = active ? injector.p_cost : injector.q_cost;
        model_.controls.push_back({active ? injector.p : injector.q, cost.quadratic, cost.linear});
        model_.constant_cost += cost.constant;
        costs.push_back(&cost);
      }
    }
    for (int output = 0; output < count(costs); ++output) {
      if (costs[output]->lines.empty()) continue;
      double steepest = 0;
      for (const auto& line : costs[output]->lines)
        steepest = std::max(steepest, std::abs(line.slope));
      model_.levels.push_back({count(model_.controls), output, steepest, *costs[output]});
      model_.controls.push_back({Range{}, 0, steepest});
    }
    double largest = 0;
    for (const Control& control : model_.controls) {
      const double span = std::min(control.limits.upper - control.limits.lower, 1.0);
      largest = std::max({largest, std::abs(control.linear), control.quadratic * span});
    }
    if (largest > 0) model_.cost_scale = largest;
  }

  void add_power_balance() {
    const PowerForms injection = injection_forms(grid_, model_.pattern);
    std::vector<std::vector<int>> at_bus(grid_.buses.size());
    for (int k = 0; k < model_.injectors; ++k) at_bus[grid_.injectors[k].bus].push_back(k);
    for (const bool active : {true, false}) {
      for (int bus = 0; bus < count(grid_.buses); ++bus) {
        for (const int k : at_bus[bus]) rows_.add(active ? p(k) : q(k), 1);
        rows_.add_row(active ? injection.p : injection.q, bus, -1);
        const double load = active ? grid_.buses[bus].load.real() : grid_.buses[bus].load.imag();
        end_row({load, load});
      }
    }
  }

  void add_couplings() {
    for (const Coupling& coupling : grid_.couplings) {
      for (const Coupling::Term& term : coupling.terms) {
        if (term.p_weight != 0) rows_.add(p(term.injector), term.p_weight);
        if (term.q_weight != 0) rows_.add(q(term.injector), term.q_weight);
      }
      end_row(coupling.range);
    }
  }

  void add_cost_lines() {
    for (const CostLevel& level : model_.levels) {
      for (const Cost::Line& line : level.cost.lines) {
        rows_.add(model_.pattern.size() + level.control, 1);
        if (line.slope != 0)
          rows_.add(model_.pattern.size() + level.output, -line.slope / level.scale);
        end_row({line.intercept / level.scale, kInfinity});
      }
    }
  }

  void add_flow_limits() {
    RowBuilder<> active, reactive;
    for (const End end : {End::kFrom, End::kTo}) {
      const PowerForms flow = flow_forms(grid_, model_.pattern, end);
      for (int k = 0; k < count(grid_.branches); ++k) {
        if (!can_reach_rating(grid_.branches[k])) continue;
        active.add_row(flow.p, k);
        active.end_row();
        reactive.add_row(flow.q, k);
        reactive.end_row();
        model_.ratings.push_back(grid_.branches[k].rating);
      }
    }
    model_.flows = {active.matrix(model_.variables()), reactive.matrix(model_.variables())};
  }

  // Placeholder ratings that no voltages within their limits can reach would only hurt scaling.
  bool can_reach_rating(const Branch& branch) const {
    const double from = grid_.buses[branch.from].magnitude.upper;
    const double to = grid_.buses[branch.to].magnitude.upper;
    const double across = std::abs(branch.yft) * from * to;
    return branch.rating <
           across + std::max(std::abs(branch.yff) * from * from, std::abs(branch.ytt) * to * to);
  }

  const Grid& grid_;
  OpfModel& model_;
  RowBuilder<> rows_;
};

}  // namespace

OpfModel::OpfModel(const Grid& grid, const Graph& graph)
    : pattern(graph), injectors(count(grid.injectors)) {
  if (!grid.cost_refusal.empty()) throw CaseError(grid.cost_refusal);
  ModelBuilder(grid, *this).build();
}

}  // namespace vscopf::detail
