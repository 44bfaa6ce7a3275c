#include "network/edits.hpp"

#include <algorithm>

#include "network/islands.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

template <typename Element>
Element& element(std::vector<Element>& elements, int index) {
  if (index < 0 || index >= count(elements)) {
    throw OptionError(text("there is no element ", index, " among ", elements.size()));
  }
  return elements[index];
}

// Summed afresh: subtracting a stiff branch would leave its rounding behind.
void update_admittance(Grid& grid, int bus) {
  for (ComplexRows::InnerIterator y(grid.admittance, bus); y; ++y) y.valueRef() = 0;
  grid.admittance.coeffRef(bus, bus) = grid.buses[bus].shunt;
  for (const Branch& branch : grid.branches) {
    if (branch.from != bus && branch.to != bus) continue;
    grid.admittance.coeffRef(bus, branch.from) += branch.from == bus ? branch.yff : branch.ytf;
    grid.admittance.coeffRef(bus, branch.to) += branch.from == bus ? branch.yft : branch.ytt;
  }
}

}  // namespace

Grid without(Grid grid, const Outage& outage) {
  for (const int index : outage.branches) {
    Branch& branch = element(grid.branches, index);
    branch.in_service = false;
    branch.yff = branch.yft = branch.ytf = branch.ytt = 0;
    branch.rating = kInfinity;
    branch.angle = {};
    update_admittance(grid, branch.from);
    update_admittance(grid, branch.to);
  }
  if (outage.injectors.empty()) return grid;
  for (const int index : outage.injectors) {
    Injector& unit = element(grid.injectors, index);
    unit.in_service = false;
    unit.output = 0;
    unit.p = unit.q = {0, 0};
    unit.p_cost = unit.q_cost = {};
    for (Coupling& coupling : grid.couplings) {
      if (coupling.terms[0].injector == index) coupling.range = {};
    }
  }
  assign_balancing(grid);
  const std::vector<bool> supplied = supplied_buses(grid);
  for (const int index : outage.injectors) {
    const int bus = grid.injectors[index].bus;
    if (!supplied[bus] && !grid.injectors[index].is_load) grid.jacobian_pv[bus] = false;
  }
  return grid;
}

Grid with_loads_scaled(Grid grid, double factor) {
  for (Bus& bus : grid.buses) bus.load *= factor;
  return grid;
}

Grid with_shunts(Grid grid, const Vector& susceptance) {
  if (susceptance.size() != count(grid.buses)) throw OptionError("one shunt a bus is needed");
  for (int bus = 0; bus < susceptance.size(); ++bus) {
    grid.buses[bus].shunt += Complex(0, susceptance[bus]);
    grid.admittance.coeffRef(bus, bus) += Complex(0, susceptance[bus]);
  }
  return grid;
}

Grid dispatched(Grid grid, const ComplexVector& voltage, const ComplexVector& outputs) {
  if (voltage.size() != count(grid.buses) || outputs.size() != count(grid.injectors)) {
    throw OptionError("the dispatch does not fit the network");
  }
  for (int bus = 0; bus < voltage.size(); ++bus) grid.buses[bus].voltage = voltage[bus];
  for (int k = 0; k < outputs.size(); ++k) {
    Injector& unit = grid.injectors[k];
    unit.output = outputs[k];
    unit.voltage_setpoint = std::abs(voltage[unit.bus]);
  }
  return grid;
}

}  // namespace vscopf::detail
