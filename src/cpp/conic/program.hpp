// A solver-neutral conic program with one cone type, the Hermitian positive semidefinite block:
//
//   minimise    ½ xᵀ diag(quadratic) x + linearᵀ x + constant
//   subject to  A x = b                                     multipliers y
//               F x + g = (pack(S₁), pack(S₂), …), Sᵢ ⪰ 0   multipliers z = (pack(Z₁), …), Zᵢ ⪰ 0
//
// with the Lagrangian  objective − yᵀ(A x − b) − zᵀ(F x + g).
//
// A block of order k packs into k² reals so that pack(S)ᵀ pack(Z) = tr(S Z): see packed_index.
// Order 1 is an inequality and order 2 a second-order cone. A real symmetric block is one whose
// imaginary rows of F and g are empty.
#pragma once

#include <algorithm>
#include <string>

#include "linalg/algebra.hpp"

namespace vscopf::detail {

// The upper triangle, column by column. For row < column this is the place of √2 Re S(row, column),
// with √2 Im S(row, column) right after it; for row == column, that of S(row, row).
constexpr int packed_index(int row, int column) { return column * column + 2 * row; }

struct ConicProgram {
  Vector quadratic;  // n, non-negative
  Vector linear;     // n
  double constant = 0;
  SparseRows A;
  Vector b;
  SparseRows F;
  Vector g;
  std::vector<int> blocks;  // orders, in the order of F's rows
  // Not constraints: a box known to hold an optimal point if there is a feasible one, used to
  // check bounds. Entries may be infinite.
  Vector box_lower;  // n
  Vector box_upper;  // n
  // If finite, the one thing that hangs on the bound is which side of this it lies on, and
  // otherwise it is wanted only to a few digits.
  double decisive = -kInfinity;

  // The relative error that is good enough near this objective; 0 if every digit counts.
  double rough_error(double objective) const {
    constexpr double kShareOfDistance = 0.1, kRoughest = 5e-5;
    const double distance = std::abs(decisive - objective) / std::max(std::abs(objective), 1e-3);
    return std::isfinite(distance) ? std::min(kShareOfDistance * distance, kRoughest) : 0;
  }
};

// What a solver says. Only conic/certificate.hpp turns this into a bound or a proof.
enum class ConicStatus {
  kSolved,
  kInaccurate,  // stalled or out of iterations; the best iterate is returned
  kInfeasible,  // y and z are a ray that should prove it
  kStopped,     // time limit or interruption; the best iterate is returned
  kFailed,      // x, y and z may be empty
};

struct ConicIteration {
  double primal_objective = 0;
  double dual_objective = 0;
  double complementarity = 0;  // sᵀz
  double primal_residual = 0;
  double dual_residual = 0;
};

struct ConicSolution {
  ConicStatus status = ConicStatus::kFailed;
  Vector x;
  Vector y;
  Vector z;
  int iterations = 0;
  std::vector<ConicIteration> history;
  std::string solver = "native";
};

}  // namespace vscopf::detail
