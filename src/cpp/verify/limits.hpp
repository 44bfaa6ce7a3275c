// The second computation: a dispatch judged from complex voltages and admittances alone.
#pragma once

#include <string>

#include "network/grid.hpp"

namespace vscopf::detail {

inline constexpr double kTolerance = 1e-6;  // per unit, radians, loading, and relative for σ_min

// A limit of one row of the case, and the value that it applies to, in the case's units.
struct Limit {
  std::string kind, table;
  int row = 0;
  std::int64_t bus = 0;
  double value = 0, limit = 0;
};

// Into each branch at its from end, and at its to end.
std::pair<ComplexVector, ComplexVector> branch_flows(const Grid& grid,
                                                     const ComplexVector& voltage);

// Supply less load less what flows out, at each bus.
ComplexVector power_mismatch(const Grid& grid, const ComplexVector& voltage,
                             const ComplexVector& outputs);

// The largest mismatch or excess over a limit; infinite if a value is not finite.
double largest_violation(const Grid& grid, const ComplexVector& voltage,
                         const ComplexVector& outputs);

// Worst first, by the excess in per unit.
std::vector<Limit> violated_limits(const Grid& grid, const ComplexVector& voltage,
                                   const ComplexVector& outputs);

std::vector<Limit> binding_limits(const Grid& grid, const ComplexVector& voltage,
                                  const ComplexVector& outputs);

inline bool holds_sigma(double sigma_min, double required) {
  return sigma_min >= required * (1 - kTolerance);
}

}  // namespace vscopf::detail
