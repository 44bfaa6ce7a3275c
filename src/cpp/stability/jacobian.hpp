// The power flow Jacobian in rectangular coordinates, from complex voltages and admittances.
// With m buses that are not slack, rows are P (m), then Q or |V|² (m); columns are Re V, then Im V.
#pragma once

#include "network/grid.hpp"

namespace vscopf::detail {

struct JacobianLayout {
  JacobianLayout(int bus_count, const std::vector<int>& slacks);
  explicit JacobianLayout(const Grid& grid) : JacobianLayout(count(grid.buses), grid.slacks) {}
  int half() const { return count(buses); }
  int order() const { return 2 * half(); }

  std::vector<int> buses;  // those that are not slack
  std::vector<int> place;  // of each bus in `buses`, −1 for a slack
};

// Its pattern depends on that of `admittance` alone, so one symbolic factorisation serves all.
SparseColumns power_flow_jacobian(const ComplexRows& admittance, const JacobianLayout& layout,
                                  const std::vector<bool>& pv, const ComplexVector& voltage);

// The Jacobian whose σ_min is constrained: that of the grid's own Y and `jacobian_pv`.
SparseColumns stability_jacobian(const Grid& grid, const ComplexVector& voltage);

}  // namespace vscopf::detail
