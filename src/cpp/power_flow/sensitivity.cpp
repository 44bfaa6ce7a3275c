#include "power_flow/sensitivity.hpp"

namespace vscopf::detail {
namespace {

// dλ for each unit of P + jQ that is injected at a bus.
std::optional<ComplexVector> loading_gradient(FlowEquations& equations, const Curve& curve) {
  FlowPoint end = curve.last;
  const int limiting = curve.limiting_bus;
  if (limiting >= 0 && end.regulation[limiting] == Regulation::kHolding)
    equations.change_regulation(end, limiting);
  if (!equations.factorize(end)) return std::nullopt;
  const ComplexVector growth = equations.growth(end);
  ComplexVector picked = ComplexVector::Zero(growth.size());
  if (limiting >= 0) {
    picked[limiting] = end.voltage[limiting];
  } else {
    picked = equations.factors().solve(growth).normalized();  // the right null vector
  }
  ComplexVector gradient = equations.factors().solve_transposed(picked);
  gradient /= -gradient.dot(growth).real();
  for (int bus = 0; bus < gradient.size(); ++bus) {
    if (end.regulation[bus] == Regulation::kHolding) gradient[bus].imag(0);
    if (end.regulation[bus] == Regulation::kBalancing) gradient[bus] = 0;
  }
  return gradient.allFinite() ? std::optional(gradient) : std::nullopt;
}

}  // namespace

std::optional<MarginSensitivity> margin_sensitivity(FlowEquations& equations, const Growth& growth,
                                                    const Curve& curve) {
  if (curve.end != Curve::End::kNose && curve.end != Curve::End::kReactiveLimit)
    return std::nullopt;
  const std::optional<ComplexVector> gradient = loading_gradient(equations, curve);
  if (!gradient) return std::nullopt;
  const Grid& grid = equations.grid();
  const double lambda = curve.last.lambda, load = growing_load(grid, growth).sum();

  Vector of_source = Vector::Zero(grid.islands);  // dλ for a unit that the source supplies
  const Vector shares = shares_by_pmax(grid, growth.source);
  for (int k = 0; k < shares.size() && !growth.proportional(); ++k) {
    const int bus = grid.injectors[k].bus;
    of_source[grid.buses[bus].island] += shares[k] * (*gradient)[bus].real();
  }
  MarginSensitivity found{load * gradient->imag().cwiseProduct(curve.last.voltage.cwiseAbs2()),
                          Vector::Constant(gradient->size(), std::nan(""))};
  for (int bus = 0; bus < gradient->size(); ++bus) {
    const Complex own = grid.buses[bus].load;
    if (own.real() <= 0) continue;
    const double grown = growth.grows_at(bus) ? lambda : 0;
    const double relief = (std::conj((*gradient)[bus]) * own).real() / own.real();
    found.to_shedding[bus] =
        load * ((1 + grown) * relief - grown * of_source[grid.buses[bus].island]) - grown;
  }
  return found;
}

}  // namespace vscopf::detail
