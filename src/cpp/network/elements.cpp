#include "network/elements.hpp"

#include <algorithm>
#include <iomanip>

#include "case/columns.hpp"
#include "network/islands.hpp"
#include "network/table_row.hpp"

namespace vscopf::detail {
namespace {

constexpr double kRadiansPerDegree = kPi / 180;

Range read_range(const TableRow& row, int lower_column, const char* lower_label, int upper_column,
                 const char* upper_label, double unit) {
  const double lower = row.limit(lower_column, lower_label);
  const double upper = row.limit(upper_column, upper_label);
  if (lower > upper)
    row.refuse(lower_label, " (", lower, ") is above ", upper_label, " (", upper, ")");
  if (lower == kInfinity) row.refuse(lower_label, " is +Inf");
  if (upper == -kInfinity) row.refuse(upper_label, " is -Inf");
  return {lower * unit, upper * unit};
}

int read_bus(const TableRow& row, int column, const char* label, const BusLookup& lookup) {
  const auto id = row.integer(column, label);
  const auto found = lookup.find(BusId{id});
  if (found == lookup.end()) row.refuse(label, " is ", id, ", and table bus has no bus ", id);
  return found->second;
}

Range read_angle_limits(const TableRow& row) {
  namespace c = column::branch;
  const Range degrees = read_range(row, c::kAngMin, "ANGMIN", c::kAngMax, "ANGMAX", 1);
  if (degrees.lower == 0 && degrees.upper == 0) return {};
  return {degrees.lower <= -360 ? -kInfinity : degrees.lower * kRadiansPerDegree,
          degrees.upper >= 360 ? kInfinity : degrees.upper * kRadiansPerDegree};
}

void set_series_admittance(Branch& branch, Complex series) {
  const Complex tap = std::polar(branch.ratio, branch.shift);
  branch.ytt = series + Complex(0, branch.charging / 2);
  branch.yff = branch.ytt / std::norm(tap);
  branch.yft = -series / std::conj(tap);
  branch.ytf = -series / tap;
}

// A dispatchable load keeps the power factor of PMIN and its one non-zero reactive limit.
void couple_power_factor(const TableRow& row, Grid& grid) {
  const Injector& load = grid.injectors.back();
  const bool is_load = load.p.lower < 0 && load.p.upper == 0;
  if (!is_load || (load.q.lower == 0 && load.q.upper == 0)) return;
  if (load.q.lower != 0 && load.q.upper != 0) {
    // MATPOWER stops here, but several PGLib cases have such rows and mean plain limits.
    grid.warnings.push_back(
        row.remark("PMIN < 0 = PMAX, but neither QMIN nor QMAX is 0 to define a dispatchable "
                   "load's power factor; its Q is free within them"));
    return;
  }
  const double q_limit = load.q.lower + load.q.upper;
  const double norm = std::hypot(load.p.lower, q_limit);
  if (std::isinf(norm)) row.refuse("a dispatchable load's power factor needs finite limits");
  grid.couplings.push_back({Coupling::Kind::kPowerFactor,
                            {{count(grid.injectors) - 1, q_limit / norm, -load.p.lower / norm}},
                            {0, 0}});
}

void couple_capability_curve(const TableRow& row, Grid& grid) {
  namespace c = column::gen;
  const double p1 = row.finite(c::kPc1, "PC1") / grid.base_mva;
  const double p2 = row.finite(c::kPc2, "PC2") / grid.base_mva;
  if (p1 == p2) return;
  const auto q = [&](int column) { return row.finite(column, "a QC limit") / grid.base_mva; };
  const Injector& gen = grid.injectors.back();
  // side (Q − the line through (p1, q1) and (p2, q2)) ≤ 0, unless the box already implies it.
  const auto add_side = [&](double q1, double q2, double side, double box_limit) {
    const double slope = (q2 - q1) / (p2 - p1);
    const auto cuts_box = [&](double p) {
      return side * (q1 + (slope == 0 ? 0 : slope * (p - p1))) < side * box_limit;
    };
    if (!cuts_box(gen.p.lower) && !cuts_box(gen.p.upper)) return;
    if (p1 > p2) row.refuse("the capability curve needs PC1 below PC2");
    const double weight = side / std::hypot(slope, 1);
    grid.couplings.push_back({Coupling::Kind::kCapability,
                              {{count(grid.injectors) - 1, -weight * slope, weight}},
                              {-kInfinity, weight * (q1 - slope * p1)}});
  };
  add_side(q(c::kQc1Max), q(c::kQc2Max), 1, gen.q.upper);
  add_side(q(c::kQc1Min), q(c::kQc2Min), -1, gen.q.lower);
}

}  // namespace

BusLookup read_buses(const Case& data, Grid& grid) {
  namespace c = column::bus;
  BusLookup lookup;
  for (int i = 0; i < data.bus.rows(); ++i) {
    const TableRow row(data.bus, "bus", i, data.bus, 1);
    Bus bus;
    bus.id = BusId{row.integer(c::kId, "the bus number")};
    bus.row = i;
    const auto type = row.integer(c::kType, "BUS_TYPE");
    if (type < 1 || type > 4) row.refuse("BUS_TYPE is ", type, "; it must be 1, 2, 3 or 4");
    if (!lookup.emplace(bus.id, type == 4 ? kOutOfService : count(grid.buses)).second) {
      row.refuse("bus number ", number(bus.id), " is a duplicate");
    }
    if (type == 4) continue;
    bus.slack = type == 3;
    bus.regulates = type != 1;
    bus.load = Complex(row.finite(c::kPd, "PD"), row.finite(c::kQd, "QD")) / grid.base_mva;
    bus.shunt = Complex(row.finite(c::kGs, "GS"), row.finite(c::kBs, "BS")) / grid.base_mva;
    const double magnitude = row.finite(c::kVm, "VM");
    bus.voltage =
        std::polar(magnitude > 0 ? magnitude : 1, row.finite(c::kVa, "VA") * kRadiansPerDegree);
    bus.magnitude = read_range(row, c::kVmin, "VMIN", c::kVmax, "VMAX", 1);
    if (bus.magnitude.upper <= 0)
      row.refuse("VMAX is ", bus.magnitude.upper, "; it must be positive");
    bus.magnitude.lower = std::max(bus.magnitude.lower, 0.0);
    grid.buses.push_back(bus);
  }
  return lookup;
}

void read_branches(const Case& data, const BusLookup& lookup, Grid& grid) {
  namespace c = column::branch;
  for (int i = 0; i < data.branch.rows(); ++i) {
    const TableRow row(data.branch, "branch", i, data.branch, 2);
    Branch branch;
    branch.row = i;
    branch.from = read_bus(row, c::kFrom, "F_BUS", lookup);
    branch.to = read_bus(row, c::kTo, "T_BUS", lookup);
    if (row.finite(c::kStatus, "BR_STATUS") <= 0) continue;
    if (branch.from == kOutOfService || branch.to == kOutOfService) continue;
    const auto from_id = number(grid.buses[branch.from].id);
    if (branch.from == branch.to) row.refuse("the branch joins bus ", from_id, " to itself");

    const Complex impedance(row.finite(c::kR, "BR_R"), row.finite(c::kX, "BR_X"));
    if (impedance == 0.0) {
      row.refuse("the branch from bus ", from_id, " to bus ", number(grid.buses[branch.to].id),
                 " has zero impedance (r = x = 0); merge its buses or give it a small reactance");
    }
    const double ratio = row.finite(c::kTap, "TAP");
    branch.ratio = ratio == 0 ? 1 : std::abs(ratio);
    branch.shift = row.finite(c::kShift, "SHIFT") * kRadiansPerDegree + (ratio < 0 ? kPi : 0);
    branch.charging = row.finite(c::kB, "BR_B");
    set_series_admittance(branch, 1.0 / impedance);
    if (!std::isfinite(std::norm(branch.yff) + std::norm(branch.ytt) + std::norm(branch.yft))) {
      row.refuse("the branch's admittance overflows");
    }

    const double rating = row.limit(c::kRateA, "RATE_A");
    if (rating < 0) row.refuse("RATE_A is negative (", rating, ")");
    if (rating > 0) branch.rating = rating / grid.base_mva;
    branch.angle = read_angle_limits(row);
    grid.branches.push_back(branch);
  }
}

void read_generators(const Case& data, const BusLookup& lookup, Grid& grid) {
  namespace c = column::gen;
  const double unit = 1 / grid.base_mva;
  for (int i = 0; i < data.gen.rows(); ++i) {
    const TableRow row(data.gen, "gen", i, data.gen, 1);
    Injector gen;
    gen.row = i;
    gen.bus = read_bus(row, c::kBus, "GEN_BUS", lookup);
    if (row.finite(c::kStatus, "GEN_STATUS") <= 0 || gen.bus == kOutOfService) continue;
    gen.output = Complex(row.finite(c::kPg, "PG"), row.finite(c::kQg, "QG")) * unit;
    gen.voltage_setpoint = row.finite(c::kVg, "VG");
    gen.p = read_range(row, c::kPmin, "PMIN", c::kPmax, "PMAX", unit);
    gen.q = read_range(row, c::kQmin, "QMIN", c::kQmax, "QMAX", unit);
    // A pump or a motor that can regulate the voltage of a PV bus both ways is no mere load.
    const bool regulates = grid.buses[gen.bus].regulates && gen.q.lower < 0 && gen.q.upper > 0;
    gen.is_load = gen.p.lower < 0 && gen.p.upper <= 0 && !regulates;
    grid.injectors.push_back(gen);
    couple_power_factor(row, grid);
    couple_capability_curve(row, grid);
  }
  // Nor is one with no reactive range that alone makes its bus PV, as the pumps of RTE's cases do.
  const std::vector<bool> supplied = supplied_buses(grid);
  for (Injector& gen : grid.injectors) {
    const bool no_range = gen.q.lower == 0 && gen.q.upper == 0;
    if (no_range && grid.buses[gen.bus].regulates && !supplied[gen.bus]) gen.is_load = false;
  }
}

void read_dc_lines(const Case& data, const BusLookup& lookup, Grid& grid) {
  namespace c = column::dcline;
  const double unit = 1 / grid.base_mva;
  for (int i = 0; i < data.dcline.rows(); ++i) {
    const TableRow row(data.dcline, "dcline", i, data.dcline, 2);
    Injector from, to;
    from.kind = Injector::Kind::kDcFrom;
    to.kind = Injector::Kind::kDcTo;
    from.row = to.row = i;
    from.bus = read_bus(row, c::kFrom, "F_BUS", lookup);
    to.bus = read_bus(row, c::kTo, "T_BUS", lookup);
    if (row.finite(c::kStatus, "BR_STATUS") <= 0) continue;
    if (from.bus == kOutOfService || to.bus == kOutOfService) continue;

    const double fixed_loss = row.finite(c::kLoss0, "LOSS0") * unit;
    const double delivered = 1 - row.finite(c::kLoss1, "LOSS1");
    if (delivered <= 0) row.refuse("LOSS1 must be below 1");
    const double sent = row.finite(c::kPf, "PF") * unit;
    from.output = {-sent, row.finite(c::kQf, "QF") * unit};
    to.output = {delivered * sent - fixed_loss, row.finite(c::kQt, "QT") * unit};
    from.voltage_setpoint = row.finite(c::kVf, "VF");
    to.voltage_setpoint = row.finite(c::kVt, "VT");
    from.q = read_range(row, c::kQminF, "QMINF", c::kQmaxF, "QMAXF", unit);
    to.q = read_range(row, c::kQminT, "QMINT", c::kQmaxT, "QMAXT", unit);
    // As in MATPOWER, a limit applies at the end that sends the power.
    const Range flow = read_range(row, c::kPmin, "PMIN", c::kPmax, "PMAX", unit);
    if (flow.lower >= 0) from.p.upper = -flow.lower;
    if (flow.lower < 0) to.p.lower = flow.lower;
    if (flow.upper >= 0) from.p.lower = -flow.upper;
    if (flow.upper < 0) to.p.upper = flow.upper;
    if (delivered < 1 && flow.lower < 0 &&
        (flow.upper > 0 || fixed_loss + (1 - delivered) * flow.lower < 0)) {
      grid.warnings.push_back(
          row.remark("LOSS1 gives negative losses when the flow is reversed, so "
                     "the line can create power; use one line for each direction"));
    }

    const int first = count(grid.injectors);
    grid.injectors.insert(grid.injectors.end(), {from, to});
    grid.couplings.push_back({Coupling::Kind::kDcLoss,
                              {{first, delivered, 0}, {first + 1, 1, 0}},
                              {-fixed_loss, -fixed_loss}});
  }
}

void soften_ties(Grid& grid) {
  // A tie then drops about 1e-6 per unit at the largest load or output, and no more on a small
  // base.
  double largest_power = 0;
  for (const Bus& bus : grid.buses) largest_power = std::max(largest_power, std::abs(bus.load));
  for (const Injector& unit : grid.injectors) {
    largest_power = std::max(largest_power, std::abs(unit.output));
  }
  const double stiffest = std::clamp(1e6 * largest_power, 1e7, 1e9);
  std::vector<const Branch*> ties;
  for (Branch& branch : grid.branches) {
    const Complex series = -branch.ytf * std::polar(branch.ratio, branch.shift);
    if (std::abs(series) <= stiffest * (1 + 1e-9)) continue;
    set_series_admittance(branch, series * (stiffest / std::abs(series)));
    ties.push_back(&branch);
  }
  if (ties.empty()) return;
  grid.warnings.push_back(
      text("table branch, row ", ties[0]->row + 1, " (buses ", number(grid.buses[ties[0]->from].id),
           '-', number(grid.buses[ties[0]->to].id), ')',
           ties.size() > 1 ? text(" and ", ties.size() - 1, " more") : "",
           ": the impedance is too near zero to compute with, and is raised to ",
           std::setprecision(2), 1 / stiffest, " per unit"));
}

void read_costs(const Case& data, Grid& grid) {
  const auto rows = data.gencost.rows();
  if (rows != 0 && rows != grid.gen_rows && rows != 2 * grid.gen_rows) {
    throw CaseError(text("table gencost has ", rows, " rows; ", grid.gen_rows,
                         " generators need as many, or twice as many with reactive costs"));
  }
  const bool dc_costs = data.dclinecost.rows() > 0;
  if (dc_costs && (rows == 0 || data.dclinecost.rows() != data.dcline.rows())) {
    throw CaseError(text("table dclinecost has ", data.dclinecost.rows(), " rows for ",
                         data.dcline.rows(), " DC lines; it needs one each, and a gencost table"));
  }
  grid.minimises_losses = rows == 0;
  for (Injector& unit : grid.injectors) {
    if (unit.kind == Injector::Kind::kDcFrom && dc_costs) {
      unit.p_cost =
          read_cost({data.dclinecost, "dclinecost", unit.row, data.dcline, 2}, grid.base_mva)
              .of_negated_output();
    } else if (unit.kind == Injector::Kind::kGenerator && grid.minimises_losses) {
      unit.p_cost.linear = grid.base_mva;
    } else if (unit.kind == Injector::Kind::kGenerator) {
      unit.p_cost = read_cost({data.gencost, "gencost", unit.row, data.gen, 1}, grid.base_mva);
      if (rows > grid.gen_rows) {
        unit.q_cost = read_cost({data.gencost, "gencost", grid.gen_rows + unit.row, data.gen, 1},
                                grid.base_mva);
      }
    }
  }
  if (grid.minimises_losses) {
    // Generation less load, so that the objective reads as losses in MW.
    for (const Bus& bus : grid.buses) {
      grid.injectors[0].p_cost.constant -= bus.load.real() * grid.base_mva;
    }
  }
}

}  // namespace vscopf::detail
