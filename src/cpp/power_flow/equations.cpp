#include "power_flow/equations.hpp"

#include <cmath>

#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr double kVoltageWeight = 10;  // of a voltage past its set point, against Q past a limit

// MATPOWER's rule: the injectors of a bus stand at the same fraction of their reactive ranges.
void share_reactive(const Grid& grid, const std::vector<int>& units, double total,
                    ComplexVector& outputs) {
  double unlimited = std::abs(total);
  for (const int k : units) {
    for (const double limit : {grid.injectors[k].q.lower, grid.injectors[k].q.upper}) {
      if (std::isfinite(limit)) unlimited += std::abs(limit);
    }
  }
  const auto lower = [&](int k) { return std::max(grid.injectors[k].q.lower, -unlimited); };
  const auto width = [&](int k) {
    return std::min(grid.injectors[k].q.upper, unlimited) - lower(k);
  };
  double span = 0;
  for (const int k : units) {
    total -= lower(k);
    span += width(k);
  }
  for (const int k : units) {
    outputs[k].imag(lower(k) + total * (span > 0 ? width(k) / span : 1.0 / count(units)));
  }
}

double magnitude_of(Complex voltage) { return std::sqrt(std::norm(voltage)); }

bool holds_voltage(Regulation regulation) {
  return regulation == Regulation::kHolding || regulation == Regulation::kBalancing;
}

}  // namespace

FlowEquations::FlowEquations(const Grid& grid, ReactiveLimits limits, const Growth& growth)
    : grid_(grid),
      regulation_(grid.buses.size()),
      reactive_(grid.buses.size(), Range{0, 0}),
      setpoint_(Vector::Zero(count(grid.buses))),
      rounding_(Vector::Zero(count(grid.buses))),
      lu_(grid.elimination) {
  regulate(limits);
  schedule(growth);
  for (int bus = 0; bus < rounding_.size(); ++bus) {
    for (ComplexRows::InnerIterator y(grid.admittance, bus); y; ++y) {
      rounding_[bus] += 4 * std::numeric_limits<double>::epsilon() * magnitude_of(y.value());
    }
  }
}

void FlowEquations::regulate(ReactiveLimits limits) {
  for (const int bus : grid_.balancing) {
    regulation_[bus] = Regulation::kBalancing;
  }
  for (const Injector& unit : grid_.injectors) {
    const bool balancing = regulation_[unit.bus] == Regulation::kBalancing;
    if (!unit.supplies() || !(balancing || grid_.buses[unit.bus].regulates)) continue;
    reactive_[unit.bus].lower += unit.q.lower;
    reactive_[unit.bus].upper += unit.q.upper;
    // As in MATPOWER, the last generator of a bus sets its voltage.
    if (!unit.generates() && setpoint_[unit.bus] > 0) continue;
    if (unit.voltage_setpoint <= 0) {
      throw CaseError(text("table ", unit.generates() ? "gen" : "dcline", ", row ", unit.row + 1,
                           ": the voltage set point is ", unit.voltage_setpoint,
                           "; a power flow needs a positive one (bus ",
                           number(grid_.buses[unit.bus].id), ')'));
    }
    setpoint_[unit.bus] = unit.voltage_setpoint;
  }
  for (int bus = 0; bus < setpoint_.size(); ++bus) {
    if (setpoint_[bus] > 0 && regulation_[bus] != Regulation::kBalancing) {
      const bool limited = limits != ReactiveLimits::kNone;
      const bool has_range = reactive_[bus].lower < reactive_[bus].upper;
      regulation_[bus] = limited && !has_range ? Regulation::kAtUpper : Regulation::kHolding;
      if (limited && has_range) limited_.push_back(bus);
      if (limits == ReactiveLimits::kUpperOnly) reactive_[bus].lower = -kInfinity;
    } else if (setpoint_[bus] == 0 && regulation_[bus] == Regulation::kBalancing) {
      throw CaseError(text("the island of bus ", number(grid_.buses[bus].id),
                           " has dispatchable loads, and no generator to supply them"));
    }
  }
}

void FlowEquations::schedule(const Growth& growth) {
  scheduled_.resize(count(grid_.buses));
  growth_.resize(count(grid_.buses));
  for (int bus = 0; bus < scheduled_.size(); ++bus) {
    scheduled_[bus] = -grid_.buses[bus].load;
    growth_[bus] = growth.grows_at(bus) ? scheduled_[bus] : 0;
  }
  const Vector shares = shares_by_pmax(grid_, growth.source), load = growing_load(grid_, growth);
  output_growth_.setZero(count(grid_.injectors));
  for (int k = 0; k < output_growth_.size(); ++k) {
    const Injector& unit = grid_.injectors[k];
    if (unit.is_load && growth.grows_at(unit.bus)) output_growth_[k] = unit.output;
    if (unit.generates()) {
      output_growth_[k] = growth.proportional() ? unit.output.real()
                                                : shares[k] * load[grid_.buses[unit.bus].island];
    }
    scheduled_[unit.bus] +=
        unit.supplies() && setpoint_[unit.bus] > 0 ? unit.output.real() : unit.output;
    growth_[unit.bus] += output_growth_[k];
  }
}

FlowPoint FlowEquations::point_at(ComplexVector voltage, double lambda) const {
  return adopt({std::move(voltage), lambda, regulation_});
}

FlowPoint FlowEquations::adopt(const FlowPoint& point) const {
  FlowPoint adopted{point.voltage, point.lambda, regulation_};
  for (const int bus : limited_) {
    const Regulation old = point.regulation[bus];
    if (old == Regulation::kAtUpper ||
        (old == Regulation::kAtLower && reactive_[bus].lower > -kInfinity)) {
      adopted.regulation[bus] = old;
    }
  }
  for (int bus = 0; bus < setpoint_.size(); ++bus) {
    Complex& voltage = adopted.voltage[bus];
    if (holds_voltage(adopted.regulation[bus])) voltage *= setpoint_[bus] / magnitude_of(voltage);
  }
  return adopted;
}

