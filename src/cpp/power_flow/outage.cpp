#include "power_flow/outage.hpp"

#include <algorithm>

#include "network/islands.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

template <typename Element>
Element take(std::vector<Element>& elements, int index) {
  if (index < 0 || index >= count(elements)) {
    throw OptionError(text("there is no element ", index, " among ", elements.size()));
  }
  const Element taken = elements[index];
  elements.erase(elements.begin() + index);
  return taken;
}

std::vector<int> buses_with(const std::vector<int>& island, int member) {
  std::vector<int> buses;
  for (int bus = 0; bus < count(island); ++bus) {
    if (island[bus] == island[member]) buses.push_back(bus);
  }
  return buses;
}

Outage solved(const Grid& grid, const ComplexVector& start, const PowerFlowOptions& options) {
  if (start.size() != count(grid.buses)) throw OptionError("one voltage a bus is needed");
  FlowEquations equations(grid, /*reuse_factors=*/true);
  Outage outage{{}, equations.solve(start, options), 0};
  if (outage.flow.converged) outage.sigma_min = equations.sigma_min(outage.flow.voltage);
  return outage;
}

}  // namespace

Outage without_branch(Grid grid, int branch, const ComplexVector& start,
                      const PowerFlowOptions& options) {
  const Branch lost = take(grid.branches, branch);
  const std::vector<int> island = find_islands(count(grid.buses), grid.branches);
  if (island[lost.from] != island[lost.to]) {
    const std::vector<int> from = buses_with(island, lost.from), to = buses_with(island, lost.to);
    return {from.size() < to.size() ? from : to, {}, 0};
  }
  grid.admittance = admittance_matrix(grid.buses, grid.branches);
  return solved(grid, start, options);
}

Outage without_injector(Grid grid, int injector, const ComplexVector& start,
                        const PowerFlowOptions& options) {
  const int bus = take(grid.injectors, injector).bus;
  const auto any_injector = [&](auto holds) {
    return std::any_of(grid.injectors.begin(), grid.injectors.end(), holds);
  };
  if (!any_injector([&](const Injector& unit) {
        return grid.buses[unit.bus].island == grid.buses[bus].island;
      })) {
    return {buses_with(find_islands(count(grid.buses), grid.branches), bus), {}, 0};
  }
  if (!any_injector([&](const Injector& unit) { return unit.bus == bus; })) {
    grid.jacobian_pv[bus] = false;
    grid.slacks.clear();
    grid.balancing.clear();
    assign_roles(grid);
  }
  Outage outage = solved(grid, start, options);
  const ComplexVector remaining = outage.flow.outputs;
  outage.flow.outputs = ComplexVector::Zero(remaining.size() + 1);
  for (int k = 0; k < remaining.size(); ++k)
    outage.flow.outputs[k + (k >= injector)] = remaining[k];
  return outage;
}

}  // namespace vscopf::detail
