#include "network/grid.hpp"

#include <cmath>

#include "case/widths.hpp"
#include "linalg/row_builder.hpp"
#include "network/elements.hpp"
#include "network/islands.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

void refuse_unmodelled(const Case& data) {
  if (data.unmodelled.empty()) return;
  std::string names;
  for (const std::string& name : data.unmodelled) names += (names.empty() ? "" : ", ") + name;
  throw CaseError(text("the case has data that changes the problem and is not modelled: ", names,
                       ". Use ignore_unmodelled (--ignore-unmodelled) to solve without it"));
}

void apply_options(const NetworkOptions& options, Grid& grid) {
  BusLookup lookup;
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    lookup[grid.buses[bus].id] = bus;
    grid.jacobian_pv.push_back(!options.pv_buses && grid.buses[bus].regulates);
  }
  const auto find = [&](std::int64_t id, const char* option) {
    const auto found = lookup.find(BusId{id});
    if (found == lookup.end()) {
      throw OptionError(text(option, ": the case has no energised bus ", id));
    }
    return found->second;
  };
  if (options.pv_buses) {
    for (const std::int64_t id : *options.pv_buses) grid.jacobian_pv[find(id, "pv")] = true;
  }
  for (const auto& [id, magnitude] : options.fixed_voltages) {
    const int index = find(id, "fixed_voltages");
    if (!(magnitude > 0) || std::isinf(magnitude)) {
      throw OptionError(text("fixed_voltages: ", magnitude, " at bus ", id, " is not a voltage"));
    }
    Bus& bus = grid.buses[index];
    if (magnitude < bus.magnitude.lower || magnitude > bus.magnitude.upper) {
      grid.warnings.push_back(text("the voltage fixed at bus ", id, ", ", magnitude,
                                   ", replaces its limits of ", bus.magnitude.lower, " to ",
                                   bus.magnitude.upper));
    }
    bus.magnitude = {magnitude, magnitude};
    for (Injector& injector : grid.injectors) {
      if (injector.bus == index) injector.voltage_setpoint = magnitude;
    }
  }
}

}  // namespace

Grid build_grid(Case data, const NetworkOptions& options) {
  refuse_unmodelled(data);
  complete_columns(data);
  if (!(data.base_mva > 0) || std::isinf(data.base_mva)) {
    throw CaseError(text("baseMVA is ", data.base_mva, "; it must be positive and finite"));
  }
  if (data.bus.rows() == 0) throw CaseError("table bus has no rows");
  Grid grid;
  grid.base_mva = data.base_mva;
  grid.bus_rows = static_cast<int>(data.bus.rows());
  grid.gen_rows = static_cast<int>(data.gen.rows());
  grid.branch_rows = static_cast<int>(data.branch.rows());
  grid.dcline_rows = static_cast<int>(data.dcline.rows());
  const BusLookup lookup = read_buses(data, grid);
  read_branches(data, lookup, grid);
  read_generators(data, lookup, grid);
  if (grid.injectors.empty()) throw CaseError("table gen has no generator in service");
  read_dc_lines(data, lookup, grid);
  soften_ties(grid);
  remove_dead_islands(grid);
  assign_roles(grid);
  apply_options(options, grid);
  grid.admittance = admittance_matrix(grid.buses, grid.branches);
  grid.elimination = std::make_shared<const BlockPattern>(
      count(grid.buses), grid.admittance.outerIndexPtr(), grid.admittance.innerIndexPtr());
  try {
    read_costs(data, grid);
  } catch (const CaseError& refusal) {
    grid.cost_refusal = refusal.what();
  }
  return grid;
}

std::vector<std::string> notes_on(const Grid& grid) {
  std::vector<std::string> notes = grid.warnings;
  if (grid.minimises_losses)
    notes.push_back("the case has no gencost, so losses are minimised and the cost is in MW");
  return notes;
}

std::vector<std::int64_t> bus_numbers(const Grid& grid, const std::vector<int>& buses) {
  std::vector<std::int64_t> numbers;
  for (const int bus : buses) numbers.push_back(number(grid.buses[bus].id));
  return numbers;
}

ComplexRows admittance_matrix(const std::vector<Bus>& buses, const std::vector<Branch>& branches) {
  std::vector<std::vector<const Branch*>> incident(buses.size());
  for (const Branch& branch : branches) {
    incident[branch.from].push_back(&branch);
    incident[branch.to].push_back(&branch);
  }
  RowBuilder<Complex> rows;
  for (int bus = 0; bus < count(buses); ++bus) {
    rows.add(bus, buses[bus].shunt);
    for (const Branch* branch : incident[bus]) {
      rows.add(branch->from, branch->from == bus ? branch->yff : branch->ytf);
      rows.add(branch->to, branch->from == bus ? branch->yft : branch->ytt);
    }
    rows.end_row();
  }
  return rows.matrix(count(buses));
}

ComplexVector stored_voltage(const Grid& grid) {
  ComplexVector voltage(grid.buses.size());
  for (int bus = 0; bus < voltage.size(); ++bus) voltage[bus] = grid.buses[bus].voltage;
  return voltage;
}

ComplexVector stored_outputs(const Grid& grid) {
  ComplexVector outputs(grid.injectors.size());
  for (int k = 0; k < outputs.size(); ++k) outputs[k] = grid.injectors[k].output;
  return outputs;
}

double angle_difference(const Branch& branch, const ComplexVector& voltage) {
  const double middle = (branch.angle.lower + branch.angle.upper) / 2;
  return nearest_turn(std::arg(voltage[branch.from] * std::conj(voltage[branch.to])),
                      std::isfinite(middle) ? middle : branch.shift);
}

double dispatch_cost(const Grid& grid, const ComplexVector& outputs) {
  if (outputs.size() != count(grid.injectors))
    throw OptionError("one output an injector is needed");
  double cost = 0;
  for (int k = 0; k < outputs.size(); ++k) {
    const Injector& injector = grid.injectors[k];
    cost += injector.p_cost.at(outputs[k].real()) + injector.q_cost.at(outputs[k].imag());
  }
  return cost;
}

ComplexVector to_buses(const Grid& grid, const ComplexVector& by_row) {
  if (by_row.size() != grid.bus_rows) {
    throw OptionError(
        text("the voltage has ", by_row.size(), " entries for ", grid.bus_rows, " bus rows"));
  }
  ComplexVector by_bus(grid.buses.size());
  for (int bus = 0; bus < by_bus.size(); ++bus) by_bus[bus] = by_row[grid.buses[bus].row];
  if (!by_bus.allFinite()) throw OptionError("the voltage has an entry that is not finite");
  return by_bus;
}

ComplexVector to_rows(const Grid& grid, const ComplexVector& by_bus) {
  ComplexVector by_row = ComplexVector::Zero(grid.bus_rows);
  for (int bus = 0; bus < by_bus.size(); ++bus) by_row[grid.buses[bus].row] = by_bus[bus];
  return by_row;
}

ComplexVector to_gen_rows(const Grid& grid, const ComplexVector& by_injector) {
  ComplexVector by_row = ComplexVector::Zero(grid.gen_rows);
  for (int k = 0; k < by_injector.size(); ++k) {
    const Injector& unit = grid.injectors[k];
    if (unit.kind == Injector::Kind::kGenerator) by_row[unit.row] = by_injector[k];
  }
  return by_row;
}

}  // namespace vscopf::detail
