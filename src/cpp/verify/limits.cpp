#include "verify/limits.hpp"

#include <algorithm>

#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr double kBinding = 1e-5;

// One side of one range, in per unit.
struct Check {
  const char *kind, *table;
  int row, bus;
  double value, limit, excess, unit;
  bool is_equality;

  Limit described(const Grid& grid) const {
    return {kind, table, row, number(grid.buses[bus].id), value * unit, limit * unit};
  }
};

struct Quantity {
  const char *lower_kind, *upper_kind, *table;
  double unit;
};

// Calls visit(check) for every limit, kind by kind.
template <typename Visit>
void check_all(const Grid& grid, const ComplexVector& voltage, const ComplexVector& outputs,
               Visit visit) {
  struct Item {
    int row, bus;
    double value;
    Range range;
  };
  const auto within = [&](const Quantity& what, int size, auto item_at) {
    for (const bool lower : {true, false}) {
      for (int k = 0; k < size; ++k) {
        const Item item = item_at(k);
        const double limit = lower ? item.range.lower : item.range.upper;
        if (std::isinf(limit)) continue;
        visit(Check{lower ? what.lower_kind : what.upper_kind, what.table, item.row, item.bus,
                    item.value, limit, lower ? limit - item.value : item.value - limit, what.unit,
                    item.range.lower == item.range.upper});
      }
    }
  };
  const double base = grid.base_mva;
  const int buses = count(grid.buses), injectors = count(grid.injectors),
            branches = count(grid.branches);

  const ComplexVector mismatch = power_mismatch(grid, voltage, outputs);
  within({"balance_p", "balance_p", "bus", base}, buses,
         [&](int k) { return Item{grid.buses[k].row, k, mismatch[k].real(), {0, 0}}; });
  within({"balance_q", "balance_q", "bus", base}, buses,
         [&](int k) { return Item{grid.buses[k].row, k, mismatch[k].imag(), {0, 0}}; });
  within({"vmin", "vmax", "bus", 1}, buses, [&](int k) {
    return Item{grid.buses[k].row, k, std::sqrt(std::norm(voltage[k])), grid.buses[k].magnitude};
  });

  for (const bool generators : {true, false}) {
    const auto output = [&](int k, bool active) {
      const Injector& unit = grid.injectors[k];
      const bool listed = (unit.kind == Injector::Kind::kGenerator) == generators;
      // A DC line's limits are on its flow, which the from end takes out of the grid.
      if (listed && active && unit.kind == Injector::Kind::kDcFrom)
        return Item{unit.row, unit.bus, -outputs[k].real(), {-unit.p.upper, -unit.p.lower}};
      return Item{unit.row, unit.bus, active ? outputs[k].real() : outputs[k].imag(),
                  !listed  ? Range{}
                  : active ? unit.p
                           : unit.q};
    };
    const char* table = generators ? "gen" : "dcline";
    within({"pmin", "pmax", table, base}, injectors, [&](int k) { return output(k, true); });
    within({"qmin", "qmax", table, base}, injectors, [&](int k) { return output(k, false); });
  }

  const std::pair<Coupling::Kind, Quantity> couplings[] = {
      {Coupling::Kind::kPowerFactor, {"power_factor", "power_factor", "gen", base}},
      {Coupling::Kind::kCapability, {"capability", "capability", "gen", base}},
      {Coupling::Kind::kDcLoss, {"dc_loss", "dc_loss", "dcline", base}}};
  for (const auto& kind : couplings) {
    within(kind.second, count(grid.couplings), [&](int k) {
      const Coupling& coupling = grid.couplings[k];
      double value = 0;
      for (const Coupling::Term& term : coupling.terms) {
        value += term.p_weight * outputs[term.injector].real() +
                 term.q_weight * outputs[term.injector].imag();
      }
      const Injector& unit = grid.injectors[coupling.terms[0].injector];
      return Item{unit.row, unit.bus, value,
                  coupling.kind == kind.first ? coupling.range : Range{}};
    });
  }

  const auto flows = branch_flows(grid, voltage);
  for (const bool from : {true, false}) {
    const char* kind = from ? "flow_from" : "flow_to";
    within({kind, kind, "branch", base}, branches, [&](int k) {
      const Branch& branch = grid.branches[k];
      return Item{branch.row,
                  from ? branch.from : branch.to,
                  std::sqrt(std::norm((from ? flows.first : flows.second)[k])),
                  {-kInfinity, branch.rating}};
    });
  }
  within({"angle_min", "angle_max", "branch", 180 / kPi}, branches, [&](int k) {
    const Branch& branch = grid.branches[k];
    return Item{branch.row, branch.from, angle_difference(branch, voltage), branch.angle};
  });
}

}  // namespace

std::pair<ComplexVector, ComplexVector> branch_flows(const Grid& grid,
                                                     const ComplexVector& voltage) {
  if (voltage.size() != count(grid.buses)) throw OptionError("one voltage a bus is needed");
  ComplexVector at_from(grid.branches.size()), at_to(grid.branches.size());
  for (int k = 0; k < at_from.size(); ++k) {
    const Branch& branch = grid.branches[k];
    const Complex from = voltage[branch.from], to = voltage[branch.to];
    at_from[k] = from * std::conj(branch.yff * from + branch.yft * to);
    at_to[k] = to * std::conj(branch.ytf * from + branch.ytt * to);
  }
  return {at_from, at_to};
}

ComplexVector power_mismatch(const Grid& grid, const ComplexVector& voltage,
                             const ComplexVector& outputs) {
  if (voltage.size() != count(grid.buses) || outputs.size() != count(grid.injectors)) {
    throw OptionError("the dispatch does not fit the network");
  }
  ComplexVector mismatch = -voltage.cwiseProduct((grid.admittance * voltage).conjugate());
  for (int bus = 0; bus < mismatch.size(); ++bus) mismatch[bus] -= grid.buses[bus].load;
  for (int k = 0; k < outputs.size(); ++k) mismatch[grid.injectors[k].bus] += outputs[k];
  return mismatch;
}

double largest_violation(const Grid& grid, const ComplexVector& voltage,
                         const ComplexVector& outputs) {
  if (!voltage.allFinite() || !outputs.allFinite()) return kInfinity;
  double largest = 0;
  check_all(grid, voltage, outputs, [&](const Check& check) {
    largest = std::isnan(check.excess) ? kInfinity : std::max(largest, check.excess);
  });
  return largest;
}

std::vector<Limit> violated_limits(const Grid& grid, const ComplexVector& voltage,
                                   const ComplexVector& outputs) {
  std::vector<Check> broken;
  check_all(grid, voltage, outputs, [&](const Check& check) {
    if (check.excess > kTolerance) broken.push_back(check);
  });
  std::stable_sort(broken.begin(), broken.end(),
                   [](const Check& a, const Check& b) { return a.excess > b.excess; });
  std::vector<Limit> limits;
  for (const Check& check : broken) limits.push_back(check.described(grid));
  return limits;
}

std::vector<Limit> binding_limits(const Grid& grid, const ComplexVector& voltage,
                                  const ComplexVector& outputs) {
  std::vector<Limit> limits;
  check_all(grid, voltage, outputs, [&](const Check& check) {
    if (check.excess > -kBinding && !check.is_equality) limits.push_back(check.described(grid));
  });
  return limits;
}

}  // namespace vscopf::detail
