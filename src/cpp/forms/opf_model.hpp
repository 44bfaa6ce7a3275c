// The optimal power flow, linear in w, stated once for the relaxation and for refinement.
// Its variables are w, then the controls: each injector's P, each injector's Q, and one level for
// each piecewise-linear cost. Limits on |V| and on angles stay with the Grid, since the relaxation
// states them in w and refinement in polar coordinates.
#pragma once

#include "forms/forms.hpp"

namespace vscopf::detail {

struct Control {
  Range limits;
  double quadratic = 0;  // the cost is quadratic x² + linear x, in $/h
  double linear = 0;
};

// A control that the model holds above every line of a cost, in units of `scale` $/h.
struct CostLevel {
  int control, output;
  double scale;
  Cost cost;
};

struct OpfModel {
  // Throws CaseError if the costs are not supported.
  OpfModel(const Grid& grid, const Graph& graph);

  int variables() const { return pattern.size() + count(controls); }

  Pattern pattern;
  int injectors = 0;
  std::vector<Control> controls;
  std::vector<CostLevel> levels;
  double constant_cost = 0;
  double cost_scale = 1;  // a marginal cost of the largest size, by which solvers divide

  SparseRows rows;  // the P balance of each bus, then its Q balance, then the rest
  std::vector<Range> ranges;

  PowerForms flows;  // |p + jq| ≤ rating, for each limited branch end
  std::vector<double> ratings;
};

}  // namespace vscopf::detail
