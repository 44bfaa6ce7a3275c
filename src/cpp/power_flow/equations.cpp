#include "power_flow/equations.hpp"

#include <cmath>

#include "stability/triplets.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr double kChordGain = 0.3;  // of the mismatch, that a step on old factors may leave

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

}  // namespace

FlowEquations::FlowEquations(const Grid& grid, bool reuse_factors)
    : grid_(grid),
      reuse_factors_(reuse_factors),
      layout_(count(grid.buses), grid.balancing),
      injectors_(grid.buses.size()),
      pv_(grid.buses.size()),
      reactive_(grid.buses.size(), Range{0, 0}),
      setpoint_(Vector::Zero(count(grid.buses))),
      load_(grid.buses.size()) {
  for (int bus = 0; bus < load_.size(); ++bus) load_[bus] = grid.buses[bus].load;
  scheduled_ = growth_ = -load_;
  for (int k = 0; k < count(grid.injectors); ++k) {
    const Injector& unit = grid.injectors[k];
    const bool is_generator = unit.kind == Injector::Kind::kGenerator;
    injectors_[unit.bus].push_back(k);
    scheduled_[unit.bus] += unit.output;
    if (is_generator) growth_[unit.bus] += unit.output.real();
    reactive_[unit.bus].lower += unit.q.lower;
    reactive_[unit.bus].upper += unit.q.upper;
    pv_[unit.bus] = grid.buses[unit.bus].regulates || layout_.place[unit.bus] < 0;
    // As in MATPOWER, the last generator of a bus sets its voltage.
    if (!pv_[unit.bus] || (!is_generator && setpoint_[unit.bus] > 0)) continue;
    if (unit.voltage_setpoint <= 0) {
      throw CaseError(text("table ", is_generator ? "gen" : "dcline", ", row ", unit.row + 1,
                           ": the voltage set point is ", unit.voltage_setpoint,
                           "; a power flow needs a positive one"));
    }
    setpoint_[unit.bus] = unit.voltage_setpoint;
  }
}

ComplexVector FlowEquations::injection(const ComplexVector& voltage) const {
  const ComplexVector current = grid_.admittance * voltage;
  return voltage.cwiseProduct(current.conjugate());
}

ComplexVector FlowEquations::supply(const ComplexVector& voltage, double lambda) const {
  return injection(voltage) + (1 + lambda) * load_;
}

Vector FlowEquations::mismatch(const ComplexVector& voltage, double lambda) const {
  const ComplexVector power = injection(voltage);
  Vector rows(layout_.order());
  for (int k = 0; k < layout_.half(); ++k) {
    const int bus = layout_.buses[k];
    const Complex surplus = power[bus] - scheduled_[bus] - lambda * growth_[bus];
    rows[k] = surplus.real();
    rows[layout_.half() + k] = pv_[bus] ? 0 : surplus.imag();  // no step moves a held |V|
  }
  return rows;
}

Vector FlowEquations::growth() const {
  Vector rows(layout_.order());
  for (int k = 0; k < layout_.half(); ++k) {
    const int bus = layout_.buses[k];
    rows[k] = growth_[bus].real();
    rows[layout_.half() + k] = pv_[bus] ? 0 : growth_[bus].imag();
  }
  return rows;
}

bool FlowEquations::factorize(const ComplexVector& voltage) {
  return lu_.factorize(power_flow_jacobian(grid_.admittance, layout_, pv_, voltage));
}

double FlowEquations::sigma_min(const ComplexVector& voltage) {
  const SparseColumns jacobian = stability_jacobian(grid_, voltage);
  if (grid_.slacks != grid_.balancing || jacobian.rows() == 0)
    return smallest_singular_value(jacobian);
  // The same pattern as the power flow's, so its ordering serves.
  return lu_.factorize(jacobian) ? lowest_triplets(lu_, 1).sigma[0] : 0;
}

Vector FlowEquations::to_polar(const ComplexVector& voltage, Vector change) const {
  for (int k = 0, half = layout_.half(); k < half; ++k) {
    const int bus = layout_.buses[k];
    const double square = std::norm(voltage[bus]);
    const Complex turned = Complex(change[k], change[half + k]) * std::conj(voltage[bus]);
    change[k] = turned.imag() / square;
    change[half + k] = pv_[bus] ? 0 : turned.real() / std::sqrt(square);
  }
  return change;
}

ComplexVector FlowEquations::moved(ComplexVector voltage, const Vector& polar_change) const {
  for (int k = 0, half = layout_.half(); k < half; ++k) {
    Complex& at = voltage[layout_.buses[k]];
    const double stretch = 1 + polar_change[half + k] / std::sqrt(std::norm(at));
    at *= stretch * Complex(std::cos(polar_change[k]), std::sin(polar_change[k]));
  }
  return voltage;
}

