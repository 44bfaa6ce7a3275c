// A primal-dual interior-point solver for conic/program.hpp. It knows nothing of power systems.
//
// It follows the central path of the homogeneous embedding
//
//   r_x = P x + q τ − Aᵀ y − Fᵀ z,     r_y = A x − b τ,     r_z = F x + g τ − s,
//   r_τ = κ + qᵀx − bᵀy + gᵀz + xᵀP x / τ,     s ∘ z = μ I,     τ κ = μ,
//
// with Nesterov–Todd scaling and Mehrotra's predictor and corrector. If τ stays positive,
// (x, y, z) / τ is optimal; if κ does, (y, z) is a certificate of infeasibility.
//
// Each step is written as δ (x, y, z, s) + d, with δ = dτ / τ. Then d solves the equations of
// newton.hpp for η + δ and c − 2 δ λ, whose right-hand sides shrink with μ. The usual split has
// (q, b, g) on the right instead, and loses digits as the scaling grows. For the same reason δ
// comes from the linearised r_τ with q, b and g eliminated, so that every term is of the size of μ:
//
//   δ = (η M + d(τ κ) + λᵀc + rᵀd₀) / (M − rᵀd₁),    M = sᵀz + τ κ,    d = d₀ + δ d₁.
#pragma once

#include <functional>

#include "conic/program.hpp"

namespace vscopf::detail::native {

struct Settings {
  double tolerance = 1e-7;  // relative: the gap, and what the residuals could move the objective
  int most_iterations = 150;
  double time_limit = kInfinity;    // seconds
  double memory_limit = kInfinity;  // bytes
  int threads = 0;                  // 0 chooses; the result does not depend on it
  std::function<bool()> interrupted;
};

// Throws OptionError for a malformed program, and SolverError if memory would not suffice.
ConicSolution solve(const ConicProgram& program, const Settings& settings);

}  // namespace vscopf::detail::native
