#pragma once

#include "network/grid.hpp"

namespace vscopf::detail {

// Voltages from a W that need not be of rank one: |V| = √W_ii, and angles by admittance-weighted
// least squares on the branches' arg W_ij.
ComplexVector recovered_voltage(const Grid& grid, const ComplexRows& w);

}  // namespace vscopf::detail