Vector FlowEquations::reactive_excess(const ComplexVector& voltage, double lambda) const {
  const ComplexVector supplied = supply(voltage, lambda);
  Vector excess(layout_.half());
  for (int k = 0; k < layout_.half(); ++k) {
    const int bus = layout_.buses[k];
    const double q = supplied[bus].imag();
    excess[k] =
        pv_[bus] ? std::max(q - reactive_[bus].upper, reactive_[bus].lower - q) : -kInfinity;
  }
  return excess;
}

bool FlowEquations::hold_at_limit(int place, const ComplexVector& voltage, double lambda) {
  const int bus = layout_.buses[place];
  const double q = supply(voltage, lambda)[bus].imag();
  const bool upper = q - reactive_[bus].upper > reactive_[bus].lower - q;
  scheduled_[bus].imag((upper ? reactive_[bus].upper : reactive_[bus].lower) - load_[bus].imag());
  pv_[bus] = false;
  return upper;
}

void FlowEquations::iterate(Flow& flow, const PowerFlowOptions& options) {
  Vector rows = mismatch(flow.voltage, 0);
  for (int steps = 0;; ++steps, ++flow.iterations) {
    flow.converged = within(rows, options.tolerance);
    if (flow.converged || steps == options.max_iterations || !factorize(flow.voltage)) return;
    const ComplexVector centre = flow.voltage;
    flow.voltage = moved(centre, to_polar(centre, response(-rows)));
    rows = mismatch(flow.voltage, 0);
    while (reuse_factors_ && !within(rows, options.tolerance)) {
      const ComplexVector trial = moved(flow.voltage, to_polar(centre, response(-rows)));
      const Vector left = mismatch(trial, 0);
      if (!(left.norm() < kChordGain * rows.norm())) break;
      flow.voltage = trial;
      rows = left;
    }
  }
}

ComplexVector FlowEquations::outputs(const ComplexVector& voltage) const {
  ComplexVector outputs(grid_.injectors.size());
  for (int k = 0; k < outputs.size(); ++k) outputs[k] = grid_.injectors[k].output;
  const ComplexVector supplied = supply(voltage, 0);
  for (int bus = 0; bus < supplied.size(); ++bus) {
    if (setpoint_[bus] > 0) share_reactive(grid_, injectors_[bus], supplied[bus].imag(), outputs);
  }
  for (const int bus : grid_.balancing) {
    outputs[injectors_[bus][0]] += (supplied[bus] - load_[bus] - scheduled_[bus]).real();
  }
  return outputs;
}

Flow FlowEquations::solve(const ComplexVector& start, const PowerFlowOptions& options) {
  if (!(options.tolerance > 0) || std::isinf(options.tolerance) || options.max_iterations < 0) {
    throw OptionError("tolerance must be positive and finite, and max_iterations not negative");
  }
  Flow flow;
  flow.voltage = start;
  for (int bus = 0; bus < start.size(); ++bus) {
    if (pv_[bus]) flow.voltage[bus] *= setpoint_[bus] / std::abs(start[bus]);
  }
  for (bool switched = true; switched;) {
    iterate(flow, options);
    if (!flow.converged || !options.reactive_limits) break;
    const Vector excess = reactive_excess(flow.voltage, 0);
    switched = false;
    for (int k = 0; k < excess.size(); ++k) {
      if (excess[k] <= kReactiveSlack) continue;
      hold_at_limit(k, flow.voltage, 0);
      switched = true;
    }
  }
  flow.outputs = outputs(flow.voltage);
  const ComplexVector power = injection(flow.voltage);
  for (int bus = 0; bus < power.size(); ++bus) {
    flow.loss += power[bus].real() - grid_.buses[bus].shunt.real() * std::norm(flow.voltage[bus]);
  }
  return flow;
}

Flow solve_flow(const Grid& grid, const PowerFlowOptions& options) {
  return FlowEquations(grid).solve(stored_voltage(grid), options);
}

}  // namespace vscopf::detail

namespace vscopf {

PowerFlow power_flow(const Network& network, const PowerFlowOptions& options) {
  const detail::Grid& grid = network.grid();
  const detail::Flow flow = detail::solve_flow(grid, options);
  const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(grid.gen_rows);
  PowerFlow result{flow.converged, flow.iterations, detail::to_rows(grid, flow.voltage),
                   zeros,          zeros,           flow.loss * grid.base_mva};
  for (int k = 0; k < flow.outputs.size(); ++k) {
    if (grid.injectors[k].kind != detail::Injector::Kind::kGenerator) continue;
    result.pg_mw[grid.injectors[k].row] = flow.outputs[k].real() * grid.base_mva;
    result.qg_mvar[grid.injectors[k].row] = flow.outputs[k].imag() * grid.base_mva;
  }
  return result;
}

}  // namespace vscopf
