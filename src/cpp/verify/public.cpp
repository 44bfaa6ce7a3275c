#include "verify/limits.hpp"
#include "vscopf/flows.hpp"

namespace vscopf {

BranchFlows branch_flows(const Network& network, const Eigen::VectorXcd& voltage) {
  using namespace detail;
  const Grid& grid = network.grid();
  const auto [from, to] = detail::branch_flows(grid, to_buses(grid, voltage));
  ComplexVector start = ComplexVector::Zero(grid.branch_rows), end = start;
  for (int k = 0; k < count(grid.branches); ++k) {
    start[grid.branches[k].row] = from[k] * grid.base_mva;
    end[grid.branches[k].row] = to[k] * grid.base_mva;
  }
  return {start.real(), start.imag(), end.real(), end.imag()};
}

}  // namespace vscopf