Complex FlowEquations::surplus(const FlowPoint& point, int bus) const {
  Complex current = 0;
  for (ComplexRows::InnerIterator y(grid_.admittance, bus); y; ++y) {
    current += y.value() * point.voltage[y.index()];
  }
  return point.voltage[bus] * std::conj(current) - scheduled_[bus] - point.lambda * growth_[bus];
}

ComplexVector FlowEquations::mismatch(const FlowPoint& point) const {
  ComplexVector rows(point.voltage.size());
  for (int bus = 0; bus < rows.size(); ++bus) {
    const Regulation regulation = point.regulation[bus];
    Complex& row = rows[bus] = regulation == Regulation::kBalancing ? 0 : surplus(point, bus);
    if (regulation == Regulation::kHolding)
      row.imag(std::norm(point.voltage[bus]) - setpoint_[bus] * setpoint_[bus]);
    if (regulation == Regulation::kAtUpper) row.imag(row.imag() - reactive_[bus].upper);
    if (regulation == Regulation::kAtLower) row.imag(row.imag() - reactive_[bus].lower);
  }
  return rows;
}

ComplexVector FlowEquations::growth(const FlowPoint& point) const {
  ComplexVector rows = growth_;
  for (int bus = 0; bus < rows.size(); ++bus) {
    if (point.regulation[bus] == Regulation::kHolding) rows[bus].imag(0);
    if (point.regulation[bus] == Regulation::kBalancing) rows[bus] = 0;
  }
  return rows;
}

bool FlowEquations::within(const ComplexVector& mismatch, double tolerance) const {
  for (int bus = 0; bus < mismatch.size(); ++bus) {
    const double allowed = std::max(tolerance, rounding_[bus]);
    if (!(std::abs(mismatch[bus].real()) < allowed && std::abs(mismatch[bus].imag()) < allowed))
      return false;
  }
  return true;
}

std::vector<BusRows> FlowEquations::jacobian_rows(const FlowPoint& point) const {
  std::vector<BusRows> rows(point.regulation.size(), BusRows::kPq);
  for (int bus = 0; bus < count(rows); ++bus) {
    if (point.regulation[bus] == Regulation::kHolding) rows[bus] = BusRows::kPv;
    if (point.regulation[bus] == Regulation::kBalancing) rows[bus] = BusRows::kSlack;
  }
  return rows;
}

bool FlowEquations::factorize(const FlowPoint& point) {
  return factorize_jacobian(grid_, jacobian_rows(point), point.voltage,
                            grid_.admittance * point.voltage, lu_);
}

ComplexVector FlowEquations::response(const FlowPoint& point, const ComplexVector& rows) const {
  ComplexVector step = lu_.solve(rows);
  for (int bus = 0; bus < step.size(); ++bus) {
    const double inverse = 1 / magnitude_of(point.voltage[bus]);
    const Complex turned = step[bus] * std::conj(point.voltage[bus]) * inverse;
    step[bus] = {turned.imag() * inverse, turned.real()};
  }
  return step;
}

void FlowEquations::move(FlowPoint& point, const ComplexVector& step) {
  for (int bus = 0; bus < step.size(); ++bus) {
    const double stretch = 1 + step[bus].imag() / magnitude_of(point.voltage[bus]);
    point.voltage[bus] *= stretch * Complex(std::cos(step[bus].real()), std::sin(step[bus].real()));
  }
}

Vector FlowEquations::excess(const FlowPoint& point) const {
  Vector excess(count(limited_));
  for (int k = 0; k < excess.size(); ++k) {
    const int bus = limited_[k];
    if (point.regulation[bus] == Regulation::kHolding) {
      const double q = surplus(point, bus).imag();
      excess[k] = std::max({q - reactive_[bus].upper, reactive_[bus].lower - q, -1e6});
    } else {
      const double rise = kVoltageWeight * (magnitude_of(point.voltage[bus]) - setpoint_[bus]);
      excess[k] = point.regulation[bus] == Regulation::kAtUpper ? rise : -rise;
    }
  }
  return excess;
}

void FlowEquations::change_regulation(FlowPoint& point, int bus) const {
  Regulation& regulation = point.regulation[bus];
  if (regulation != Regulation::kHolding) {
    regulation = Regulation::kHolding;
    return;
  }
  const double q = surplus(point, bus).imag();
  const bool upper = q - reactive_[bus].upper > reactive_[bus].lower - q;
  regulation = upper ? Regulation::kAtUpper : Regulation::kAtLower;
}

ComplexVector FlowEquations::outputs(const FlowPoint& point) const {
  ComplexVector outputs = stored_outputs(grid_) + point.lambda * output_growth_;
  std::vector<std::vector<int>> regulating(grid_.buses.size());
  for (int k = 0; k < outputs.size(); ++k) {
    const Injector& unit = grid_.injectors[k];
    if (unit.supplies() && setpoint_[unit.bus] > 0) regulating[unit.bus].push_back(k);
  }
  for (int bus = 0; bus < count(regulating); ++bus) {
    if (regulating[bus].empty()) continue;
    const Complex needed = surplus(point, bus);
    share_reactive(grid_, regulating[bus], needed.imag(), outputs);
    if (point.regulation[bus] == Regulation::kBalancing)
      outputs[regulating[bus][0]] += needed.real();
  }
  return outputs;
}

}  // namespace vscopf::detail
