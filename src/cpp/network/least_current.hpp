// Voltages to start from where the stored ones are no good. Flat ones drive huge currents through
// phase shifters and off-nominal taps; these drive the least. With the weights |y_ft| they minimise
//
//   Σ |y| (θ_f − θ_t − shift)²    and    Σ |y| (ln v_f − ln v_t − ln tap)² + 10 Σ (ln v − ln
//   v_mid)².
#pragma once

#include "network/grid.hpp"

namespace vscopf::detail {

// The `references` keep their stored angles. `injection`, if given, is each bus's active power,
// whose DC angles are added. A bus with a positive entry in `held` has that magnitude.
ComplexVector least_current_voltage(const Grid& grid, const std::vector<int>& references,
                                    const Vector& injection = {}, const Vector& held = {});

// The stored voltages, unless they drive far more current than the case's own outputs explain.
ComplexVector plausible_voltage(const Grid& grid);

}  // namespace vscopf::detail
