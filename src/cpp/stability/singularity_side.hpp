// The voltages at which J is singular divide the rest in two, by the sign of det J. σ_min rises
// away from them on both sides, so it cannot tell the sides apart, and raising it keeps to one.
#pragma once

#include "stability/jacobian.hpp"

namespace vscopf::detail {

// The sign of the determinant that factorize_jacobian gives when no current flows; 0 if it fails.
int no_load_sign(const Grid& grid, const std::vector<BusRows>& rows);

// +1 if det J has the sign that it has when no current flows, −1 if the other, 0 if either is 0.
int singularity_side(const Grid& grid, const ComplexVector& voltage);

}  // namespace vscopf::detail
