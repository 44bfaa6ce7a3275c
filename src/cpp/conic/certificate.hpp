// Bounds that do not trust the solver. Once z is projected onto its cones, the Lagrangian is at
// most the objective at every feasible point, so its minimum over the program's box is a lower
// bound for any multipliers. Without the objective, a positive minimum proves infeasibility.
#pragma once

#include "conic/program.hpp"

namespace vscopf::detail {

double objective_value(const ConicProgram& program, const Vector& x);

// The largest violation by x of an equality or a cone, each relative to its largest coefficient.
double primal_violation(const ConicProgram& program, const Vector& x);

// −∞ when the multipliers give no bound.
double checked_bound(const ConicProgram& program, const Vector& y, const Vector& z);

bool proves_infeasible(const ConicProgram& program, const Vector& y, const Vector& z);

}  // namespace vscopf::detail
