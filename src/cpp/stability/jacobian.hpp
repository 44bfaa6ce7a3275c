// The power flow Jacobian in rectangular coordinates, from complex voltages and admittances.
// This is the second computation: what is optimised uses the derivatives of the forms in W.
#pragma once

#include "network/jacobian_layout.hpp"

namespace vscopf::detail {

// The derivatives of one bus's two rows by the voltage of a bus that Y's entry `y` joins it to.
// dS = dV conj(I) + V conj(Y dV), where the first term is there only for the bus's `own` voltage.
inline Block jacobian_block(Complex voltage, Complex current, Complex y, bool own, bool pv) {
  const Complex direct = own ? current : 0, through_y = voltage * std::conj(y);
  const Complex active = direct + through_y;
  const Complex second =
      pv ? (own ? 2.0 * voltage : 0)
         : Complex(through_y.imag() - direct.imag(), direct.real() - through_y.real());
  return {active.real(), active.imag(), second.real(), second.imag()};
}

// The Jacobian whose σ_min is constrained: that of the grid's own Y and `jacobian_pv`.
SparseColumns stability_jacobian(const Grid& grid, const ComplexVector& voltage);

enum class BusRows : char { kPq, kPv, kSlack };

// The Jacobian with a 2 × 2 block for each entry of Y, in which a slack's voltage simply stays.
// `lu` must be on the grid's own pattern. False if it cannot be factorised.
bool factorize_jacobian(const Grid& grid, const std::vector<BusRows>& rows,
                        const ComplexVector& voltage, const ComplexVector& current, BlockLu& lu);

}  // namespace vscopf::detail
