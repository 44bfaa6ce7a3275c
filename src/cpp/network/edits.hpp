// Pure edits of a grid. Every element keeps its index, and Y its pattern, so that vectors,
// orderings and the entries of W carry over from one grid to the other.
#pragma once

#include "network/grid.hpp"

namespace vscopf::detail {

// Elements that are lost together, by their indices in the grid.
struct Outage {
  bool empty() const { return branches.empty() && injectors.empty(); }

  std::vector<int> branches, injectors;
};

// A bus that loses its last supply becomes PQ, in the Jacobian too. If it is a slack, another bus
// balances power flows, and the Jacobian keeps its slack. Throws OptionError for an unknown index.
Grid without(Grid grid, const Outage& outage);

// Every bus's load times `factor`.
Grid with_loads_scaled(Grid grid, double factor);

// More shunt susceptance at each bus, per unit.
Grid with_shunts(Grid grid, const Vector& susceptance);

// With these as its stored voltages and outputs, and the voltages as its set points.
Grid dispatched(Grid grid, const ComplexVector& voltage, const ComplexVector& outputs);

}  // namespace vscopf::detail
